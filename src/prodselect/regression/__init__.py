"""Decompositions, penalized paths, tuning and selectors. Knows no biology."""
