"""The table readers, under the import paths that release 0.1 gave them."""
