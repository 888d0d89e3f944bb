"""Taking CEL files into the store of normalized arrays, which every config shares."""
