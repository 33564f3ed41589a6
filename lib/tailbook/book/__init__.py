"""Running notebooks and rendering pages. This package serves the notebooks and the commands."""
