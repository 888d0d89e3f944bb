"""The record of the run, and the page that explains it."""


rule record_provenance:
    localrule: True
    input:
        notes=[
            rules.assemble_cohort.output.notes,
            rules.annotate_rows.output.notes,
            rules.collapse_genes.output.notes,
            rules.check_design.output.notes,
        ],
    output:
        record=OUT / "provenance.json",
    log:
        LOGS / "record_provenance.log",
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=growing(200),
        runtime=growing(5),
    params:
        settings=SETTINGS,
    script:
        "../../scripts/record_provenance.py"


rule write_report:
    input:
        results=expand(rules.tabulate_results.output.result, target=SETTINGS["targets"]),
        samples=rules.assemble_cohort.output.samples,
        summary=rules.assemble_cohort.output.summary,
        matrix=rules.collapse_genes.output.matrix,
        genes=rules.collapse_genes.output.genes,
        provenance=rules.record_provenance.output.record,
    output:
        page=OUT / "report.html",
        summary=WORK / "summary.txt",
    log:
        LOGS / "write_report.log",
    shell:
        "touch {output}"
