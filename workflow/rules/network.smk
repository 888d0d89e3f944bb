# One method with many genes as target. The targets are dealt out to shards.


checkpoint plan_network:
    input:
        settings=settings_file("network/edges"),
        assembled=rules.assemble_cohort.output.folder,
        index=rules.collapse_genes.output.folder,
    output:
        folder=directory(WORK / "network" / "edges" / "plan"),
    log:
        LOGS / "plan_network.log",
    localrule: True
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(300),
        runtime=growing(5),
    params:
        job=job_of("network/edges"),
    script:
        "../../scripts/plan_network.py"


rule fit_network:
    input:
        settings=settings_file("network/edges"),
        plan=WORK / "network" / "edges" / "plan",
        matrices=MATRICES,
        folders=FOLDERS,
        repeated=REPEATED,
    output:
        edges=WORK / "network" / "edges" / "{shard}.json",
    log:
        LOGS / "fit_network" / "{shard}.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(700, 16 if SETTINGS.resampling.group else 9),
        runtime=growing(15, 0.2),
    params:
        job=job_of("network/edges"),
    script:
        "../../scripts/fit_network.py"


rule write_network:
    input:
        settings=settings_file("network/page"),
        shards=network_shards,
        folders=FOLDERS,
    output:
        edges=report(path_of(outputs.EDGES), category="Network", labels={"file": "edges"}),
        page=report(path_of(outputs.NETWORK_PAGE), category="Network", labels={"file": "page"}),
        shares=path_of(outputs.EDGE_SHARES) if SETTINGS.replication else [],
        provenance=path_of(outputs.NETWORK_PROVENANCE),
        summary=WORK / "network" / "page" / "summary.txt",
    log:
        LOGS / "write_network.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(400, 12),
        runtime=growing(10),
    params:
        job=job_of("network/page"),
    script:
        "../../scripts/write_network.py"


rule network:
    input:
        rules.write_network.output,


RESULTS += rules.write_network.output
