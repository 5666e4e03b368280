"""Site hazard curves: from the Italian code, from files, and from area sources."""
