# The record of the run, and the page that explains it.


report: "../report/workflow.rst"


DRAWN = TARGETS if SETTINGS.draws_targets else []
FORKS = LIGHT and sys.platform == "linux"  # elsewhere a forked process is not safe


rule record_provenance:
    input:
        settings=record("report"),
        notes=[*FOLDERS, *expand(rules.find_answer.output.notes, target=TARGETS)],
    output:
        record=path_of(outputs.PROVENANCE),
    log:
        LOGS / "record_provenance.log",
    localrule: True
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(200),
        runtime=growing(5),
    params:
        job=job_of("report"),
    script:
        "../../scripts/record_provenance.py"


rule draw_cohort:
    input:
        settings=record("cohort/figures"),
        assembled=rules.assemble_cohort.output.folder,
        matrix=rules.collapse_genes.output.matrix,
        checked=rules.check_design.output.folder,
    output:
        # A folder, since which figures have something to show depends on the data.
        folder=report(
            directory(path_of(outputs.COHORT_FIGURES)),
            patterns=["{figure}.png"],
            caption="../report/cohort_figure.rst",
            category="Cohort",
            subcategory="Figures",
            labels={"figure": "{figure}"},
        ),
    log:
        LOGS / "draw_cohort.log",
    # Late, so that it uses the core left idle while the last target is tabulated and drawn.
    priority: -1
    localrule: LIGHT
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(500, 2.5),
        runtime=growing_with_input(10, 0.01),
    params:
        job=job_of("cohort/figures"),
    script:
        "../../scripts/draw_cohort.py"


rule draw_target:
    input:
        settings=record("targets/{target}/figures"),
        answer=rules.find_answer.output.answer,
        comparison=comparison_of,
    output:
        folder=report(
            directory(path_of(outputs.TARGET_FIGURES)),
            patterns=["{figure}.png"],
            caption="../report/target_figure.rst",
            category="{target}",
            subcategory="Figures",
            labels={"figure": "{figure}"},
        ),
    log:
        LOGS / "draw_target" / "{target}.log",
    group:
        TARGET_GROUP
    localrule: LIGHT and not TARGET_GROUP
    conda:
        "../../envs/prodselect.yaml"
    threads: 2 if FORKS and len(TARGETS) == 1 else 1
    resources:
        mem_mb=memory(400, 10),
        runtime=growing(5),
    script:
        "../../scripts/draw_target.py"


# This joins several small targets' jobs into one cluster job. Snakemake's group-components would
# do so too, but it joins them again after every checkpoint, until one job has them all.
rule finish_batch:
    input:
        figures_of_batch,
    output:
        touch(WORK / "batches" / "{batch}.json"),
    log:
        LOGS / "finish_batch" / "{batch}.log",
    group:
        TARGET_GROUP
    resources:
        mem_mb=memory(0),
        runtime=1,


rule write_report:
    input:
        batches=finished_batches,
        settings=record("report"),
        answers=expand(rules.find_answer.output.answer, target=TARGETS),
        comparisons=expand(rules.tabulate_results.output.comparison, target=COMPARED),
        target_figures=expand(rules.draw_target.output.folder, target=DRAWN),
        cohort_figures=rules.draw_cohort.output.folder,
        provenance=rules.record_provenance.output.record,
    output:
        page=report(
            path_of(outputs.REPORT),
            caption="../report/page.rst",
            category="Report",
            labels={"page": "the whole report"},
        ),
        target_pages=list(map(marked_page, outdir_stages.target_pages(SETTINGS))),
        summary=WORK / "summary.txt",
    log:
        LOGS / "write_report.log",
    localrule: LIGHT
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(600 + 5 * len(TARGETS)) if SETTINGS.has_many_targets else memory(300, 8),
        runtime=growing(5 + len(TARGETS) // 50),
    params:
        job=job_of("report"),
    script:
        "../../scripts/write_report.py"
