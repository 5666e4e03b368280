"""One module for each model, named after it, with `workload()` and `PEERS`."""
