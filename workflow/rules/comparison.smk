# The paper's comparison: screening, selection and their evaluation, for each target.
# The whole cohort, the folds and the subsamples are numbered subsets, dealt out to a few parts.

PREPARATIONS = preparations_of(methods_of(SETTINGS.selection))
COMPARED = [target for target in TARGETS if f"targets/{target}/tables" in STAGES]
# On a cluster's login node, at a second each.
SCREENS_HERE = LIGHT and not SETTINGS.has_many_targets


wildcard_constraints:
    part=r"\d+",
    parts=r"\d+",


rule screen_genes:
    input:
        settings=record("targets/{target}/screen"),
        matrix=rules.collapse_genes.output.matrix,
        folder=rules.check_design.output.folder,
    output:
        tables=target_tables([SCREEN]),
    log:
        LOGS / "screen_genes" / "{target}.log",
    # Early, because a misspelt target shows here.
    priority: 2
    group:
        None if SCREENS_HERE else TARGET_GROUP
    localrule: SCREENS_HERE
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(400, 1.5),
        runtime=growing(10),
    params:
        job=job_of("targets/{target}/screen"),
    script:
        "../../scripts/screen_genes.py"


# What the methods need prepared in each subset, such as its broad factors. All targets share it.
rule find_factors:
    input:
        settings=record("factors"),
        matrix=rules.collapse_genes.output.matrix,
        assembled=rules.assemble_cohort.output.folder,
    output:
        prepared=WORK / "prepared" / "{part}of{parts}.npz",
    log:
        LOGS / "find_factors" / "{part}of{parts}.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(400, 2.5),
        runtime=growing_with_input(10, 0.1),
    params:
        job=job_of("factors"),
    script:
        "../../scripts/find_factors.py"


rule select_genes:
    input:
        settings=record("targets/{target}/selection"),
        matrix=rules.collapse_genes.output.matrix,
        folder=rules.check_design.output.folder,
        screen=rules.screen_genes.output.tables,
        prepared=rules.find_factors.output.prepared if PREPARATIONS else [],
    output:
        fits=WORK / "targets" / "{target}" / "fits-{part}of{parts}.json",
    log:
        LOGS / "select_genes" / "{target}-{part}of{parts}.log",
    group:
        TARGET_GROUP
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(700, 4),
        runtime=growing_with_input(15, 0.1),
    params:
        job=job_of("targets/{target}/selection"),
    script:
        "../../scripts/select_genes.py"


rule tabulate_results:
    input:
        settings=record("targets/{target}/tables"),
        matrices=MATRICES,
        folders=FOLDERS,
        fits=fit_files,
        # Only so that naming this rule, as in --until, gives all of a target's tables.
        answer=rules.find_answer.output.answer,
    output:
        tables=target_tables(comparison_tables()),
        comparison=WORK / "targets" / "{target}" / "comparison.json",
    log:
        LOGS / "tabulate_results" / "{target}.log",
    group:
        TARGET_GROUP
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(500, 4),
        runtime=growing_with_input(10, 0.1),
    params:
        job=job_of("targets/{target}/tables"),
    script:
        "../../scripts/tabulate_results.py"
