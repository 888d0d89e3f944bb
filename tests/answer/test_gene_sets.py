import gzip

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats
from support.tumours import gene_names, shuffled, study_of, tumours

from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.gene_sets import score_sets
from prodselect.answer.layers import layers_of
from prodselect.genes.catalog import human_genes
from prodselect.targets.gene import GeneTarget

NAMES = [g for g in gene_names(400)[6::2] if human_genes().approved(g).chromosome != "17"]
SETS = {
    "module": NAMES[:12],
    "most of it": NAMES[2:14],
    "one gene": ["DTL", *NAMES[20:25]],
    "the arm": ["BRCA1", "NBR1", "BECN1", *NAMES[30:36]],
    "too small": NAMES[:4],
    **{f"noise {k}": NAMES[40 + 8 * k : 48 + 8 * k] for k in range(12)},
}


def with_module(seed):
    """Each gene of the module follows BRCA1 too weakly to be found alone."""
    frame = tumours(seed, 120)
    frame[NAMES[:12]] += 0.12 * (frame[["DTL"]].to_numpy() - 8)
    return frame


@pytest.fixture
def gmt(tmp_path):
    lines = ("\t".join([name, "about", *genes]) + "\r\n" for name, genes in SETS.items())
    (tmp_path / "mine.gmt.gz").write_bytes(gzip.compress("".join(lines).encode("utf-8-sig")))
    return [tmp_path / "mine.gmt.gz"]


def test_a_module_is_found_once_and_a_set_that_one_gene_carries_says_so(gmt):
    answer = study_of(*map(with_module, range(4)), gene_sets=gmt).find("BRCA1")
    sets = answer.gene_sets.set_index("set")
    assert set(sets.query("confirmed").index) == {"module", "most of it", "one gene"}
    assert sets.loc["module", "theme"] == sets.loc["most of it", "theme"]
    assert len(answer.layers.gene_sets) == 1
    assert sets["carried_by"][sets["carried_by"] != ""].to_dict() == {"one gene": "DTL"}
    assert "one gene" not in str(answer).replace("one or two genes", "")
    assert sets.loc["the arm", "genes"] == 6
    assert "too small" not in sets.index


def write_sets(path, sets):
    path.write_text("".join("\t".join([f"set {k}", "-", *s]) + "\n" for k, s in enumerate(sets)))
    return [path]


def test_two_true_partners_among_unrelated_genes_rarely_make_a_theme(tmp_path):
    frames, rng = [tumours(seed) for seed in range(2)], np.random.default_rng(0)
    for frame in frames:
        frame["PGAP1"] = 16 - frame["PGAP1"]  # so that both partners rise
    sets = [["DTL", "PGAP1", *rng.choice(NAMES, 3 + k % 12, replace=False)] for k in range(200)]
    answer = study_of(*frames, gene_sets=write_sets(tmp_path / "a.gmt", sets)).find("BRCA1")
    found = answer.gene_sets.query("confirmed")
    assert len(found) > 100
    assert (found["theme"] != "").mean() < 0.05
    assert set(",".join(found["carried_by"]).split(",")) - {""} == {"DTL", "PGAP1"}


def test_random_sets_rarely_give_the_broad_layer_a_theme_and_a_true_one_does(tmp_path):
    """The planted genes correlate far more than the rest, as a few genes often do."""
    frame, rng = tumours(1, 300), np.random.default_rng(0)
    genes = list(frame)[1:]
    rising = frame[genes].corrwith(frame["BRCA1"]).nlargest(20).index
    sets = [rising, *(rng.choice(genes, 5 + k % 20, replace=False) for k in range(20_000))]
    answer = study_of(frame, gene_sets=write_sets(tmp_path / "a.gmt", sets)).find("BRCA1")
    assert (answer.layers.rising_themes, answer.layers.falling_themes) == (["set 0"], [])
    scores, named = answer.gene_sets.query("set != 'set 0'").sample(frac=1, random_state=0), 0
    for start in range(0, 20_000, 200):
        some = scores.iloc[start : start + 200]
        layers = layers_of(answer.genes, some, answer.cohorts, None, 0.05, True)
        named += bool(layers.rising_themes or layers.falling_themes)
    assert named <= 7


def test_a_sets_z_is_that_of_dense_generalized_least_squares(gmt):
    frame = with_module(1).iloc[:, :130]  # too few genes for any pattern to be removed whole
    study = study_of(frame, gene_sets=gmt, mixed_model={"ranks": False})
    h = (
        CohortSet(study.cohorts, study.settings.answer)
        .scan(GeneTarget("BRCA1"))[1]
        .scans[0]
        .tests.h
    )
    values = linalg.null_space(np.ones((1, 120))).T @ stats.zscore(frame)
    V = h * values[:, 1:] @ values[:, 1:].T / 129 + (1 - h) * np.eye(119)
    white = pd.DataFrame(linalg.solve(linalg.cholesky(V, lower=True), values), None, frame.columns)
    white /= np.linalg.norm(white, axis=0)
    ours = study.find("BRCA1").gene_sets.set_index("set")["z"]
    for name in "module", "noise 0":
        score = white[SETS[name]].sum(axis=1)
        r = score @ white["BRCA1"] / np.linalg.norm(score)
        assert ours[name] == pytest.approx(
            stats.norm.ppf(stats.t.cdf(r * (118 / (1 - r**2)) ** 0.5, 118))
        )


def test_sets_of_correlated_genes_are_rarely_found_for_a_shuffled_target(gmt):
    frame = tumours(1, 60)
    for genes in SETS.values():
        frame[genes] += np.random.default_rng(len(genes[0]) + ord(genes[1][0])).normal(size=(60, 1))
    noise = {f"N{k}": shuffled(frame, seed=k)["BRCA1"] for k in range(150)}
    study = study_of(pd.concat([frame, pd.DataFrame(noise)], axis=1), gene_sets=gmt)
    prepared, hits = CohortSet(study.cohorts, study.settings.answer), 0
    for name in noise:
        evidence = prepared.scan(GeneTarget(name))[1]
        hits += (score_sets(prepared.gene_sets, evidence)["q_value"] <= 0.05).any()
    assert hits <= 0.07 * 150


def test_sets_may_name_genes_by_ids_and_old_symbols(tmp_path):
    (tmp_path / "ids.gmt").write_text(
        "mine\tGO:1\t51514\tpgap1\tC10orf1x\tHDR\t" + "\t".join(NAMES[:3])
    )
    sets = study_of(tumours(1), gene_sets=tmp_path / "ids.gmt").find("NBR1").gene_sets
    assert sets[["set", "name"]].to_numpy().tolist() == [["GO:1", "mine"]]
    assert sets["genes"][0] >= 5


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ("a,b,c,d\n", "Line 1 of .*separated by tabs"),
        ("\n", "holds no gene set"),
        (None, "does not exist"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, content, fault):
    if content:
        (tmp_path / "bad.gmt").write_text(content)
    with pytest.raises(ValueError, match=fault):
        study_of(tumours(1, 20, 20), gene_sets=[tmp_path / "bad.gmt"])
