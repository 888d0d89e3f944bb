# The paper's analysis of real tumours, without the internet: `make paper`.
# It is config/paper.yaml with the bundled tumours, as their authors normalized them, in place of
# GEO's raw arrays. The procedure is the paper's, but the gene lists will differ from it.
outdir: results/paper_offline

datasets: # 198 breast tumours of TRANSBIG
  - {name: GSE7390, table: resources/example/GSE7390.tsv.gz, metadata: {tissue: breast}}
annotation: resources/example/GPL96.tsv.gz
platform: GPL96

cohort:
  include: {tissue: breast}
  size: 89

targets: [BRCA1]
screen: {keep: 1000}
methods: [licm, lasso, rgz, rgb, scad, mcp, adaptive_lasso]
criterion: bic
seed: 1
