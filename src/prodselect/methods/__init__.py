"""The ways of selecting genes: one module for each family of methods, and one registry."""
