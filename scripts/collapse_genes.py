import json
from pathlib import Path

from prodselect.cohort.annotation import load_annotation
from prodselect.cohort.genes import collapse_to_genes
from prodselect.jobs import start_job
from prodselect.matrix_file import MatrixFile
from prodselect.notes import Notes

start_job(snakemake.log[0])
output, notes = snakemake.output, Notes()
probe_sets, annotation = (
    MatrixFile(snakemake.input.matrix),
    load_annotation(snakemake.input.annotation),
)
genes = collapse_to_genes(probe_sets, annotation, snakemake.params.rule, Path(output.matrix), notes)
Path(output.genes).write_text(json.dumps(genes))
notes.save(Path(output.notes))
