# The paper's analysis of real tumours, from raw arrays. It needs the internet or a filled cache.
# The paper does not say which 89 tumours it used, so this draws 89 from three public series.
# The procedure is the paper's, but the gene lists will differ from it.
outdir: results/paper

datasets: # every GPL96 array of these series is a breast tumour
  - {name: transbig, geo: GSE7390, metadata: {tissue: breast}}
  - {name: mainz, geo: GSE11121, metadata: {tissue: breast}}
  - {name: stockholm, geo: GSE1456, metadata: {tissue: breast}}
platform: GPL96
normalization: {method: frma} # with Bioconductor's published layout and vectors

cohort:
  include: {tissue: breast}
  size: 89

targets: [BRCA1]
screen: {keep: 1000}
methods: [licm, lasso, rgz, rgb, scad, mcp, adaptive_lasso]
criterion: bic
seed: 1
