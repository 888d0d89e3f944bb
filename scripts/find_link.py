from prodselect.answer.decompositions import archives_in, load_decompositions
from prodselect.answer.stored import open_cohorts
from prodselect.link.tables import LINK_TABLES
from prodselect.pipeline.link import find_link, notes_of_link
from prodselect.report.link_figures import draw_link_figures
from prodselect.runner.jobs import job
from prodselect.storage.json_files import write_json
from prodselect.storage.table import write_tables

with job(snakemake, "Testing the links") as output:
    inputs, settings = snakemake.input, snakemake.params.job
    cohorts = open_cohorts(
        inputs.matrices, inputs.folders, settings["answer"], settings["question"], inputs.repeated
    )
    load_decompositions(cohorts.chosen, archives_in(inputs.series))
    link = find_link(*settings["pair"], cohorts)
    write_tables(LINK_TABLES, link, output.tables)
    write_json(output.link, link)
    draw_link_figures(link, output.figures)
    notes_of_link(link, settings["pair"], cohorts).save(output.notes.parent)
