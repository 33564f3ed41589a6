"""Stable laws: exact integrals for the functions, and an interpolation table for fitting."""
