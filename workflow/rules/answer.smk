# The answer for each target, from all cohorts. It needs nothing of the paper's comparison.

TARGETS = list(SETTINGS.targets)


wildcard_constraints:
    target=one_of(TARGETS),


rule find_answer:
    input:
        settings=record("targets/{target}/answer"),
        matrices=MATRICES,
        folders=FOLDERS,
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
