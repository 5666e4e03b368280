"""One reader per format of hazard file. `hazard.load` lists them."""
