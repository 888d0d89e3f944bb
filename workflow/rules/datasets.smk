# Each dataset becomes a folder with its samples' metadata and any deposited values.

for cohort in SETTINGS.cohorts:
    if cohort.sheet:

        rule:
            name:
                rule_name("read_sheet", cohort)
            input:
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
                mem_mb=growing(500),
                runtime=growing(5),
            params:
                job=dict(
                    sheet=cohort.sheet, stamp=contents_stamp(cohort.sheet.path), version=VERSION
                ),
            script:
                "../../scripts/read_sheet.py"

    # One rule for each source: import_table, import_cel_files and import_geo.
    for source in SOURCES.values():

        rule:
            name:
                rule_name(source.rule, cohort)
            input:
                data=partial(dataset_files, cohort),
                sheet=parsed_sheet(cohort) if source.uses_known_names else [],
            output:
                folder=directory(WORK / cohort.folder / "datasets" / "{dataset}"),
            log:
                log_of(source.rule, cohort, "{dataset}"),
            wildcard_constraints:
                dataset=one_of(d.name for d in cohort.datasets if d.source == source.key),
            localrule: source.uses_network
            conda:
                "../../envs/prodselect.yaml"
            threads: 1
            resources:
                mem_mb=growing_with_input(source.megabytes, source.megabytes_per_megabyte),
                runtime=growing(source.minutes),
            params:
                job=lambda wildcards, cohort=cohort: dataset_job(cohort, wildcards),
            script:
                "../../scripts/import_dataset.py"
