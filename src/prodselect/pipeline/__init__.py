"""The steps of the analysis, each wired once. `Study` and the workflow's scripts call them."""
