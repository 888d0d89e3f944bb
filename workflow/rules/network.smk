# One method with many genes as target. The targets are dealt out to shards.


checkpoint plan_network:
    input:
        settings=record("network/edges"),
        assembled=rules.assemble_cohort.output.folder,
        index=rules.collapse_genes.output.folder,
    output:
        folder=directory(WORK / "network" / "plan"),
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
        settings=record("network/edges"),
        plan=WORK / "network" / "plan",
        matrix=rules.collapse_genes.output.matrix,
        index=rules.collapse_genes.output.folder,
        design=rules.check_design.output.folder,
        other_matrices=REPLICATION_MATRICES,
        other_folders=REPLICATION_FOLDERS,
    output:
        edges=WORK / "network" / "edges-{shard}.json",
    log:
        LOGS / "fit_network" / "{shard}.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(600, 12 if SETTINGS.resampling.group else 5),
        runtime=growing_with_input(15, 0.2),
    params:
        job=job_of("network/edges"),
    script:
        "../../scripts/fit_network.py"


rule write_network:
    input:
        settings=record("network/page"),
        shards=network_shards,
        index=rules.collapse_genes.output.folder,
        design=rules.check_design.output.folder,
        other_folders=REPLICATION_FOLDERS,
    output:
        edges=report(OUT / "network" / "edges.tsv", category="Network", labels={"file": "edges"}),
        page=report(OUT / "network" / "network.html", category="Network", labels={"file": "page"}),
        shares=OUT / "network" / "replication.tsv" if SETTINGS.replication else [],
        provenance=OUT / "network" / "provenance.json",
        summary=WORK / "network" / "summary.txt",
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
