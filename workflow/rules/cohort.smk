# Who is in each cohort, and the first cohort's matrices of probe sets and of genes.

DATASETS = {
    cohort.folder: [WORK / cohort.folder / "datasets" / entry.name for entry in cohort.datasets]
    for cohort in SETTINGS.cohorts
}

for cohort in SETTINGS.cohorts:
    work = WORK / cohort.folder

    checkpoint:
        name:
            rule_name("review_cohort", cohort)
        input:
            settings=settings_file(f"{cohort.folder}/review"),
            datasets=DATASETS[cohort.folder],
            sheet=parsed_sheet(cohort),
            references=work / "references" / "converted" if has_arrays(cohort) else [],
            earlier=partial(previous_review, cohort),
            shards=partial(previous_shards, cohort),
        output:
            folder=directory(work / "review" / "{round}"),
        log:
            log_of("review_cohort", cohort, "{round}"),
        wildcard_constraints:
            round=r"\d+",
        localrule: LIGHT
        conda:
            "../../envs/prodselect.yaml"
        threads: 1
        resources:
            mem_mb=memory(1000),
            runtime=growing(20),
        params:
            job=job_of(f"{cohort.folder}/review"),
        script:
            "../../scripts/review_cohort.py"

    rule:
        name:
            rule_name("annotate_rows", cohort)
        input:
            settings=settings_file(f"{cohort.folder}/annotation"),
            review=partial(final_review, cohort),
            datasets=DATASETS[cohort.folder],
            table=annotation_files(cohort.annotation.place),
        output:
            folder=directory(work / "annotation"),
        log:
            log_of("annotate_rows", cohort),
        localrule: True
        conda:
            "../../envs/prodselect.yaml"
        threads: 1
        resources:
            mem_mb=memory(600),
            runtime=growing(15),
        params:
            job=job_of(f"{cohort.folder}/annotation"),
        script:
            "../../scripts/annotate_rows.py"


rule assemble_cohort:
    input:
        settings=settings_file("cohort/assembly"),
        review=partial(final_review, SETTINGS.cohort),
        datasets=DATASETS["cohort"],
    output:
        table=report(
            path_of(outputs.SAMPLES, cohort="cohort"),
            category="Cohort",
            labels={"table": "samples"},
        ),
        matrix=path_of(outputs.PROBE_SETS),
        folder=directory(WORK / "cohort" / "assembly"),
    log:
        LOGS / "assemble_cohort.log",
    localrule: LIGHT
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(1000),
        runtime=growing(20),
    params:
        job=job_of("cohort/assembly"),
    script:
        "../../scripts/assemble_cohort.py"


rule collapse_genes:
    input:
        settings=settings_file("cohort/genes"),
        matrix=path_of(outputs.PROBE_SETS),
        assembled=WORK / "cohort" / "assembly",
        annotated=WORK / "cohort" / "annotation",
    output:
        matrix=path_of(outputs.GENES, cohort="cohort"),
        folder=directory(WORK / "cohort" / "genes"),
    log:
        LOGS / "collapse_genes.log",
    localrule: LIGHT
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(800),
        runtime=growing(10),
    params:
        job=job_of("cohort/genes"),
    script:
        "../../scripts/collapse_genes.py"


# Are the first cohort's covariates usable, and are its samples independent?
rule check_design:
    input:
        settings=settings_file("cohort/design"),
        assembled=rules.assemble_cohort.output.folder,
        matrix=rules.collapse_genes.output.matrix,
        collapsed=rules.collapse_genes.output.folder,
    output:
        folder=directory(WORK / "cohort" / "design"),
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
        job=job_of("cohort/design"),
    script:
        "../../scripts/check_design.py"


# Stop at the normalized cohort, before any analysis.
rule cohort:
    input:
        rules.assemble_cohort.output,
        rules.collapse_genes.output,
