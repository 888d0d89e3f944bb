# The paper's simulations: snakemake --cores all --configfile config/simulations.yaml
outdir: results/simulations

# Any of the paper's Tables 1 to 7. A cell's result is the same whichever others are asked for.
tables: [1, 2, 3, 4, 5, 6, 7]

# The paper uses 100. The run time grows in proportion to this number.
replicates: 100

# `written` follows the paper's text. `inferred` makes four changes that were chosen to fit
# the paper's tables. Three of them contradict its text: see docs/reproduction.md.
reading: written

# Whether to draw the ROC figure too.
roc: true

seed: 1
