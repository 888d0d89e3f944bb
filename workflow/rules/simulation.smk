from prodselect.simulation.blocks import replicate_blocks

PAPER_SIMULATIONS = ROOT / "resources" / "paper" / "simulations.tsv"
BLOCKS = replicate_blocks(SETTINGS.replicates) if SETTINGS.tables else []


rule simulate_replicates:
    input:
        settings=settings_file("simulation/picks"),
        paper=PAPER_SIMULATIONS,
    output:
        picks=WORK / "simulation" / "picks" / "{block}.tsv",
    log:
        LOGS / "simulate_replicates" / "{block}.log",
    wildcard_constraints:
        block=r"\d+-\d+",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(600),
        runtime=growing(20),
    params:
        job=job_of("simulation/picks"),
    message:
        "Simulating replicates {wildcards.block}"
    script:
        "../../scripts/simulate_replicates.py"


rule simulate_roc:
    input:
        settings=settings_file("simulation/roc"),
    output:
        curves=path_of(outputs.ROC_CURVES),
        figure=path_of(outputs.ROC_FIGURE),
        svg=path_of(outputs.ROC_SVG),
        pdf=path_of(outputs.ROC_PDF),
    log:
        LOGS / "simulate_roc.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(600),
        runtime=growing(10),
    params:
        job=job_of("simulation/roc"),
    message:
        "Tracing the ROC curves"
    script:
        "../../scripts/simulate_roc.py"


rule simulation_report:
    input:
        settings=settings_file("simulation/report"),
        paper=PAPER_SIMULATIONS,
        picks=expand(rules.simulate_replicates.output.picks, block=BLOCKS),
        roc=rules.simulate_roc.output.svg if SETTINGS.roc else [],
        roc_pdf=rules.simulate_roc.output.pdf if SETTINGS.roc else [],
    output:
        table=path_of(outputs.RATES),
        second_readings=path_of(outputs.SECOND_READINGS),
        page=path_of(outputs.SIMULATION_PAGE),
    log:
        LOGS / "simulation_report.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(600),
        runtime=growing(5),
    params:
        job=job_of("simulation/report"),
    message:
        "Setting our rates beside the paper's"
    script:
        "../../scripts/simulation_report.py"


RESULTS = rules.simulation_report.output
