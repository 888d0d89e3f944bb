"""A target's problem, posed on every subset of the samples, and what the answers show."""
