"""Select genes for random real targets in the bundled tumours, and judge them in another cohort.

The other cohort is any table of genes by samples; docs/validation.md uses SCAN-B. Prints Markdown.
"""

import argparse
from functools import cache, partial
from pathlib import Path

import numpy as np
from cohorts import bundled_tumours, counterparts, other_cohort, view_of, with_values
from mixed_fit import full_fit
from outcome_files import add_run_options, load_outcomes, save_outcomes
from r_packages import has_r_packages
from replication_tables import Judge, print_lists, print_prediction, print_scan
from susie import susie_genes
from threadpoolctl import threadpool_limits

from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.comparison.prediction import HeldOutErrors, held_out_errors
from prodselect.comparison.problems import pose_problems, prepared_for
from prodselect.comparison.resampling import draw_resamples
from prodselect.methods.mixed_model import MixedModel
from prodselect.methods.registry import methods_of, preparations_of
from prodselect.regression.seeding import random_stream
from prodselect.study.planning import plan_analysis

FEWER_TUMOURS = 89  # as in the paper
MOST_PROBABLE = 300  # genes kept for each target, from which longer lists are drawn


@cache
def load_cohorts(table):
    """The default run's tumours, with only the genes that `table` has too, and that cohort."""
    ours, theirs = bundled_tumours(), other_cohort(table)
    genes = list(counterparts(ours, theirs))
    shared = GeneMatrix(genes, ours.matrix.samples, ours.matrix.columns_of(genes).T.copy())
    return with_values(ours, shared), with_values(theirs, theirs.matrix)


def select_for_target(task, arguments):
    """Every method at both sizes. Each target has its own smaller cohort, folds and seed."""
    threadpool_limits(1)
    number, target = task
    discovery, _ = load_cohorts(arguments.table)
    whole = discovery.matrix
    chosen = {"methods": arguments.methods} if arguments.methods else {}
    settings = plan_analysis({"seed": number, **chosen})
    rng = random_stream(arguments.seed, f"replication samples {number}")
    order, outcomes = rng.permutation(len(whole.samples)), []
    for n in (FEWER_TUMOURS, order.size):
        drawn = np.sort(order[:n])
        matrix = GeneMatrix(
            whole.genes, [whole.samples[at] for at in drawn], whole.values[:, drawn]
        )
        with_susie = number < arguments.susie and n == order.size
        rows = fit_methods(view_of(target, with_values(discovery, matrix)), settings, with_susie)
        outcomes += [{"target": target, "n": n, "samples": drawn.tolist(), **row} for row in rows]
    return outcomes


def fit_methods(view, settings, with_susie):
    """Each method's genes, with its CMSE and nested CMSE as shares of the mean's."""
    y, names = view.y, np.array(view.candidates)
    methods, resamples = methods_of(settings.selection), draw_resamples(y.size, settings.resampling)
    subsets, folds = [resamples.whole, *resamples.training], resamples.folds
    whole, *training = pose_problems(view, subsets, prepared_for(view, preparations_of(methods)))

    def cmse(by_fold):
        return held_out_errors(y, folds, (view.matrix.columns_of(names[at]) for at in by_fold)).mean

    mean_only = cmse([] for _ in training)
    for method in methods:
        fit = method.fit(whole)
        mixed = full_fit(method, whole) if isinstance(method, MixedModel) else None
        yield {
            "method": method.name,
            "genes": names[fit.genes].tolist(),
            "cmse": cmse(fit.genes for _ in training) / mean_only,
            "nested": cmse(method.fit(problem).genes for problem in training) / mean_only,
            **(posterior_of(mixed, names, settings.answer.fdr) if mixed else {}),
        }
        predicted = method.predict_from_all(whole, [folds == k for k in range(len(training))])
        if predicted is not None:
            errors = HeldOutErrors((y - predicted) ** 2, folds)
            yield {"method": "all_genes", "nested": errors.mean / mean_only}
    if with_susie:
        yield {"method": "susieR", "genes": names[susie_genes(whole)].tolist()}


def posterior_of(fit, names, fdr):
    best = np.argsort(-fit.probabilities, kind="stable")[:MOST_PROBABLE]
    return {
        "probabilities": {names[at]: fit.probabilities[at] for at in best},
        "found": {
            names[at]: fit.scan.z_scores[at] for at in np.flatnonzero(fit.scan.q_values <= fdr)
        },
        "chains_agree": fit.chains_agree,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path, help="the other cohort")
    parser.add_argument("--targets", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--methods", nargs="+", help="by default, those of the default run")
    parser.add_argument("--susie", type=int, default=60, help="targets for susieR, which is slow")
    add_run_options(parser, "replication")
    arguments = parser.parse_args()
    if not arguments.table.exists():
        parser.error(f"{arguments.table} does not exist. docs/validation.md describes one.")
    discovery, other = load_cohorts(arguments.table)
    shared = counterparts(discovery, other)
    print(f"{len(shared):,} genes are shared with {len(other.matrix.samples)} samples.")
    if not arguments.reprint:
        if arguments.susie and not has_r_packages("susieR"):
            arguments.susie = 0
        usable = [gene for gene, name in shared.items() if np.ptp(other.matrix.columns_of([name]))]
        targets = random_stream(arguments.seed, "replication targets").permutation(usable).tolist()
        work = partial(select_for_target, arguments=arguments)
        tasks = enumerate(targets[: arguments.targets])
        save_outcomes(work, tasks, arguments.outcomes, arguments.processes)
    judge = Judge(discovery, other)
    for n, outcomes in load_outcomes(arguments.outcomes).groupby("n"):
        print(f"\n## {n} tumours, {outcomes['target'].nunique()} targets")
        print_prediction(outcomes)
        print_lists(outcomes, judge)
        print_scan(outcomes, judge)


if __name__ == "__main__":
    main()
