# Every job reads the record of its stage's settings. This job renews the records of stale stages,
# which makes those stages run again, whether or not Snakemake remembers the earlier run.

# A real run takes the returning stages from the shelf before it plans its jobs.
RENEWED = [*STALE, *(CLEARANCE.returning if workflow.output_settings.dryrun else [])]


rule prepare_outdir:
    input:
        signal=fresh_signal() if RENEWED else [],
    output:
        records=list(map(record, RENEWED)),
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
        job=dict(outdir=OUT, stale=CLEARANCE.stale, current=[r.stage for r in CLEARANCE.current]),
    script:
        "../../scripts/prepare_outdir.py"
