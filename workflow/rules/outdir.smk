# Every job reads the record of its stage's settings. This job renews the records of stale stages,
# which makes those stages run again, whether or not Snakemake remembers the earlier run.


rule prepare_outdir:
    input:
        signal=fresh_signal() if CLEARANCE.stale else [],
    output:
        records=[record_of(OUT, stage.name) for stage in CLEARANCE.stale],
    log:
        LOGS / "prepare_outdir.log",
    localrule: True
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(200),
        runtime=growing(5),
    params:
        job=dict(vars(CLEARANCE), outdir=SETTINGS.outdir, current=list(STAGES)),
    script:
        "../../scripts/prepare_outdir.py"
