"""PROD's decompositions, and the spectral transforms that the paper compares them with."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from prodselect.regression.arraytypes import Floats, as_dense
from prodselect.regression.gram import projected_gram
from prodselect.regression.scaling import REMOVED, Standardized, rescale_columns
from prodselect.regression.seeding import RANDOM_COMPONENTS, random_stream
from prodselect.regression.subspaces import centred_basis, leading_components, project_out

DECOMPOSITIONS = ("licm", "rgz", "rgb")
# LICM's ratio rule always finds a component. Among few columns, that would be the signal itself.
COLUMNS_PER_COMPONENT = 10

# For the entries of RGZ's Z and RGB's B. Each has mean 0; its scale does not change the span.
DISTRIBUTIONS: dict[str, Callable[[np.random.Generator, tuple[int, int]], Floats]] = {
    "normal": lambda stream, shape: stream.standard_normal(shape),
    "uniform": lambda stream, shape: stream.uniform(-1, 1, shape),
    "rademacher": lambda stream, shape: stream.choice([-1.0, 1.0], shape),
    "exponential": lambda stream, shape: stream.standard_exponential(shape) - 1,
    "t": lambda stream, shape: stream.standard_t(5, shape),
}

# What each multiplies a singular direction by, given singular values d and their median m.
SPECTRAL_TRANSFORMS: dict[str, Callable[[Floats, float], Floats]] = {
    "puffer": lambda d, _: 1 / d,  # Jia and Rohe 2015
    "trim": lambda d, m: np.minimum(d, m) / d,  # Cevid, Buhlmann and Meinshausen 2020
    "lava": lambda d, m: m / np.hypot(m, d),  # Chernozhukov, Hansen and Liao 2017
}


@dataclass(frozen=True)
class Design:
    """The problem that the penalized fit sees. W's columns have mean square 1, or are zero."""

    W: Floats
    y: Floats
    spread: Floats  # a coefficient on W, divided by this, is on the scale of the original X
    basis: Floats  # orthonormal columns that span Z
    singular_values: Floats = field(default_factory=lambda: np.empty(0))
    gram: Floats | None = None  # W'W / n, if that is worth having


def decompose(
    data: Standardized,
    decomposition: str | ArrayLike | None,
    seed: int,
    n_components: int | None = None,
    max_components: int = 10,
    distribution: str = "normal",
) -> Design:
    """Remove from X its part in the span of Z, which `decomposition` names or is.

    y is left as it is, which is what gives the paper's rates: its part in Z stays in the residual
    and makes the criteria stop earlier. Only the spectral transforms change y.
    """
    n, p = data.X.shape
    singular_values, draw = np.empty(0), DISTRIBUTIONS[distribution]
    q = RANDOM_COMPONENTS if n_components is None else n_components
    if decomposition is None:
        return Design(data.X, data.y, data.spread, np.empty((n, 0)), gram=data.gram)
    if not isinstance(decomposition, str):
        basis = centred_basis(as_sample_matrix(decomposition, n, "decomposition"))
    elif decomposition in SPECTRAL_TRANSFORMS:
        return _transform_spectrum(data, decomposition)
    elif decomposition == "licm":
        count = max(max_components + 1, n_components or 0)
        singular_values, vectors = leading_components(data.X, count, data.gram)
        most = p // COLUMNS_PER_COMPONENT if p > COLUMNS_PER_COMPONENT else 0
        q = count_by_ratio(singular_values[: most + 1]) if n_components is None else n_components
        basis = vectors[:, :q]
    elif decomposition == "rgz":
        basis = centred_basis(draw(random_stream(seed, "rgz"), (n, q)))
    elif decomposition == "rgb":
        basis = centred_basis(data.X @ draw(random_stream(seed, "rgb"), (p, q)))
    else:
        raise ValueError(
            f"decomposition must be one of {(*DECOMPOSITIONS, *SPECTRAL_TRANSFORMS)}, None or a "
            f"matrix, not {decomposition!r}."
        )
    W = project_out(data.X, basis)
    divisors, gram = rescale_columns(W), data.gram
    if gram is not None:
        gram = projected_gram(gram, data.X.T @ basis / np.sqrt(n), divisors)
    return Design(W, data.y, data.spread * divisors, basis, singular_values, gram)


def count_by_ratio(singular_values: Floats) -> int:
    """The l that maximises d_l / d_(l+1). With one nonzero value there is no ratio, so 0."""
    if singular_values.size < 2:
        return 0
    return int(np.argmax(singular_values[:-1] / singular_values[1:])) + 1


def as_sample_matrix(values: ArrayLike, n: int, name: str) -> Floats:
    """`values` as a finite matrix with n rows; a vector becomes one column."""
    matrix = as_dense(values, name)
    if matrix.ndim not in (1, 2) or matrix.shape[0] != n or not np.isfinite(matrix).all():
        raise ValueError(
            f"{name} must hold finite numbers, in one row for each of the {n} samples; "
            f"its shape is {matrix.shape}."
        )
    return matrix[:, np.newaxis] if matrix.ndim == 1 else matrix


def _transform_spectrum(data: Standardized, name: str) -> Design:
    d, U = leading_components(data.X, min(data.X.shape))
    weights = SPECTRAL_TRANSFORMS[name](d, float(np.median(d))) if d.size else d
    transform = (U * weights) @ U.T
    W = (data.X.T @ transform).T
    spread = data.spread * rescale_columns(W, REMOVED * weights.max(initial=0))
    return Design(W, transform @ data.y, spread, U[:, :0], d)
