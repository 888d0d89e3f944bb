# Each replication cohort, without the samples that an earlier cohort has too.

# All that `Cohort.load` needs, for the first cohort and then the others.
MATRICES = [path_of(outputs.GENES, cohort=cohort.folder) for cohort in SETTINGS.cohorts]
FOLDERS = [WORK / cohort.folder / "design" for cohort in SETTINGS.cohorts]
NAMES = ["the first cohort", *(cohort.name for cohort in SETTINGS.replication)]

for number, cohort in enumerate(SETTINGS.replication, 1):

    rule:
        name:
            rule_name("prepare_replication", cohort)
        input:
            settings=settings_file(f"{cohort.folder}/design"),
            review=partial(final_review, cohort),
            datasets=DATASETS[cohort.folder],
            annotated=WORK / cohort.folder / "annotation",
            matrices=MATRICES[:number],
            indexes=[rules.collapse_genes.output.folder, *FOLDERS[1:number]],
        output:
            table=report(
                path_of(outputs.SAMPLES, cohort=cohort.folder),
                category="Cohort",
                labels={"table": f"{cohort.name} samples"},
            ),
            matrix=MATRICES[number],
            folder=directory(FOLDERS[number]),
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
            job=dict(settings=cohort.finish, earlier=NAMES[:number]),
        script:
            "../../scripts/prepare_replication.py"
