# The answer for each target, from all cohorts. It needs nothing of the paper's comparison.

TARGETS = list(SETTINGS.targets)
REPEATED = [WORK / "series" / "repeated.json"] if SETTINGS.answer.split_by else []


wildcard_constraints:
    target=one_of(TARGETS),
    shard=r"\d+",
    shards=r"\d+",


# With split_by, the search for samples that two series share.
rule split_cohorts:
    input:
        settings=settings_file("series"),
        matrices=MATRICES,
        folders=FOLDERS,
    output:
        repeated=WORK / "series" / "repeated.json",
    log:
        LOGS / "split_cohorts.log",
    localrule: LIGHT
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(700, 6),
        runtime=growing(10, 0.1),
    params:
        job=job_of("series"),
    script:
        "../../scripts/split_cohorts.py"


# Then the work on each series that serves every target.
rule scan_series:
    input:
        settings=settings_file("series"),
        matrices=MATRICES,
        folders=FOLDERS,
        repeated=REPEATED,
    output:
        folder=directory(WORK / "series" / "{shard}of{shards}"),
    log:
        LOGS / "scan_series" / "{shard}of{shards}.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(700, 6),
        runtime=growing(10, 0.1),
    params:
        job=job_of("series"),
    script:
        "../../scripts/scan_series.py"


rule find_answer:
    input:
        settings=settings_file("targets/{target}/answer"),
        matrices=MATRICES,
        folders=FOLDERS,
        repeated=REPEATED,
        series=series_folders,
    output:
        tables=target_tables(answer_tables()),
        answer=WORK / "targets" / "{target}" / "answer" / "answer.json",
        notes=WORK / "targets" / "{target}" / "answer" / "notes.json",
    log:
        LOGS / "find_answer" / "{target}.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(700, 6),
        runtime=growing(10, 0.1),
    params:
        job=job_of("targets/{target}/answer"),
    script:
        "../../scripts/find_answer.py"


if ACROSS in STAGES:

    # With several targets, each gene's z for each, and the partners that they share.
    rule compare_targets:
        input:
            settings=settings_file(ACROSS),
            answers=expand(rules.find_answer.output.answer, target=TARGETS),
        output:
            tables=target_tables(ACROSS_TABLES, [ACROSS]),
            across=WORK / ACROSS / "across.json",
            figures=report(
                directory(path_of(outputs.ACROSS_FIGURES)),
                patterns=["{figure}.png"],
                category="All targets",
                labels={"figure": "{figure}"},
            ),
        log:
            LOGS / "compare_targets.log",
        localrule: LIGHT
        conda:
            "../../envs/prodselect.yaml"
        threads: 1
        resources:
            mem_mb=memory(400 + len(TARGETS)),
            runtime=growing(5 + len(TARGETS) // 100),
        script:
            "../../scripts/compare_targets.py"
