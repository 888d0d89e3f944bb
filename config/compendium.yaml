# Normalizes every GPL96 array on GEO by frozen RMA, then analyses the breast tumours among them.
# Plan for about 140 GB of downloads and 7 GB of normalized values: see docs/geo.md.
outdir: results/compendium

datasets:
  - {name: gpl96, geo: GPL96} # a platform stands for all of its series
platform: GPL96
geo:
  skip_unavailable: true # go on without files that GEO refuses; the next run asks again
normalization:
  method: frma
  arrays: all # also those outside the cohort, so that another cohort needs no more downloads
  keep_raw: false # delete each CEL file once it is normalized

# GEO's metadata is free text, so read cohort/samples.tsv before trusting these rules.
# `own` searches a sample's own fields, each written as "field: value".
cohort:
  include:
    own|series_title:
      - breast|mammary
      - cancer|tumou?r|carcinoma|malignan|neoplas
  exclude:
    own:
      - cell[ _-]?lines?\b(?!:\s*(no|none|na|n/a|false)\b)
      - (?<![a-z])(mcf-?(7|10)|mda-?mb|t-?47-?d|sk-?br-?3|bt-?(20|474|549)|zr-?75|hmec)
      - xenograft|cultured
      # "Normal" and "normal-like" are also the name of a subtype of tumour.
      - ^(?![^:]*(pam50|subtype|intrinsic|class)).*(?<![a-z])normal(?![a-z]|[ _-](breast[ _-])?like)
      - healthy|benign|mammoplasty|non-?(tumou?r|cancer|malignant)
      - stroma|fibroblast
      - peripheral blood|whole blood|pbmc

targets: [BRCA1]
split_by: series_id # the answer scans each series alone, and pools them
covariates: [series_id] # for the paper's comparison, which takes all series together
seed: 1
