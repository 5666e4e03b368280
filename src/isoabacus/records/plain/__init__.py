"""Plain text and CSV, whose layout has to be worked out: it is proved, or the file is refused."""
