# A prodselect config. As it stands, it analyses the bundled tumours: put your own files in their
# place. Paths start from the folder you run in. The project's config/README.md lists every key.
outdir: results/mine

# The first cohort. Each dataset has a name and one source: table, cel or geo.
datasets:
  # TSV, CSV, Excel or Parquet, with genes or probe sets in rows and samples in columns.
  - name: tumours
    table: "resources/example/GSE7390.tsv.gz"
  # - {name: scans, cel: data/cel}  # a folder or a tar of CEL files
  # - {name: stockholm, geo: GSE1456, metadata: {tissue: breast}}  # metadata for all its samples

# An optional table with a `sample` column. The cohort rules and covariates use its other columns.
# sample_sheet: data/samples.tsv

# The gene of each probe set. Remove the line if your rows are genes, or to download GEO's table.
annotation: "resources/example/GPL96.tsv.gz"

# normalization: {method: frma}  # for cel and geo: frma, rma or deposited

# cohort:
#   include: {tissue: breast}    # keep a sample if all these regular expressions match
#   exclude: {title: cell line}  # drop a sample if any of these matches
#   size: 89                     # draw this many samples at random

targets: [BRCA1]
# A target can also be a field of the sample sheet, survival, a signature or another table's row:
#   {name: grade, field: grade}
#   {name: relapse, time: months, event: event}
#   {name: growth, genes: [MKI67, TOP2A, AURKA]}
#   {name: protein, table: data/proteins.tsv, row: ERBB2}
# adjust_for: [ESR1, age]  # genes or fields, in every cohort
# where: {er: negative, age: "< 50"}  # choose the samples of every cohort
# links: [[AR, FOXA1]]  # test two variables against each other
# compare_by: er  # test which links differ between this field's values
# covariates: [site]  # fields whose effects are removed in the first cohort
# resampling: {group: patient}  # if a patient has several samples
# split_by: study  # scan the samples of each study as a cohort of their own
# gene_sets: [go, data/hallmark.gmt]  # the bundled GO processes, and any GMT files

# Further cohorts, each written like a dataset. The answer pools them with the first, and confirms
# the genes that two cohorts support. Give each its own sample_sheet, cohort and covariates.
# replication:
#   - {name: rotterdam, geo: GSE2034, normalization: {method: deposited}}

# The paper's comparison of methods, in the first cohort. `methods: []` skips it, and leaves the
# answer. All methods but mixed_model choose from the genes that pass the screen.
screen: {keep: 1000}
methods: [licm, rgz, rgb, lasso, scad, mcp, adaptive_lasso, factor_adjusted, mixed_model]
criterion: bic # or gic, cv, cv_1se, bic_rss, gic_rss
seed: 1
