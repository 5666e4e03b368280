"""Physical constants."""

G = 9.81
"""Gravity in m/s², as the source papers take it."""
