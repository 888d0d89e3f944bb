"""GEO accessions to files, and files to tables."""
