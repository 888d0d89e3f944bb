# The links that the config names. Each is tested in all cohorts.

LINK_NAMES = [name for name, _ in SETTINGS.links]


wildcard_constraints:
    link=one_of(LINK_NAMES),


rule find_link:
    input:
        settings=settings_file("links/{link}"),
        matrices=MATRICES,
        folders=FOLDERS,
        repeated=REPEATED,
        series=series_folders,
    output:
        tables=target_tables(LINK_TABLES, ["links/{link}"]),
        link=WORK / "links" / "{link}" / "link.json",
        notes=WORK / "links" / "{link}" / "notes.json",
        figures=report(
            directory(path_of(outputs.LINK_FIGURES)),
            patterns=["{figure}.png"],
            category="Links",
            subcategory="{link}",
            labels={"figure": "{figure}"},
        ),
    log:
        LOGS / "find_link" / "{link}.log",
    # So that a mistyped name stops the run before the costly jobs.
    priority: 1
    conda:
        "../../envs/prodselect.yaml"
    threads: 1
    resources:
        mem_mb=memory(700, 6),
        runtime=growing(10, 0.1),
    params:
        job=job_of("links/{link}"),
    script:
        "../../scripts/find_link.py"


# This only names results.
rule links:
    input:
        expand(rules.find_link.output.tables, link=LINK_NAMES),
        expand(rules.find_link.output.figures, link=LINK_NAMES),
