# A config without `datasets` runs the bundled example, and the keys below are changes to it.
# Its own settings are in resources/example/config.yaml. config/README.md explains every key.
targets: [BRCA1]

# To use your own cohort, list its datasets. Nothing is then inherited from the example.
# datasets:
#   - {name: mine, table: counts.tsv}
