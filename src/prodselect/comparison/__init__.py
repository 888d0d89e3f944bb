"""The paper's comparison of selectors: screen, subsets, selections, CMSE and correlations."""
