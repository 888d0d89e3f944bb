# The workflow lives in workflow/, where Snakemake's catalog and `module` look for it.
include: "workflow/Snakefile"


rule default:
    default_target: True
    input:
        rules.all.input,
