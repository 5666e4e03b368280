"""From peak demands to fragility, reliability and design values."""
