"""Running time histories: planning, the store of finished runs, and gathering."""
