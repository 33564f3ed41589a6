"""Data frames to styled tables and figures. This package serves the notebooks."""
