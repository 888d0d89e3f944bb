"""CEL files, chip layouts, RMA, frozen RMA and array quality."""
