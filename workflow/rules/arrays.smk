# From CEL files to normalized arrays in the cache. Only local rules use the network.

for cohort in SETTINGS.cohorts:
    work = WORK / cohort.folder
    reference_files = local_files(cohort.references.layout, cohort.references.frozen_vectors)

    rule:
        name:
            rule_name("fetch_references", cohort)
        input:
            settings=settings_file(f"{cohort.folder}/references"),
            files=reference_files,
        output:
            folder=directory(work / "references" / "fetched"),
        log:
            log_of("fetch_references", cohort),
        localrule: True
        conda:
            "../../envs/prodselect.yaml"
        threads: 1
        resources:
            mem_mb=memory(300),
            runtime=growing(30),
        params:
            job=job_of(f"{cohort.folder}/references"),
        script:
            "../../scripts/fetch_references.py"

    rule:
        name:
            rule_name("convert_references", cohort)
        input:
            settings=settings_file(f"{cohort.folder}/references"),
            fetched=work / "references" / "fetched",
        output:
            folder=directory(work / "references" / "converted"),
        log:
            log_of("convert_references", cohort),
        conda:
            "../../envs/prodselect.yaml"
        threads: 1
        resources:
            mem_mb=memory(1500),
            runtime=growing(15),
        params:
            job=job_of(f"{cohort.folder}/references"),
        script:
            "../../scripts/convert_references.py"

    rule:
        name:
            rule_name("download_arrays", cohort)
        input:
            review=work / "review" / "{round}",
        output:
            shard=work / "review" / "arrays" / "{round}" / "{shard}.downloaded.json",
        log:
            log_of("download_arrays", cohort, "{round}-{shard}"),
        localrule: True
        conda:
            "../../envs/prodselect.yaml"
        threads: 1
        resources:
            mem_mb=memory(400),
            runtime=growing(120),
        params:
            job=dict(geo=SETTINGS.geo, tolerant=cohort.membership.all_arrays),
        script:
            "../../scripts/download_arrays.py"

    rule:
        name:
            rule_name("normalize_arrays", cohort)
        input:
            shard=work / "review" / "arrays" / "{round}" / "{shard}.downloaded.json",
            references=work / "references" / "converted",
        output:
            shard=work / "review" / "arrays" / "{round}" / "{shard}.normalized.json",
        log:
            log_of("normalize_arrays", cohort, "{round}-{shard}"),
        # Ahead of more downloads, so that raw files do not pile up.
        priority: 1
        conda:
            "../../envs/prodselect.yaml"
        threads: 1
        resources:
            # The input lists the arrays, about 2,000 to the megabyte. Only RMA's one shard is large.
            mem_mb=memory(600, 600),
            runtime=growing(10, 15),
        params:
            job=dict(keep_raw=cohort.keep_raw),
        script:
            "../../scripts/normalize_arrays.py"
