# The paper's comparison: screening, selection and their evaluation, for each target.
# The whole cohort, the folds and the subsamples are numbered subsets, dealt out to a few shards.

COMPARED = [target for target in TARGETS if f"targets/{target}/tables" in STAGES]
# The methods see the first cohort, but what a name in the question means can depend on all.
READ = slice(None if SETTINGS.question else 1)


rule screen_genes:
    input:
        settings=settings_file("targets/{target}/screen"),
        matrices=MATRICES[READ],
        folders=FOLDERS[READ],
    output:
        tables=target_tables([SCREEN]),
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
        settings=settings_file("factors"),
        matrix=rules.collapse_genes.output.matrix,
        assembled=rules.assemble_cohort.output.folder,
    output:
        prepared=WORK / "factors" / "{shard}of{shards}.npz",
    log:
        LOGS / "find_factors" / "{shard}of{shards}.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(400, 2.5),
        runtime=growing(10, 0.1),
    params:
        job=job_of("factors"),
    script:
        "../../scripts/find_factors.py"


FACTORS = rules.find_factors.output.prepared if STAGES["factors"].job["preparations"] else []


rule select_genes:
    input:
        settings=settings_file("targets/{target}/selection"),
        matrices=MATRICES[READ],
        folders=FOLDERS[READ],
        screen=rules.screen_genes.output.tables,
        prepared=FACTORS,
    output:
        fits=WORK / "targets" / "{target}" / "selection" / "{shard}of{shards}.json",
    log:
        LOGS / "select_genes" / "{target}-{shard}of{shards}.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(700, 4),
        runtime=growing(15, 0.1),
    params:
        job=job_of("targets/{target}/selection"),
    script:
        "../../scripts/select_genes.py"


rule tabulate_results:
    input:
        settings=settings_file("targets/{target}/tables"),
        matrices=MATRICES,
        folders=FOLDERS,
        fits=fit_files,
        # Only so that naming this rule, as in --until, gives all of a target's tables.
        answer=rules.find_answer.output.answer,
    output:
        tables=target_tables(comparison_tables()),
        comparison=WORK / "targets" / "{target}" / "tables" / "comparison.json",
    log:
        LOGS / "tabulate_results" / "{target}.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(500, 4),
        runtime=growing(10, 0.1),
    params:
        job=job_of("targets/{target}/tables"),
    script:
        "../../scripts/tabulate_results.py"
