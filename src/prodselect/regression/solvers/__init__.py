"""Compiled path solvers. `columns` is always X transposed: one predictor a row."""
