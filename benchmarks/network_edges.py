"""Compare the network's edges with other methods', at equal numbers of edges.

Targets are drawn at random from the bundled tumours' genes that another cohort has too. An edge is
judged in that cohort, and by whether its two genes are in one protein complex.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from cohorts import bundled_tumours, counterparts, other_cohort
from markdown_table import print_table
from r_packages import has_r_packages
from scipy import stats
from sklearn.ensemble import RandomForestRegressor

from prodselect.regression.mixed.scores import normal_scores
from prodselect.regression.mixed.shared import SharedModel
from prodselect.regression.scaling import standardize_columns
from prodselect.regression.subspaces import leading_components, project_out

TREES, BEST = 300, 10


def correlations(columns, targets, components=0):
    columns = standardize_columns(columns)[0]
    if components:
        columns = standardize_columns(
            project_out(columns, leading_components(columns, components)[1])
        )[0]
    return columns[:, targets].T @ columns / len(columns)


def wgcna(X, targets):
    with tempfile.TemporaryDirectory() as folder:
        for name, values in {"X": X.T, "samples": len(X), "targets": targets}.items():
            np.ascontiguousarray(values, np.float64).tofile(Path(folder, name))
        script = Path(__file__).parent / "peers/wgcna.R"
        subprocess.run(["Rscript", script, folder], check=True, stdout=subprocess.DEVNULL)
        return np.fromfile(Path(folder, "overlap")).reshape(len(targets), -1)


def forests(X, targets):
    """As in GENIE3: each gene's importance in a random forest for the standardized target."""
    X, importances = standardize_columns(X)[0], []
    for target in targets:
        forest = RandomForestRegressor(TREES, max_features="sqrt", random_state=0, n_jobs=-1)
        forest.fit(np.delete(X, target, axis=1), X[:, target])
        importances.append(np.insert(forest.feature_importances_, target, 0))
    return np.array(importances)


def edge_scores(X, targets, model):
    """By method, a signed score for each target and gene. Unsigned methods take Spearman's sign."""
    spearman = correlations(stats.rankdata(X, axis=0), targets)
    yield "`mixed_model`", np.array([model.scan(target).z_scores for target in targets])
    yield "Spearman correlation", spearman
    for count in 10, 20:
        yield f"{count} components removed", correlations(normal_scores(X), targets, count)
    if has_r_packages("WGCNA"):
        yield "WGCNA", np.sign(spearman) * wgcna(X, targets)
    yield "Random forests", np.sign(spearman) * forests(X, targets)


def in_one_complex(path, symbols, targets):
    together, position = (
        np.zeros((len(targets), len(symbols)), bool),
        dict(zip(symbols, range(len(symbols)), strict=True)),
    )
    for line in path.read_text().splitlines():
        members = [position[name] for name in line.split("\t")[2:] if name in position]
        together[np.ix_(np.isin(targets, members), members)] = True
    return together


def judged(label, scores, chosen, elsewhere, together):
    row = {"Method": label, "Edges": f"{chosen.sum():,}"}
    for name, (r, n) in elsewhere.items():
        bar = stats.t.isf(0.01, n - 2)
        holds = np.sign(scores) * r > bar / np.sqrt(n - 2 + bar**2)
        row[name] = f"{holds[chosen].mean():.0%}"
    return row | {"In one complex": together[chosen].sum()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path, help="the other cohort")
    parser.add_argument("complexes", type=Path, help="a GMT file")
    parser.add_argument("--targets", type=int, default=200)
    arguments = parser.parse_args()
    ours, theirs = bundled_tumours(), other_cohort(arguments.table)
    shared = counterparts(ours, theirs)
    genes = [gene for gene in shared if not ours.index.twins_of(gene)]
    X, Y = ours.matrix.columns_of(genes), theirs.matrix.columns_of([shared[gene] for gene in genes])
    targets = np.random.default_rng(1).choice(len(genes), arguments.targets, replace=False)
    elsewhere = {
        name: (correlations(normal_scores(Y), targets, count), len(Y) - count)
        for name, count in {"Replicate": 0, "Beyond 20 components": 20}.items()
    }
    symbols = [ours.index.genes[gene].current_symbol or gene for gene in genes]
    together = in_one_complex(arguments.complexes, symbols, targets)
    model = SharedModel(X, None, True, None, None)
    count = sum(np.sum(model.scan(target).q_values <= 0.05) for target in targets)
    overall, each = [], []
    for label, scores in edge_scores(X, targets, model):
        sizes = np.abs(scores)
        sizes[np.arange(targets.size), targets] = 0
        strongest = sizes >= np.partition(sizes, -count, axis=None)[-count]
        overall.append(judged(label, scores, strongest, elsewhere, together))
        best = sizes >= np.partition(sizes, -BEST)[:, [-BEST]]
        each.append(judged(label, scores, best, elsewhere, together))
    print_table(
        f"The strongest edges of {targets.size} targets among {len(genes):,} genes", overall
    )
    print_table(f"Each target's best {BEST}", each)


if __name__ == "__main__":
    main()
