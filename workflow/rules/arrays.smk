# From CEL files to normalized arrays in the cache. Only local rules use the network.


rule fetch_references:
    input:
        files=job_settings.local_files(
            SETTINGS["normalization"]["layout"], SETTINGS["normalization"]["frozen_vectors"]
        ),
    output:
        paths=WORK / "references" / "paths.json",
        notes=WORK / "references" / "fetched.notes.json",
    log:
        LOGS / "fetch_references.log",
    localrule: True
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=growing(300),
        runtime=growing(30),
    params:
        references=job_settings.references(SETTINGS),
        cache=SETTINGS["cache"],
        geo=SETTINGS["geo"],
        version=VERSION,
    script:
        "../../scripts/fetch_references.py"


rule convert_references:
    input:
        paths=rules.fetch_references.output.paths,
        notes=rules.fetch_references.output.notes,
    output:
        references=WORK / "references" / "references.json",
        notes=WORK / "references" / "notes.json",
    log:
        LOGS / "convert_references.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=growing(1500),
        runtime=growing(15),
    params:
        references=job_settings.references(SETTINGS),
        cache=SETTINGS["cache"],
    script:
        "../../scripts/convert_references.py"


rule download_arrays:
    input:
        review=WORK / "review" / "{round}",
    output:
        shard=WORK / "arrays" / "{round}" / "{shard}.downloaded.json",
    log:
        LOGS / "download_arrays" / "{round}-{shard}.log",
    localrule: True
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=growing(400),
        runtime=growing(120),
    params:
        cache=SETTINGS["cache"],
        geo=SETTINGS["geo"],
        tolerant=SETTINGS["normalization"]["arrays"] == "all",
    script:
        "../../scripts/download_arrays.py"


rule normalize_arrays:
    input:
        shard=rules.download_arrays.output.shard,
        references=rules.convert_references.output.references,
    output:
        shard=WORK / "arrays" / "{round}" / "{shard}.normalized.json",
    log:
        LOGS / "normalize_arrays" / "{round}-{shard}.log",
    # Ahead of more downloads, so that raw files do not pile up.
    priority: 1
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        # The input lists the arrays, about 2,000 to the megabyte. Only RMA's one shard is large.
        mem_mb=growing_with_input(600, 600),
        runtime=growing_with_input(10, 15),
    params:
        keep_raw=SETTINGS["normalization"]["keep_raw"],
    script:
        "../../scripts/normalize_arrays.py"
