"""Turn the replicates' picks into rates, and set them beside the paper's."""

from pathlib import Path

from prodselect.report.simulation_page import write_simulation_page
from prodselect.runner.jobs import start_job
from prodselect.simulation.cells import paper_cells
from prodselect.simulation.rates import rates_beside_paper, read_picks, split_readings, write_rates

start_job(snakemake.log[0])
paper = paper_cells(Path(snakemake.input.paper), snakemake.params.tables)
picks = read_picks([Path(block) for block in snakemake.input.picks])
default, second = split_readings(rates_beside_paper(picks, paper))
write_rates(default, Path(snakemake.output.table))
write_rates(second, Path(snakemake.output.second_readings))
write_simulation_page(
    Path(snakemake.output.page),
    default,
    second,
    Path(snakemake.input.roc) if snakemake.input.roc else None,
    snakemake.params.study["replicates"],
    snakemake.params.study["seed"],
)
