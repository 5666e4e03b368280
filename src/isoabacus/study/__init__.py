"""What a study is: its config, its sampling and its systems."""
