"""Screening, named methods, prediction error, correlations and stability."""
