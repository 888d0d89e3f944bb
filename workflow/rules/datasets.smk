# Each dataset becomes a folder with its samples' metadata and any deposited values.

for cohort in SETTINGS.cohorts:
    if cohort.sheet:

        rule:
            name:
                rule_name("read_sheet", cohort)
            input:
                settings=settings_file(f"{cohort.folder}/sheet"),
                sheet=cohort.sheet.path,
            output:
                sheet=parsed_sheet(cohort),
            log:
                log_of("read_sheet", cohort),
            # Early, because reading the tables waits for it.
            priority: 2
            localrule: True
            conda:
                "../../envs/prodselect.yaml"
            threads: 1
            resources:
                mem_mb=memory(500),
                runtime=growing(5),
            params:
                job=job_of(f"{cohort.folder}/sheet"),
            script:
                "../../scripts/read_sheet.py"

    # One rule for each source: import_table, import_cel_files and import_geo.
    for source in SOURCES.values():

        rule:
            name:
                rule_name(source.rule, cohort)
            input:
                settings=settings_file(f"{cohort.folder}/datasets/{{dataset}}"),
                data=partial(dataset_files, cohort),
                sheet=parsed_sheet(cohort) if source.uses_known_names else [],
            output:
                folder=directory(WORK / cohort.folder / "datasets" / "{dataset}"),
            log:
                log_of(source.rule, cohort, "{dataset}"),
            wildcard_constraints:
                dataset=one_of(d.name for d in cohort.datasets if d.source == source.key),
            localrule: source.uses_network or LIGHT
            conda:
                "../../envs/prodselect.yaml"
            threads: 1
            resources:
                mem_mb=memory(source.megabytes, source.megabytes_per_megabyte),
                runtime=growing(source.minutes),
            params:
                job=job_of(f"{cohort.folder}/datasets/{{dataset}}"),
                outdir=OUTDIR if source.uses_network else None,
            script:
                "../../scripts/import_dataset.py"
