"""The broad factors of all genes, computed once for each subset and shared by all targets."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.linalg.blas import dsyrk

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.scaling import standardize_columns
from prodselect.regression.subspaces import leading_eigenpairs

GENES_AT_ONCE = 512
COMPLETE_UP_TO = 256  # samples
SPARE_COMPONENTS = 40


@dataclass(frozen=True)
class Spectrum:
    """Leading eigenpairs of XX', for X the standardized genes in a subset of the samples."""

    values: Floats
    vectors: Floats

    def components_without(self, y: Floats, correlations: Floats, count: int) -> Floats:
        """The leading components of all genes but y, given y's correlation with each gene.

        Taking y out changes XX' by -yy'. That is solved within the span of the known vectors and
        y, which is exact if the spectrum is complete and very nearly so otherwise.
        """
        n, values, basis = y.size, self.values, self.vectors
        target = standardize_columns(y[:, np.newaxis])[0][:, 0]
        weights = basis.T @ target
        rest = target - basis @ weights
        if (length := np.linalg.norm(rest)) > 1e-6:
            along_rest = (n**2 * (correlations @ correlations) - values @ weights**2) / length**2
            values, weights = np.append(values, along_rest), np.append(weights, length)
            basis = np.column_stack([basis, rest / length])
        _, rotation = leading_eigenpairs(np.diag(values) - np.outer(weights, weights), count)
        return basis @ rotation


def spectrum_of(values: Floats, rows: Indices, n_components: int | None = None) -> Spectrum:
    gram = np.zeros((rows.size, rows.size), order="F")
    for start in range(0, values.shape[0], GENES_AT_ONCE):
        block, _ = standardize_columns(values[start : start + GENES_AT_ONCE].take(rows, axis=1).T)
        gram = dsyrk(1.0, block, beta=1.0, c=gram, overwrite_c=True)
    for row in range(rows.size):  # BLAS fills one triangle; this copy needs no second matrix
        gram[row, :row] = gram[:row, row]
    count = rows.size if rows.size <= COMPLETE_UP_TO else (n_components or 10) + SPARE_COMPONENTS
    return Spectrum(*leading_eigenpairs(gram, count))


def save_spectra(path: Path, numbers: Sequence[int], spectra: Sequence[Spectrum]) -> None:
    stacked = (np.vstack([spectrum.values, spectrum.vectors]) for spectrum in spectra)
    np.savez(path, allow_pickle=False, **dict(zip(map(str, numbers), stacked, strict=True)))


def load_spectrum(path: str | Path, number: int) -> Spectrum:
    with np.load(path) as stored:
        stacked = stored[str(number)]
    return Spectrum(stacked[0], stacked[1:])
