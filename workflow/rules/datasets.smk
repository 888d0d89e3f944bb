# Each dataset becomes a folder with its samples' metadata and any deposited values.


rule import_table:
    input:
        table=lambda wildcards: dataset_of(wildcards)["table"],
        sheet=job_settings.local_files(SETTINGS["sample_sheet"]),
    output:
        folder=directory(WORK / "datasets" / "{dataset}"),
    log:
        LOGS / "import_table" / "{dataset}.log",
    wildcard_constraints:
        dataset=one_of(job_settings.names_with_source(SETTINGS, "table")),
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=growing_with_input(500, 15),
        runtime=growing(15),
    params:
        dataset=dataset_of,
        platform=SETTINGS["platform"],
        contents=lambda wildcards: job_settings.contents_stamp(dataset_of(wildcards)["table"]),
        sheet_format=SETTINGS["sample_sheet_format"],
        version=VERSION,
    script:
        "../../scripts/import_table.py"


rule import_cel_files:
    input:
        files=lambda wildcards: dataset_of(wildcards)["cel"],
    output:
        folder=directory(WORK / "datasets" / "{dataset}"),
    log:
        LOGS / "import_cel_files" / "{dataset}.log",
    wildcard_constraints:
        dataset=one_of(job_settings.names_with_source(SETTINGS, "cel")),
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(30),
    params:
        dataset=dataset_of,
        contents=lambda wildcards: job_settings.contents_stamp(dataset_of(wildcards)["cel"]),
        version=VERSION,
    script:
        "../../scripts/import_cel_files.py"


rule import_geo:
    output:
        folder=directory(WORK / "datasets" / "{dataset}"),
    log:
        LOGS / "import_geo" / "{dataset}.log",
    wildcard_constraints:
        dataset=one_of(job_settings.names_with_source(SETTINGS, "geo")),
    localrule: True
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(600),
    params:
        dataset=dataset_of,
        platform=SETTINGS["platform"],
        deposited=not USES_ARRAYS,
        cache=SETTINGS["cache"],
        geo=SETTINGS["geo"],
        version=VERSION,
    script:
        "../../scripts/import_geo.py"
