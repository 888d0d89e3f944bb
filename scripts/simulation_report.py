"""Turn the replicates' picks into rates, and set them beside the paper's."""

from pathlib import Path

from prodselect.report.simulation_page import write_simulation_page
from prodselect.runner.jobs import job
from prodselect.simulation.cells import paper_cells
from prodselect.simulation.rates import rates_beside_paper, read_picks, split_readings, write_rates

with job(snakemake, "Writing the report") as output:
    params = snakemake.params.job
    paper = paper_cells(Path(snakemake.input.paper), params["tables"])
    picks = read_picks([Path(block) for block in snakemake.input.picks])
    chosen, second = split_readings(rates_beside_paper(picks, paper), params["reading"])
    write_rates(chosen, output.table)
    write_rates(second, output.second_readings)
    write_simulation_page(
        output.page,
        chosen,
        second,
        Path(snakemake.input.roc) if snakemake.input.roc else None,
        params["replicates"],
        params["seed"],
        params["reading"],
    )
