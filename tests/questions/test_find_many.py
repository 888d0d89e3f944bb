import numpy as np
import pandas as pd
import pytest
from support.tumours import study_of, tumours

from prodselect.core.errors import InputError


@pytest.fixture(scope="module")
def study():
    return study_of(tumours(1, 150), tumours(2, 150))


def test_it_maps_each_target_to_the_answer_of_find(study):
    question = {"adjust_for": ["GATA3"], "where": {"GATA3": "> 25th percentile"}}
    answers = study.find_many(["NBR1", "PGAP1"], **question)
    assert list(answers) == list(answers.table) == ["NBR1", "PGAP1"]
    for target, answer in answers.items():
        pd.testing.assert_frame_equal(answer.genes, study.find(target, **question).genes)
        z = answers.table[target].dropna()
        assert z.to_dict() == answer.genes["combined_z"].to_dict()
    assert "GATA3" not in answers.table.index
    footnote = " ".join(answers.plot.heatmap().texts[0].get_text().split())
    assert "GATA3 > 25th percentile. The analysis is adjusted for GATA3." in footnote


def test_the_overlap_counts_shared_partners_and_their_signs(study):
    answers = study.find_many(["DTL", "PGAP1", "GATA3"])
    shared = set(answers["DTL"].layers.partners) & set(answers["PGAP1"].layers.partners)
    pair, *others = answers.overlap.itertuples()
    assert set(pair.genes.split(",")) == shared >= {"BRCA1", "NBR1"}
    assert (pair.shared, pair.same_sign) == (len(shared), 0)
    assert np.isclose(pair.jaccard, pair.shared / (pair.partners_a + pair.partners_b - pair.shared))
    assert [other.shared for other in others] == [0, 0]
    assert set(answers.table.index[: len(shared)]) == shared
    assert f"DTL and PGAP1 ({len(shared)})" in str(answers)


@pytest.mark.parametrize(
    ("targets", "message"),
    [(["DTL", "XX1", "XX2"], "(?s)XX1.*XX2"), (["DTL", "dtl"], "Several targets"), ([], "targets")],
)
def test_every_faulty_target_is_named_at_once(study, targets, message):
    with pytest.raises(InputError, match=message):
        study.find_many(targets)


def test_find_points_to_it(study):
    with pytest.raises(InputError, match="find_many"):
        study.find(["DTL", "NBR1"])
