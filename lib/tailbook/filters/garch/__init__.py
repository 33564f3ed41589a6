"""The ARMA-GARCH family: one likelihood, one optimiser, three variance equations."""
