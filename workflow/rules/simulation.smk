from prodselect.simulation.blocks import replicate_blocks

PAPER_SIMULATIONS = RESOURCES / "paper" / "simulations.tsv"
# One mapping, since Snakemake compares params without their names and would miss a swap.
STUDY = {"replicates": SETTINGS.replicates, "seed": SETTINGS.seed}
BLOCKS = replicate_blocks(SETTINGS.replicates) if SETTINGS.tables else []


rule simulate_replicates:
    input:
        settings=record("simulation/picks"),
        paper=PAPER_SIMULATIONS,
    output:
        picks=OUT / "work" / "picks" / "{block}.tsv",
    log:
        OUT / "logs" / "simulate_replicates" / "{block}.log",
    wildcard_constraints:
        block=r"\d+-\d+",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(600),
        runtime=growing(20),
    params:
        tables=list(SETTINGS.tables),
        seed=SETTINGS.seed,
        version=VERSION,
    message:
        "Simulating replicates {wildcards.block}"
    script:
        "../../scripts/simulate_replicates.py"


rule simulate_roc:
    input:
        settings=record("simulation/roc"),
    output:
        curves=path_of(outputs.ROC_CURVES),
        figure=path_of(outputs.ROC_FIGURE),
    log:
        OUT / "logs" / "simulate_roc.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(600),
        runtime=growing(10),
    params:
        study=STUDY,
        version=VERSION,
    message:
        "Tracing the ROC curves"
    script:
        "../../scripts/simulate_roc.py"


rule simulation_report:
    input:
        settings=record("simulation/report"),
        paper=PAPER_SIMULATIONS,
        picks=expand(rules.simulate_replicates.output.picks, block=BLOCKS),
        roc=rules.simulate_roc.output.figure if SETTINGS.roc else [],
    output:
        table=path_of(outputs.RATES),
        second_readings=path_of(outputs.SECOND_READINGS),
        page=path_of(outputs.SIMULATION_PAGE),
    log:
        OUT / "logs" / "simulation_report.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(600),
        runtime=growing(5),
    params:
        tables=list(SETTINGS.tables),
        study=STUDY,
        version=VERSION,
    message:
        "Setting our rates beside the paper's"
    script:
        "../../scripts/simulation_report.py"
