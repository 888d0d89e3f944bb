# Each replication cohort, without the samples that an earlier cohort has too.

REPLICATION_MATRICES = [OUT / cohort.folder / "genes.parquet" for cohort in SETTINGS.replication]
REPLICATION_FOLDERS = [WORK / cohort.folder / "genes" for cohort in SETTINGS.replication]

for number, cohort in enumerate(SETTINGS.replication):

    rule:
        name:
            rule_name("prepare_replication", cohort)
        input:
            settings=record(f"{cohort.folder}/genes"),
            review=partial(settled_review, cohort),
            annotated=WORK / cohort.folder / "annotated",
            matrices=[rules.collapse_genes.output.matrix, *REPLICATION_MATRICES[:number]],
            indexes=[rules.collapse_genes.output.folder, *REPLICATION_FOLDERS[:number]],
        output:
            table=report(
                OUT / cohort.folder / "samples.tsv",
                category="Cohort",
                labels={"table": f"{cohort.name} samples"},
            ),
            matrix=OUT / cohort.folder / "genes.parquet",
            folder=directory(WORK / cohort.folder / "genes"),
        log:
            log_of("prepare_replication", cohort),
        localrule: LIGHT
        conda:
            "../../envs/prodselect.yaml"
        threads: 1
        resources:
            mem_mb=memory(1200),
            runtime=growing(30),
        params:
            job=job_of(f"{cohort.folder}/genes"),
        script:
            "../../scripts/prepare_replication.py"
