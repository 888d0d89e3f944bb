import json
from pathlib import Path

from prodselect.analysis.evaluation import evaluate
from prodselect.analysis.gene_matrix import GeneMatrix
from prodselect.analysis.resampling import draw_resamples
from prodselect.jobs import start_job
from prodselect.tsv import write_tsv

start_job(snakemake.log[0])
cohort, output = GeneMatrix.load(snakemake.input.matrix), snakemake.output
resamples = draw_resamples(len(cohort.samples), **snakemake.params.resampling)
parts = [json.loads(Path(path).read_bytes()) for path in snakemake.input.selections]
result = evaluate(cohort, resamples, {key: entry for part in parts for key, entry in part.items()})
result.write_tables(Path(output.cmse).parent)
result.save(Path(output.result))
write_tsv(
    Path(output.folds), ["sample", "fold"], zip(cohort.samples, resamples.folds + 1, strict=True)
)
