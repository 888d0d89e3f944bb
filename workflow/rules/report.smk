# The record of the run, and the page that explains it.


report: "../report/workflow.rst"


DRAWN = TARGETS if SETTINGS.draws_targets else []
FORKS = LIGHT and sys.platform == "linux"  # elsewhere a forked process is not safe


rule record_provenance:
    input:
        settings=settings_file("report"),
        cohorts=FOLDERS,
        targets=expand(rules.find_answer.output.notes, target=TARGETS),
        links=expand(rules.find_link.output.notes, link=LINK_NAMES),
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
        settings=settings_file("cohort/figures"),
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
        runtime=growing(10, 0.01),
    params:
        job=job_of("cohort/figures"),
    script:
        "../../scripts/draw_cohort.py"


rule draw_target:
    input:
        settings=settings_file("targets/{target}/figures"),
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
    localrule: LIGHT
    conda:
        "../../envs/prodselect.yaml"
    threads: 2 if FORKS and len(TARGETS) == 1 else 1
    resources:
        mem_mb=memory(400, 10),
        runtime=growing(5),
    params:
        job=job_of("targets/{target}/answer"),
    script:
        "../../scripts/draw_target.py"


# This only names results.
rule finish_batch:
    input:
        expand(rules.draw_target.output, target=DRAWN),


rule write_report:
    input:
        settings=settings_file("report"),
        answers=expand(rules.find_answer.output.answer, target=TARGETS),
        comparisons=expand(rules.tabulate_results.output.comparison, target=COMPARED),
        links=expand(rules.find_link.output.link, link=LINK_NAMES),
        target_figures=expand(rules.draw_target.output.folder, target=DRAWN),
        cohort_figures=rules.draw_cohort.output.folder,
        across=rules.compare_targets.output.across if ACROSS in STAGES else [],
        provenance=rules.record_provenance.output.record,
    output:
        page=report(
            path_of(outputs.REPORT),
            caption="../report/page.rst",
            category="Report",
            labels={"page": "the whole report"},
        ),
        target_pages=list(map(target_page, TARGETS if SETTINGS.has_many_targets else ())),
        summary=WORK / "report" / "summary.txt",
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


RESULTS = [
    *rules.cohort.input,
    *rules.answer_many.input,
    *rules.links.input,
    *(rules.compare_targets.output if ACROSS in STAGES else ()),
    *rules.finish_batch.input,
    *rules.draw_cohort.output,
    *rules.record_provenance.output,
    *rules.write_report.output,
]
