"""Files that are written whole or not at all: JSON, TSV, matrices, and the notes of a step."""
