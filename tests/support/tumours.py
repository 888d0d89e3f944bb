"""Made-up tumours with real gene names, in which the truth is known."""

from functools import cache

import numpy as np
import pandas as pd

from prodselect import Study
from prodselect.genes.catalog import human_genes
from prodselect.genes.gmt import GO_PROCESSES, read_gmt

PARTNERS, NEIGHBOURS, BROAD = ["DTL", "PGAP1"], ["NBR1", "BECN1"], "GATA3"


@cache
def _placed_genes():
    known = sorted({gene for process in read_gmt(GO_PROCESSES)[:400] for gene in process.genes})
    return [gene for gene in known if (human := human_genes().approved(gene)) and human.chromosome]


@cache
def gene_names(count):
    """The planted genes, then others that lie all over the genome."""
    planted = ["BRCA1", *PARTNERS, *NEIGHBOURS, BROAD]
    known = [gene for gene in _placed_genes() if gene not in planted]
    return [*planted, *known[:: len(known) // count]][:count]


def tumours(seed, samples=100, genes=400, effect=1.0):
    """BRCA1 and half the genes follow one pattern, and the planted follow BRCA1."""
    rng, names = np.random.default_rng(seed), gene_names(genes)
    loadings = np.r_[1, 0, 0, 0, 0, 2, np.random.default_rng(0).normal(size=genes - 6)]
    loadings[6::2] = 0
    values = rng.normal(size=(samples, genes))
    values[:, 1:5] += effect * values[:, [0]] * [1, -1, 1, 1]
    values += rng.normal(size=(samples, 1)) * loadings * effect
    return pd.DataFrame(8 + values, [f"S{seed}_{k}" for k in range(samples)], names)


def study_of(*frames, **config):
    return Study(dict(zip("abcdefghijkl", frames, strict=False)), **{"gene_sets": [], **config})


def shuffled(frame, gene="BRCA1", seed=0):
    return frame.assign(**{gene: np.random.default_rng(seed).permutation(frame[gene])})
