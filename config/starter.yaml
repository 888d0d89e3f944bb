# A prodselect config. It runs as it stands, on the bundled tumours; put your own files in their
# place. Paths start from the folder you run in. config/README.md in the project lists every key.
outdir: results/mine

# Each dataset has a name and one source: table, cel or geo.
datasets:
  # TSV, CSV, Excel or Parquet, with genes or probe sets in rows and samples in columns.
  - name: tumours
    table: "resources/example/GSE7390.tsv.gz"
  # - {name: scans, cel: data/cel}  # a folder or a tar of CEL files
  # - {name: stockholm, geo: GSE1456, metadata: {tissue: breast}}  # set on all its samples

# Optional: a `sample` column and any others, for the cohort rules and the covariates.
# sample_sheet: data/samples.tsv

# Probe set -> gene. Remove the line if the rows are genes, or to download GEO's.
annotation: "resources/example/GPL96.tsv.gz"

# normalization: {method: frma}  # for cel and geo: frma, rma or deposited

# cohort:
#   include: {tissue: breast}    # field -> regular expression; all must match
#   exclude: {title: cell line}  # any match drops the sample
#   size: 89                     # a seeded random draw

targets: [BRCA1]
# covariates: [site]  # fields whose effects mixed_model and factor_adjusted remove
# resampling: {group: patient}  # if a patient has several samples

# Other cohorts, to confirm the genes in. Each is written like a dataset.
# replication:
#   - {name: rotterdam, geo: GSE2034, normalization: {method: deposited}}

screen: {keep: 1000}
methods: [licm, rgz, rgb, lasso, scad, mcp, adaptive_lasso, factor_adjusted, mixed_model]
criterion: bic # or gic, cv, cv_1se
seed: 1
