import numpy as np
import pandas as pd
import pytest
from support.tumours import BROAD, study_of, tumours

from prodselect.answer.cohort_set import CohortSet
from prodselect.config.question import Condition, Question
from prodselect.core.errors import InputError
from prodselect.targets.gene import GeneTarget

A, B = tumours(1, 150, 300), tumours(2, 150, 300)
CAUSE, FOLLOWER = A.columns[[6, 8]]


def confounded(frame, seed):
    """A skewed gene drives both BRCA1 and a gene that has nothing else in common with it."""
    cause = np.random.default_rng(seed).exponential(size=len(frame))
    return frame.assign(
        **{CAUSE: cause, "BRCA1": frame["BRCA1"] + cause, FOLLOWER: frame[FOLLOWER] + 3 * cause}
    )


def sheets(**fields):
    return {name: pd.DataFrame(fields, frame.index) for name, frame in {"a": A, "b": B}.items()}


def test_it_says_which_findings_it_removed_and_which_outlast_it():
    study = study_of(confounded(A, 0), confounded(B, 1))
    plain, answer = study.find("BRCA1"), study.find("BRCA1", adjust_for=[CAUSE])
    before = {*plain.layers.partners, *plain.layers.neighbours} - {CAUSE}
    assert answer.layers.removed == [FOLLOWER]
    assert set(answer.layers.outlasting) == before - {FOLLOWER} >= {"DTL", "NBR1"}
    assert FOLLOWER in answer.layers.broad_removed
    assert answer.gene(FOLLOWER)["unadjusted_z"] == plain.gene(FOLLOWER)["combined_z"]
    assert CAUSE in plain.genes.index.difference(answer.genes.index)
    assert f"Removed: {FOLLOWER}." in str(answer)
    assert f"(adjusted for {CAUSE})" in " ".join(str(answer).split())


def test_a_gene_or_a_field_is_adjusted_for_as_a_covariate_is():
    site = ["north", "south", "east"] * 50
    samples = {
        k: pd.DataFrame({"level": f[BROAD], "site": site})
        for k, f in zip("ab", (A, B), strict=True)
    }
    without = (frame.drop(columns=BROAD) for frame in (A, B))
    expected = study_of(*without, samples=samples, covariates=["level", "site"]).find("BRCA1")
    answer = study_of(A, B, samples=samples).find("BRCA1", adjust_for=[BROAD, "site"])
    assert np.allclose(answer.genes["combined_z"], expected.genes["combined_z"])


def test_samples_without_a_value_are_left_out_of_both_answers():
    ages = ["unknown" if k < 50 else k for k in range(150)]
    answer = study_of(A, B, samples=sheets(age=ages)).find("BRCA1", adjust_for="age")
    expected = study_of(A[50:], B[50:]).find("BRCA1").genes["combined_z"]
    assert np.allclose(answer.genes["unadjusted_z"], expected[answer.genes.index])
    assert "left out 50 of 150 samples" in answer.warnings[0]
    assert "100 of 150 samples" in str(answer)


def test_a_cohort_that_lacks_a_gene_is_left_out_with_a_warning():
    answer = study_of(A, B.drop(columns=BROAD)).find("BRCA1", adjust_for=[BROAD])
    (warning,) = answer.warnings
    assert warning.startswith("Left out b, because it cannot be adjusted: it does not measure")
    assert set(answer.evidence["cohort"]) == {"a"}


def test_the_genes_of_a_signature_and_a_copy_of_a_gene_are_no_candidates():
    study, both = study_of(A.assign(TWIN=A[BROAD])), {"name": "both", "genes": ["DTL", "NBR1"]}
    answer = study.find("BRCA1", adjust_for=[both, BROAD])
    assert set(A) - set(answer.genes.index) == {"BRCA1", "DTL", "NBR1", BROAD}
    assert "TWIN" not in answer.genes.index
    assert "removes a part of it" in study.find("DTL", adjust_for=[both]).warnings[0]
    assert study.find(both, adjust_for=["DTL"]).layers.is_tested


def test_a_bare_name_is_a_field_unless_it_is_an_approved_symbol_as_spelt():
    study = study_of(A, B, samples=sheets(gata3=["low", "high"] * 75))
    assert BROAD in study.find("BRCA1", adjust_for=["gata3"]).genes.index
    answer = study.find("BRCA1", adjust_for=pd.Index(["GATA3"]))
    assert BROAD not in answer.genes.index
    assert "For the samples' field, write gata3" in answer.warnings[0]
    assert study_of(A).find("BRCA1", adjust_for=["gata3"]).adjusted_for == ("GATA3",)


def test_a_word_that_is_an_alias_is_not_taken_for_its_gene():
    study = study_of(A.rename(columns={CAUSE: "AMACR", FOLLOWER: "ERBB2"}))
    assert study.find(BROAD, adjust_for=["her2"]).adjusted_for == ("ERBB2",)
    with pytest.raises(InputError, match="It is an alias of the gene AMACR"):
        study.find(BROAD, adjust_for=["race"])


def test_a_part_with_a_level_for_each_sample_is_left_out_alone():
    sheet = {"series": ["x"] * 146 + ["y"] * 4, "kind": [*"ab" * 73, *"abcd"]}
    study = study_of(A, samples={"a": pd.DataFrame(sheet, A.index)}, split_by="series")
    assert study.find(BROAD, adjust_for=["kind"]).cohorts["samples"].tolist() == [146, 0]


def test_a_gene_that_could_not_be_tested_is_not_called_removed():
    answer = study_of(A, samples={"a": A[["BRCA1"]].add_prefix("of_")}).find(
        "BRCA1", adjust_for="of_brca1"
    )
    assert (answer.layers.is_tested, answer.layers.removed) == (False, [])


def test_numbers_that_may_be_batches_are_warned_of_until_they_are_called_categorical():
    study = study_of(A, B, samples=sheets(batch=[1, 2, 3] * 50, run=list("xyz") * 50))
    assert "set its categorical to true" in study.find("BRCA1", adjust_for=["batch"]).warnings[0]
    labels = {"name": "batch", "field": "batch", "categorical": True}
    answer, expected = (study.find("BRCA1", adjust_for=[each]) for each in (labels, "run"))
    assert answer.warnings == []
    assert np.allclose(answer.genes["combined_z"], expected.genes["combined_z"])


def test_what_never_varies_in_the_subgroup_does_no_harm():
    study, where = study_of(A, B, samples=sheets(er=[0, 1] * 75)), {"er": 0}
    expected = study.find(FOLLOWER, where=where).genes["combined_z"]
    for er in "er", {"name": "er", "field": "er", "level": 1}:
        assert np.allclose(
            study.find(FOLLOWER, where=where, adjust_for=[er]).genes["combined_z"], expected
        )


@pytest.mark.parametrize(
    ("variable", "message"),
    [
        ("brca1", "would leave nothing of it"),
        ("GATA33", "neither a field.*Did you mean GATA3"),
        ("sample", "150 levels"),
        ({"name": "os", "time": "age", "event": "er"}, "only be a target"),
        ({"name": "x", "field": "agee"}, "field 'agee'"),
        ({"name": "x", "feld": "age"}, "fit no kind"),
    ],
)
def test_a_faulty_one_is_refused(variable, message):
    study = study_of(A, B, samples=sheets(age=range(150), er=[0, 1] * 75))
    with pytest.raises(InputError, match=f"(?s){message}"):
        study.find("BRCA1", adjust_for=[variable])


@pytest.mark.parametrize("cohorts", [1, 2])
def test_targets_that_follow_only_what_is_adjusted_for_have_no_finding(cohorts):
    rng, names = np.random.default_rng(0), [f"NOISE{k}" for k in range(150)]
    frames = [
        frame.join(
            pd.DataFrame(rng.normal(size=(150, 150)), frame.index, names).add(frame[BROAD], axis=0)
        )
        for frame in (A, B)[:cohorts]
    ]
    study = study_of(*frames)
    question = Question((BROAD,), (Condition("DTL", ("> 25th percentile",)),))
    asked = CohortSet(study.cohorts, study.settings.answer).asked(question)
    adjusted, plain = (
        np.mean([(e.is_finding.any(), (e.plain_q_values <= 0.05).any()) for e in scans], axis=0)
        for scans in (
            [each.scan(GeneTarget(n))[1] for n in names] for each in (asked, asked.unadjusted)
        )
    )
    assert adjusted.max() <= 0.1
    assert plain[1] == 1
