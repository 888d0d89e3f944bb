"""The tests and probabilities behind the mixed model's selection, which keeps only its genes."""

from prodselect.regression.mixed.fit import fit_mixed_model


def full_fit(method, problem):
    """The fit that `MixedModel.fit` selects from."""
    return fit_mixed_model(
        problem.candidates,
        problem.y,
        problem.covariates,
        ranks=method.settings.ranks,
        strata=problem.strata,
        groups=problem.groups,
        seed=method.settings.seed,
    )
