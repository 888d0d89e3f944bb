"""Words for the criteria that choose a fit's size."""

CRITERIA = {
    "bic": "BIC",
    "gic": "GIC",
    "cv": "cross-validation",
    "cv_1se": "cross-validation with the one-standard-error rule",
    "bic_rss": "BIC with the noise variance fixed at 1",
    "gic_rss": "GIC with the noise variance fixed at 1",
}


def why_none_kept(criterion: str, max_size: int | None, at_size_limit: bool, loss: str) -> str:
    if max_size == 0:
        return "selector.max_size is 0"
    if at_size_limit:
        return "the first genes to enter already exceed the size limit (selector.max_size)"
    if loss:
        return f"{loss}, and what is left is too weak to be kept by {criterion}"
    return f"none improves the fit by enough to be kept by {criterion}"
