"""Each paper's settings and tables, and the scorecard. This package serves the notebooks."""
