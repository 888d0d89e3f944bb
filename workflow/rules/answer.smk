# The answer for each target, from all cohorts. It needs nothing of the paper's comparison.

TARGETS = list(SETTINGS.targets)


wildcard_constraints:
    target=one_of(TARGETS),


# With split_by, the work on each series that serves every target.
rule scan_series:
    input:
        settings=record("series"),
        matrices=MATRICES,
        folders=FOLDERS,
    output:
        folder=directory(WORK / "series" / "{part}of{parts}.share"),
    log:
        LOGS / "scan_series" / "{part}of{parts}.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(700, 6),
        runtime=growing_with_input(10, 0.1),
    params:
        job=job_of("series"),
    script:
        "../../scripts/scan_series.py"


rule find_answer:
    input:
        settings=record("targets/{target}/answer"),
        matrices=MATRICES,
        folders=FOLDERS,
        series=series_folders,
    output:
        tables=target_tables(answer_tables()),
        answer=WORK / "targets" / "{target}" / "answer.json",
        notes=directory(WORK / "targets" / "{target}" / "notes"),
    log:
        LOGS / "find_answer" / "{target}.log",
    group:
        TARGET_GROUP
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(700, 6),
        runtime=growing_with_input(10, 0.1),
    params:
        job=job_of("targets/{target}/answer"),
    script:
        "../../scripts/find_answer.py"
