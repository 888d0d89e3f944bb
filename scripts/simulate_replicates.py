"""Run one block of replicates of the chosen tables."""

from pathlib import Path

from prodselect.runner.jobs import start_job
from prodselect.simulation.blocks import replicates_in
from prodselect.simulation.cells import paper_cells
from prodselect.simulation.study import run_replicates
from prodselect.storage.atomic import write_text

start_job(snakemake.log[0])
cells = paper_cells(Path(snakemake.input.paper), snakemake.params.tables)
picks = run_replicates(cells, snakemake.params.seed, replicates_in(snakemake.wildcards.block))
write_text(snakemake.output.picks, picks.to_csv(sep="\t", index=False))
