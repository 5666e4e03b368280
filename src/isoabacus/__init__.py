"""Reliability studies and design abacuses for seismically isolated structures."""

__version__ = "0.1.0"
