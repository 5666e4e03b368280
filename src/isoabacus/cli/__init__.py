"""The `isoabacus` command."""
