"""From datasets to one matrix of genes by samples."""
