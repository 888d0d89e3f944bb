# A config that names no `datasets` runs the bundled example, with the keys below as changes.
# The example's own settings are in resources/example/config.yaml; README.md here explains every key.
targets: [BRCA1]

# To use your own cohort, name it. Nothing is then inherited from the example.
# datasets:
#   - {name: mine, table: counts.tsv}
