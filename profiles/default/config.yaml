# Snakemake applies this file after your own profile. Flags on the command line overrule both.
__use_yte__: true
__definitions__:
  - from importlib.util import find_spec

cores: all
# Jobs are few and unequal; solving an integer program to order them only costs time.
scheduler: greedy
# The same command resumes a run that was stopped or killed. The results folder has its own lock.
rerun-incomplete: true
nolock: true
# It shows progress in place of Snakemake's records, and is there once prodselect is installed.
?if find_spec("snakemake_logger_plugin_prodselect"):
  logger: [prodselect]
