# Who is in the cohort, and their matrices of probe sets and of genes.


checkpoint review_cohort:
    input:
        datasets=[WORK / "datasets" / dataset["name"] for dataset in SETTINGS["datasets"]],
        sheet=job_settings.local_files(SETTINGS["sample_sheet"]),
        references=[rules.convert_references.output.references] if USES_ARRAYS else [],
        notes=[rules.convert_references.output.notes] if USES_ARRAYS else [],
        earlier=previous_review,
        shards=previous_shards,
    output:
        folder=directory(WORK / "review" / "{round}"),
    log:
        LOGS / "review_cohort" / "{round}.log",
    wildcard_constraints:
        round=r"\d+",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(20),
    params:
        settings=job_settings.review(SETTINGS),
    script:
        "../../scripts/review_cohort.py"


rule assemble_cohort:
    input:
        review=settled_review,
    output:
        table=report(OUT / "cohort" / "samples.tsv", category="Cohort", labels={"table": "samples"}),
        matrix=OUT / "cohort" / "probe_sets.parquet",
        samples=WORK / "cohort" / "samples.jsonl",
        summary=WORK / "cohort" / "summary.json",
        notes=WORK / "cohort" / "notes.json",
    log:
        LOGS / "assemble_cohort.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(20),
    params:
        max_missing=SETTINGS["cohort"]["max_missing_per_probe_set"],
        quantile=SETTINGS["normalization"]["quantile"],
    script:
        "../../scripts/assemble_cohort.py"


rule annotate_rows:
    input:
        review=settled_review,
        table=job_settings.local_files(SETTINGS["annotation"]),
    output:
        annotation=WORK / "annotation" / "rows.json",
        notes=WORK / "annotation" / "notes.json",
    log:
        LOGS / "annotate_rows.log",
    localrule: True
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=growing(600),
        runtime=growing(15),
    params:
        settings=job_settings.annotation(SETTINGS),
        cache=SETTINGS["cache"],
        geo=SETTINGS["geo"],
    script:
        "../../scripts/annotate_rows.py"


rule collapse_genes:
    input:
        matrix=rules.assemble_cohort.output.matrix,
        annotation=rules.annotate_rows.output.annotation,
    output:
        matrix=OUT / "cohort" / "genes.parquet",
        genes=WORK / "genes" / "genes.json",
        notes=WORK / "genes" / "notes.json",
    log:
        LOGS / "collapse_genes.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=growing(800),
        runtime=growing(10),
    params:
        rule=SETTINGS["collapse"],
    script:
        "../../scripts/collapse_genes.py"


# Stop at the normalized cohort, before any analysis.
rule cohort:
    input:
        rules.assemble_cohort.output,
        rules.collapse_genes.output,
