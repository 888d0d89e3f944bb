# Every job reads the file with its stage's settings. This job sets outdated results aside and
# writes the new files, so those stages run again whether or not Snakemake remembers earlier runs.

NEW_BATCHES = [batch for batch in BATCHES if not batch.file(OUT).exists()]


rule prepare_outdir:
    input:
        signal=fresh_signal() if STALE else [],
    output:
        settings=[stage.settings_file(OUT) for stage in OUTDIR.stale],
        batches=[batch.file(OUT) for batch in NEW_BATCHES],
    log:
        LOGS / "prepare_outdir.log",
    localrule: True
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(700),
        runtime=growing(5),
    params:
        outdir=OUTDIR,
        batches=BATCHES,
        new_batches=NEW_BATCHES,
        cohorts=[] if SIMULATES else list(zip(MATRICES, FOLDERS)),
    script:
        "../../scripts/prepare_outdir.py"
