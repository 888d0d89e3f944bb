# Screening, selection and their evaluation, for each target.
# The whole cohort, the folds and the subsamples are numbered subsets, dealt out to a few parts.

ADJUSTS = job_settings.adjusts_for_factors(SETTINGS)


wildcard_constraints:
    target=one_of(SETTINGS["targets"]),
    part=r"\d+",


# Is the cohort large enough, and are its covariates usable?
rule check_design:
    input:
        samples=rules.assemble_cohort.output.samples,
        summary=rules.assemble_cohort.output.summary,
    output:
        covariates=WORK / "design" / "covariates.npy",
        notes=WORK / "design" / "notes.json",
    log:
        LOGS / "check_design.log",
    priority: 2
    localrule: True
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=growing(400),
        runtime=growing(5),
    params:
        resampling=SETTINGS["resampling"],
        covariates=job_settings.covariates(SETTINGS) if ADJUSTS else {},
    script:
        "../../scripts/check_design.py"


rule screen_genes:
    input:
        matrix=rules.collapse_genes.output.matrix,
        annotation=rules.annotate_rows.output.annotation,
        summary=rules.assemble_cohort.output.summary,
    output:
        table=result_table("screen"),
    log:
        LOGS / "screen_genes" / "{target}.log",
    # Early, because a misspelt target shows here.
    priority: 2
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=growing_with_input(400, 1.5),
        runtime=growing(10),
    params:
        keep=SETTINGS["screen"]["keep"],
    script:
        "../../scripts/screen_genes.py"


# The leading components of all genes in each subset, which every target shares.
rule find_factors:
    input:
        matrix=rules.collapse_genes.output.matrix,
        summary=rules.assemble_cohort.output.summary,
    output:
        spectra=WORK / "factors" / "{part}.npz",
    log:
        LOGS / "find_factors" / "{part}.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=growing_with_input(400, 2.5),
        runtime=growing_with_input(10, 0.1),
    params:
        resampling=job_settings.resampling(SETTINGS),
        parts=RESAMPLING_PARTS,
        n_components=SETTINGS["selector"]["adjusted_components"],
    script:
        "../../scripts/find_factors.py"


rule select_genes:
    input:
        matrix=rules.collapse_genes.output.matrix,
        screen=rules.screen_genes.output.table,
        covariates=[rules.check_design.output.covariates],
        spectra=[rules.find_factors.output.spectra] if ADJUSTS else [],
    output:
        selections=WORK / "targets" / "{target}" / "selections-{part}.json",
    log:
        LOGS / "select_genes" / "{target}-{part}.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=growing_with_input(700, 2.5),
        runtime=growing_with_input(15, 0.1),
    params:
        procedure=job_settings.procedure(SETTINGS),
        resampling=job_settings.resampling(SETTINGS),
        parts=RESAMPLING_PARTS,
    script:
        "../../scripts/select_genes.py"


rule tabulate_results:
    input:
        matrix=rules.collapse_genes.output.matrix,
        selections=expand(
            rules.select_genes.output.selections, part=range(RESAMPLING_PARTS), allow_missing=True
        ),
    output:
        selected=result_table("selected_genes"),
        ranking=result_table("ranking"),
        cmse=result_table("cmse"),
        correlations=result_table("gene_correlations"),
        r_squared=result_table("gene_r_squared"),
        diagnostics=result_table("diagnostics"),
        folds=result_table("folds"),
        result=WORK / "targets" / "{target}" / "result.json",
    log:
        LOGS / "tabulate_results" / "{target}.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=growing_with_input(400, 1.5),
        runtime=growing(10),
    params:
        resampling=job_settings.resampling(SETTINGS),
    script:
        "../../scripts/tabulate_results.py"
