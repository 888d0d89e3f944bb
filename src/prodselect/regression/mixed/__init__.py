"""A mixed model that finds the features which go with a target, beyond patterns that all share.

    y = Z a + X b + e,    Var(e) = s^2 V,    V = h K + (1 - h) I,    K = X X' / p

Z holds the intercept, the strata and the covariates. K is the similarity of the samples over all p
features, so a pattern counts for less the more features show it. h is the share of e that follows
K, and b is sparse. This is BSLMM (Zhou, Carbonetto and Stephens 2013) with a different prior.

`scan.scan_features` tests each feature, `fit.fit_mixed_model` also says which are needed given the
others, and `prediction.predict_folds` predicts with b = 0. Import them from their modules, since
`fit` alone needs numba, which is slow to import.
"""
