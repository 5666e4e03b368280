"""Ground motions: readers, packaged sets, synthetic motions and response spectra."""
