"""What users pickled with a released version loads, and works as it did."""

import gzip
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from support.runs import planted_cohort

import prodselect

RELEASED = Path(__file__).parents[1] / "data/released"
STUDY = RELEASED / "380d658-study.pickle.gz"


def selectors_of(release):
    return pickle.loads((RELEASED / f"{release}.pickle").read_bytes())


@pytest.fixture
def stored(in_tmp_path):
    """A study, its cohorts, and what its answers printed. The files that it read are gone."""
    return pickle.loads(gzip.decompress(STUDY.read_bytes()))


@pytest.mark.parametrize("release", ["9ab4e71", "79b9c83", "380d658"])
def test_selectors_pickled_by_a_release_transform_and_fit(release):
    X = planted_cohort().T
    y = X.pop("BRCA1")
    *selectors, path = selectors_of(release)
    assert path.sizes[-1] > 0
    for selector in selectors:
        kept = list(selector.get_feature_names_out())
        assert selector.transform(X).shape == (40, len(kept))
        assert {"G1", "G2"} <= set(kept)
        assert list(selector.fit(X, y).get_feature_names_out()) == kept


@pytest.mark.parametrize("release", ["79b9c83", "380d658"])
def test_a_pickled_mixed_model_keeps_its_evidence(release):
    _, selector, _ = selectors_of(release)
    assert isinstance(selector, prodselect.MixedModelSelector)
    assert selector.z_scores_[0] > 0 > selector.z_scores_[1]
    assert (selector.q_values_[:2] < 0.05).all()
    assert (selector.probabilities_[:2] > 0.5).all()
    assert {0, 1} <= {column for found in selector.credible_sets_ for column in found}


def findings(summary):
    """The layers' paragraphs. The made-up rows are no longer called genes."""
    text = " ".join(str(summary).split()).replace(" row", " gene").replace(" at all", "")
    return re.findall(r"(?:Broad|Partners|Subgroups): .*?(?= [A-Z]\w+: (?:\d|No|T|R|L|S)|$)", text)


def test_a_pickled_answer_prints_and_writes_its_page(stored):
    for answer, printed in stored["answers"].items():
        assert type(answer) is prodselect.Answer
        assert findings(answer) == findings(printed) != []
        assert str(answer) == str(pickle.loads(pickle.dumps(answer)))
        assert "too small for the mixed model" in " ".join(answer.warnings)
    answer, _ = stored["answers"]
    answer.to_html("page.html")
    assert answer.symbol_of("G1") in Path("page.html").read_text("utf-8")


def test_a_pickled_answer_saves_its_figures_and_shows_itself(stored):
    answer, _ = stored["answers"]
    answer.save("out")
    assert "G1" in Path("out/figures", answer.target, "forest.svg").read_text("utf-8")
    assert "G1" in answer._repr_html_()


def test_a_pickled_study_gives_its_answers_again(stored):
    study, questions = stored["study"], [("BRCA1", "er"), ({"name": "age", "field": "age"},)]
    assert "equal_length=7" in repr(study.settings)
    for question, (then, printed) in zip(questions, stored["answers"].items(), strict=True):
        now = study.find(*question)
        assert findings(now) == findings(printed)
        assert vars(now).keys() >= vars(then).keys()
        for table in "genes", "evidence", "gene_sets", "cohorts":
            old = getattr(then, table)  # what is sampled may differ between processors
            old = old.drop(columns=old.filter(regex="probability|credible").columns)
            pd.testing.assert_frame_equal(getattr(now, table)[old.columns], old, atol=1e-5)
    assert "BRCA1" in pickle.loads(pickle.dumps(study)).find("G1").layers.partners


def test_a_pickled_cohort_keeps_its_samples_and_values(stored):
    first, _ = stored["cohorts"]
    assert [sample.value("age") for sample in first.members] == list(map(str, range(40)))
    row = first.matrix.values[first.matrix.genes.index("G1")]
    assert row == pytest.approx(planted_cohort(40, 20).loc["G1"].to_numpy())


@pytest.mark.slow
def test_a_pickle_loads_in_a_program_that_has_imported_nothing_of_ours():
    program = "import pickle; print(pickle.loads(b'cprodselect.answer.answer\\nAnswer\\n.'))"
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.strip() == str(prodselect.Answer)
