# snakemake --profile profiles/slurm    (docs/cluster.md has the details)
executor: slurm
jobs: 100
local-cores: 2
scheduler: greedy
retries: 2 # each doubles the job's memory and run time
keep-going: true
rerun-incomplete: true
latency-wait: 60

# squeue works on every cluster; sacct waits for ever where there is no accounting.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 5
seconds-between-status-checks: 5

# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
