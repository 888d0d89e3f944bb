# The bundled example: 198 breast tumours, with 17 kidney arrays for the cohort rule to drop.
# It applies only to a run that names no `datasets`. config/README.md explains every key.
outdir: results/example

datasets:
  - {name: GSE7390, table: resources/example/GSE7390.tsv.gz}
  - {name: GSE781, table: resources/example/GSE781.tsv.gz}
sample_sheet: resources/example/samples.tsv
annotation: resources/example/GPL96.tsv.gz

cohort:
  include: {tissue: breast}

covariates: [site] # the hospital

# Other tumours. The answer pools all three cohorts. TCGA's table has only 6,000 genes.
replication:
  - {name: tcga, label: TCGA, table: resources/example/TCGA_BRCA.tsv.gz}
  - name: GSE1992
    table: resources/example/GSE1992.tsv.gz
    sample_sheet: resources/example/GSE1992.samples.tsv
