"""One gene's many names: symbols, aliases and ids, and its place on the genome."""
