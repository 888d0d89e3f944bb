# Who is in each cohort, and their matrices of probe sets and of genes.

for cohort in SETTINGS.cohorts:
    out, work = OUT / cohort.folder, WORK / cohort.folder

    checkpoint:
        name:
            rule_name("review_cohort", cohort)
        input:
            datasets=[work / "datasets" / dataset.name for dataset in cohort.datasets],
            sheet=parsed_sheet(cohort),
            references=work / "references" if has_arrays(cohort) else [],
            earlier=partial(previous_review, cohort),
            shards=partial(previous_shards, cohort),
        output:
            folder=directory(work / "review" / "{round}"),
        log:
            log_of("review_cohort", cohort, "{round}"),
        wildcard_constraints:
            round=r"\d+",
        conda:
            "../../envs/prodselect.yaml"
        threads: 1
        resources:
            mem_mb=growing(1000),
            runtime=growing(20),
        params:
            job=dict(membership=cohort.membership),
        script:
            "../../scripts/review_cohort.py"

    rule:
        name:
            rule_name("assemble_cohort", cohort)
        input:
            review=partial(settled_review, cohort),
        output:
            table=report(
                out / "samples.tsv",
                category="Cohort",
                labels={"table": f"{cohort.name} samples".strip()},
            ),
            matrix=out / "probe_sets.parquet",
            folder=directory(work / "assembled"),
        log:
            log_of("assemble_cohort", cohort),
        conda:
            "../../envs/prodselect.yaml"
        threads: 1
        resources:
            mem_mb=growing(1000),
            runtime=growing(20),
        params:
            job=dict(assembly=cohort.assembly),
        script:
            "../../scripts/assemble_cohort.py"

    rule:
        name:
            rule_name("annotate_rows", cohort)
        input:
            review=partial(settled_review, cohort),
            table=local_files(cohort.annotation.place),
        output:
            folder=directory(work / "annotated"),
        log:
            log_of("annotate_rows", cohort),
        localrule: True
        conda:
            "../../envs/prodselect.yaml"
        threads: 1
        resources:
            mem_mb=growing(600),
            runtime=growing(15),
        params:
            job=dict(
                annotation=cohort.annotation,
                geo=SETTINGS.geo,
                stamp=contents_stamp(cohort.annotation.place),
            ),
        script:
            "../../scripts/annotate_rows.py"

    rule:
        name:
            rule_name("collapse_genes", cohort)
        input:
            matrix=out / "probe_sets.parquet",
            assembled=work / "assembled",
            annotated=work / "annotated",
        output:
            matrix=out / "genes.parquet",
            folder=directory(work / "genes"),
        log:
            log_of("collapse_genes", cohort),
        conda:
            "../../envs/prodselect.yaml"
        threads: 1
        resources:
            mem_mb=growing(800),
            runtime=growing(10),
        params:
            job=dict(rule=cohort.collapse),
        script:
            "../../scripts/collapse_genes.py"


# Stop at the normalized cohort, before any analysis.
rule cohort:
    input:
        rules.assemble_cohort.output,
        rules.collapse_genes.output,
