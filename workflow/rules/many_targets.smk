# Many targets are answered a share at a time, before their own jobs are planned.


rule answer_many:
    input:
        settings=record("report"),
        matrices=MATRICES,
        folders=FOLDERS,
        series=series_folders,
        prepared=(
            expand(rules.find_factors.output, part=0, parts=1)[0]
            if PREPARATIONS and selects_quickly(SETTINGS)
            else []
        ),
    output:
        touch(WORK / "many" / "{part}of{parts}.json"),
    log:
        LOGS / "answer_many" / "{part}of{parts}.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(1000, 6),
        runtime=growing_with_input(30, 0.1),
    params:
        job=job_of("report"),
        keeps_going=keeps_going,
    script:
        "../../scripts/answer_many.py"


checkpoint await_many:
    input:
        shares_of_targets,
    output:
        touch(WORK / "many" / "all.json"),
    log:
        LOGS / "await_many.log",
    localrule: True
