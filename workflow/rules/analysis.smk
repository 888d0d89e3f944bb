# Screening, selection and their evaluation, for each target.
# The whole cohort, the folds and the subsamples are numbered subsets, dealt out to a few parts.

METHODS = methods_of(SETTINGS.selection)
PREPARATIONS = preparations_of(METHODS)
GIVES_ODDS = any(method.gives_odds for method in METHODS)


wildcard_constraints:
    target=one_of(SETTINGS.targets),
    part=r"\d+",
    parts=r"\d+",


# Is the cohort large enough, are its covariates usable, and are its samples independent?
rule check_design:
    input:
        settings=record("design"),
        assembled=rules.assemble_cohort.output.folder,
        matrix=rules.collapse_genes.output.matrix,
    output:
        folder=directory(WORK / "design"),
    log:
        LOGS / "check_design.log",
    priority: 2
    localrule: True
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(400, 0.7),
        runtime=growing(10),
    params:
        job=job_of("design"),
    script:
        "../../scripts/check_design.py"


rule screen_genes:
    input:
        settings=record("targets/{target}/screen"),
        matrix=rules.collapse_genes.output.matrix,
        index=rules.collapse_genes.output.folder,
    output:
        table=result_table("screen"),
        notes=directory(WORK / "targets" / "{target}" / "screened"),
    log:
        LOGS / "screen_genes" / "{target}.log",
    # Early, because a misspelt target shows here.
    priority: 2
    localrule: LIGHT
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
        index=rules.collapse_genes.output.folder,
        screen=rules.screen_genes.output.table,
        design=rules.check_design.output.folder,
        prepared=rules.find_factors.output.prepared if PREPARATIONS else [],
    output:
        outcomes=WORK / "targets" / "{target}" / "outcomes-{part}of{parts}.json",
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
        matrix=rules.collapse_genes.output.matrix,
        index=rules.collapse_genes.output.folder,
        design=rules.check_design.output.folder,
        other_matrices=REPLICATION_MATRICES,
        other_folders=REPLICATION_FOLDERS,
        outcomes=outcome_files,
    output:
        selected=result_table("selected_genes"),
        ranking=result_table("ranking"),
        cmse=result_table("cmse"),
        correlations=result_table("gene_correlations"),
        r_squared=result_table("gene_r_squared"),
        diagnostics=result_table("diagnostics"),
        folds=result_table("folds"),
        pairs=result_table("selected_correlations"),
        associations=result_table("associations") if GIVES_ODDS else [],
        replication=result_table("replication") if SETTINGS.replication else [],
        result=WORK / "targets" / "{target}" / "result.json",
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
