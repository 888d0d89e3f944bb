$schema: https://json-schema.org/draft/2020-12/schema
description: Every setting of prodselect and its default. config/README.md explains them.
type: object
additionalProperties: false

$defs:
  text: &text {type: string, minLength: 1}
  optional_text: &optional_text {type: [string, "null"], minLength: 1, default: null}
  names: &names {type: array, items: *text, uniqueItems: true, default: []}
  share: &share {type: number, minimum: 0, maximum: 1}
  rules: &rules
    type: object
    additionalProperties: {type: array, items: *text, minItems: 1}
    default: {}
  table_format: &table_format
    description: Its keys are checked by TableFormat, and explained in docs/file-formats.md.
    type: object
    default: {}

properties:
  outdir: {<<: *text, pattern: "^[^{}]+$", description: a path without braces, default: results/custom}
  cache: {<<: *text, default: cache}
  seed: {type: integer, minimum: 0, default: 1}

  datasets:
    type: array
    minItems: 1
    items:
      type: object
      additionalProperties: false
      required: [name]
      properties: &dataset
        name:
          <<: *text
          pattern: '^\w[\w .+()-]*$'
          description: a name of letters, digits, spaces and _.+()-
        # A dataset has one key with a `source`, which says what the key names: a file, a path
        # (which may also be a folder) or an accession.
        table: {<<: *text, source: path}
        cel: {<<: *text, source: path}
        geo:
          <<: *text
          source: accession
          pattern: "^(GSE|GDS|GPL|gse|gds|gpl)[1-9][0-9]*$"
          description: an accession such as GSE1456, GDS507 or GPL96
        metadata: {type: object, additionalProperties: {type: string}, default: {}}
        scale: {enum: [auto, linear, log2, counts, tpm, log_counts, zscores], default: auto}
        soft: {type: boolean, default: false}
        format: *table_format
  label: *optional_text
  fields: &fields {type: object, additionalProperties: *text, default: {}}
  sample_sheet: *optional_text
  sample_sheet_format: *table_format
  annotation: *optional_text
  annotation_format: *table_format
  platform: &platform
    <<: *optional_text
    pattern: "^GPL[1-9][0-9]*$"
    description: an accession such as GPL96

  geo:
    type: object
    additionalProperties: false
    default: {}
    properties:
      url: {<<: *text, default: "https://ftp.ncbi.nlm.nih.gov/geo"}
      eutils_url: {<<: *text, default: "https://eutils.ncbi.nlm.nih.gov/entrez/eutils"}
      email: *optional_text
      max_parallel: {type: integer, minimum: 1, maximum: 32, default: 4}
      timeout: {type: number, exclusiveMinimum: 0, default: 60}
      retries: {type: integer, minimum: 0, default: 5}
      patience: {type: number, minimum: 0, default: 600}
      skip_unavailable: {type: boolean, default: false}
      offline: {type: boolean, default: false}

  normalization: &normalization
    type: object
    additionalProperties: false
    default: {}
    properties:
      method: {enum: [frma, rma, deposited], default: frma}
      layout: *optional_text
      frozen_vectors: *optional_text
      chip: *optional_text
      quantile: {type: [boolean, "null"], default: null}
      arrays: {enum: [cohort, all], default: cohort}
      keep_raw: {type: boolean, default: true}
      max_failed: {<<: *share, default: 0.33}

  cohort: &cohort
    type: object
    additionalProperties: false
    default: {}
    properties:
      include: *rules
      exclude: *rules
      size: {type: [integer, "null"], minimum: 1, default: null}
      max_gnuse: {type: [number, "null"], exclusiveMinimum: 0, default: null}
      duplicate_correlation: {type: [number, "null"], minimum: 0.5, maximum: 1, default: 0.998}
      copy_correlation: {type: [number, "null"], minimum: 0.9, maximum: 1, default: 0.998}
      max_missing_per_sample: {<<: *share, default: 0.2}
      min_count: {type: number, minimum: 0, default: 10}
      max_missing_per_probe_set: {<<: *share, default: 0.1}
  collapse: {enum: [highest_mean, highest_variance, mean], default: highest_mean}

  replication:
    type: array
    default: []
    items:
      type: object
      additionalProperties: false
      required: [name]
      properties:
        <<: *dataset
        label: *optional_text
        fields: *fields
        sample_sheet: *optional_text
        sample_sheet_format: *table_format
        annotation: *optional_text
        annotation_format: *table_format
        platform: *platform
        normalization: *normalization
        cohort: *cohort
        covariates: *names
        categorical_covariates: *names
        group: *optional_text

  targets:
    type: array
    minItems: 1
    uniqueItems: true
    default: [BRCA1]
    items: &variable
      <<: &target_name
        <<: *text
        pattern: '^\w[^/\\{}]*$'
        description: a name without slashes or braces
      # The other keys of a mapping are checked by its kind of target.
      type: [string, object]
      required: [name]
      properties: {name: *target_name}
  adjust_for: {type: array, items: *variable, uniqueItems: true, default: []}
  where: {type: object, default: {}}  # config/question.py checks its values
  links:
    type: array
    default: []
    items:
      type: array
      items: *variable
      minItems: 2
      maxItems: 2
      description: "a pair of variables, as in links: [[AR, FOXA1]]"
  covariates: *names
  categorical_covariates: *names
  gene_sets: {<<: *names, default: [go]}
  split_by: *optional_text
  compare_by: *optional_text
  figures: {type: [boolean, "null"], default: null}
  screen:
    type: object
    additionalProperties: false
    default: {}
    properties:
      keep: {type: integer, minimum: 1, default: 1000}
  methods:
    <<: *names
    default: [licm, rgz, rgb, lasso, scad, mcp, adaptive_lasso, factor_adjusted, mixed_model]
  criterion: {enum: [bic, gic, cv, cv_1se, bic_rss, gic_rss], default: bic}
  equal_length: {type: integer, minimum: 1, default: 7}
  selector:
    type: object
    additionalProperties: false
    default: {}
    properties:
      n_components: {type: [integer, "null"], minimum: 0, default: null}
      max_components: {type: integer, minimum: 1, default: 10}
      adjusted_components: {type: [integer, "null"], minimum: 0, maximum: 100, default: null}
      distribution: {enum: [normal, uniform, rademacher, exponential, t], default: normal}
      z_draws: {type: integer, minimum: 1, maximum: 10000, default: 20}
      union: {type: boolean, default: false}
      max_size: {type: [integer, "null"], minimum: 0, default: null}
      n_lambdas: {type: integer, minimum: 2, maximum: 10000, default: 100}
      lambda_min_ratio: {type: [number, "null"], exclusiveMinimum: 0, exclusiveMaximum: 1, default: null}
      scad_concavity: {type: number, exclusiveMinimum: 2, default: 3.7}
      mcp_concavity: {type: number, exclusiveMinimum: 1, default: 3.0}
  mixed_model:
    type: object
    additionalProperties: false
    default: {}
    properties:
      ranks: {type: boolean, default: true}
      fdr: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, default: 0.05}
      probabilities: {type: boolean, default: true}
  network:
    type: [object, "null"]
    additionalProperties: false
    default: null
    properties:
      method: {<<: *text, default: mixed_model}
      targets: {<<: *names, minItems: 1, default: [all]}
  resampling:
    type: object
    additionalProperties: false
    default: {}
    properties:
      folds: {type: integer, minimum: 2, default: 5}
      subsamples: {type: integer, minimum: 1, default: 100}
      fraction: {type: number, minimum: 0.5, exclusiveMaximum: 1, default: 0.8}
      group: *optional_text

  tables:
    type: array
    items: {type: integer, minimum: 1, maximum: 7}
    uniqueItems: true
    default: [1, 2, 3, 4, 5, 6, 7]
  replicates: {type: integer, minimum: 1, default: 100}
  roc: {type: boolean, default: true}
  reading: {enum: [written, inferred], default: written}
