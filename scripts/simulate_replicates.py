"""Run one block of replicates of the chosen tables."""

from pathlib import Path

from prodselect.runner.jobs import job
from prodselect.simulation.blocks import replicates_in
from prodselect.simulation.cells import paper_cells
from prodselect.simulation.study import run_replicates
from prodselect.storage.atomic import write_text

with job(snakemake, "Simulating") as output:
    params = snakemake.params.job
    cells = paper_cells(Path(snakemake.input.paper), params["tables"])
    numbers = replicates_in(snakemake.wildcards.block)
    picks = run_replicates(cells, params["seed"], numbers, params["reading"])
    write_text(output.picks, picks.to_csv(sep="\t", index=False))
