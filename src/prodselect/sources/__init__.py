"""Each kind of input, read into a dataset: samples with metadata, and values or arrays."""
