"""What a link says, and what it refuses."""

import pickle

import numpy as np
import pandas as pd
import pytest
from support.links import RELAPSE, paired_cohort, study_of
from support.tumours import BROAD, PARTNERS, tumours

from prodselect import Study
from prodselect.cli.main import main
from prodselect.core.errors import InputError
from prodselect.link.data import LinkData
from prodselect.storage.json_files import from_json, to_json

PARTNER, UNRELATED = PARTNERS[0], tumours(1).columns[8]
WEAK, FOLLOWER = tumours(1).columns[7], tumours(1).iloc[:, 6:].var().idxmax()  # of the pattern


def with_sheet(frame, seed=0):
    rng, n = np.random.default_rng(seed), len(frame)
    score = (frame["BRCA1"] - 8).to_numpy()
    sheet = {"months": rng.exponential(np.exp(-score)).round(3), "event": rng.random(n) < 0.7}
    sheet |= {"er": np.where(score + rng.normal(size=n) > 0, "positive", "negative")}
    return frame, pd.DataFrame(sheet | {"age": rng.integers(30, 80, n)}, frame.index)


@pytest.fixture(scope="module")
def study():
    return study_of(with_sheet(tumours(1), 1), with_sheet(tumours(2), 2))


def rows(link, model):
    return link.table.query("model == @model and measure != 'spearman'").set_index("cohort")


@pytest.mark.parametrize("target", ["BRCA1", RELAPSE, {"name": "er", "field": "er"}])
@pytest.mark.parametrize("adjust_for", [[], ["age", UNRELATED]])
def test_beyond_the_patterns_it_says_what_the_answer_does(study, target, adjust_for):
    answer = study.find(target, adjust_for=adjust_for)
    z = rows(study.link(target, PARTNER, adjust_for=adjust_for), "beyond_patterns")["z"]
    expected = answer.evidence.query("gene == @PARTNER").set_index("cohort")["z"]
    assert z[["a", "b"]].tolist() == pytest.approx(expected[["a", "b"]].tolist())
    assert z["fixed"] == pytest.approx(answer.genes.at[PARTNER, "combined_z"])


def test_a_variable_that_is_no_gene_is_tested_as_a_gene_would_be():
    frame, sheet = with_sheet(tumours(1))
    whole = study_of((frame, sheet)).link(RELAPSE, PARTNER)
    moved = study_of((frame.drop(columns=PARTNER), sheet.assign(protein=frame[PARTNER])))
    z = rows(moved.link("protein", RELAPSE), "beyond_patterns").at["a", "z"]
    assert z == pytest.approx(rows(whole, "beyond_patterns").at["a", "z"], rel=0.05)
    assert z > 2


def test_the_verdict_tells_a_partner_from_a_shared_pattern_and_from_nothing(study):
    assert "share, the link holds" in study.link("BRCA1", PARTNER).verdict
    broad = study.link(FOLLOWER, BROAD).verdict
    assert f"with {FOLLOWER}" in broad.partition(":")[0]
    assert "share, the link is no longer shown" in broad
    nothing = study.link("BRCA1", UNRELATED).verdict
    assert nothing.startswith("No link is shown")
    assert nothing.endswith("so it does not stand out.")
    adjusted = study.link(RELAPSE, PARTNER, adjust_for=["BRCA1"]).verdict
    assert adjusted.startswith(f"The event of relapse comes earlier where {PARTNER} is higher")
    assert "Adjusted for BRCA1, the link is no longer shown" in adjusted


def test_the_share_of_genes_is_that_of_their_correlations():
    frame = tumours(1)
    (background,) = study_of(with_sheet(frame)).link("BRCA1", WEAK).backgrounds
    sizes = frame.corrwith(frame["BRCA1"]).abs().drop("BRCA1")
    assert background.tried == 398
    assert background.as_strong == (sizes > sizes[WEAK]).sum() > 0


def test_a_signature_is_set_among_random_ones_and_not_fairly_against_its_own_gene(study):
    signature = {"name": "near", "genes": [PARTNER, "NBR1", "BECN1"]}
    link = study.link(signature, "BRCA1")
    assert "Of 1,000 random signatures of 3 genes" in link.verdict
    random = study.link({"name": "any", "genes": list(tumours(1).columns[8:13:2])}, "BRCA1")
    assert link.backgrounds[0].share < 0.2 < 0.5 < random.backgrounds[0].share
    assert not link.warnings
    assert "no fair test" in study.link(signature, "NBR1").warnings[0]
    assert "could not be tested beyond" not in study.link(signature, RELAPSE).verdict


def test_opposite_cohorts_are_not_hidden():
    first, second = tumours(1, 200), tumours(2, 40)
    second[PARTNER] = 16 - second[PARTNER]
    link = study_of(with_sheet(first), with_sheet(second)).link("BRCA1", PARTNER)
    assert rows(link, "plain").at["fixed", "p_value"] < 1e-4
    assert link.verdict.startswith("The cohorts disagree")
    assert "one way in a and the other way in b" in link.warnings[0]


def test_a_link_that_a_few_samples_make_gets_a_warning():
    frame = tumours(1)
    frame.iloc[:1, [8, 10]] += 15
    link = study_of(with_sheet(frame)).link(*frame.columns[[8, 10]])
    assert any("not so in their ranks" in warning for warning in link.warnings)


def test_a_cohort_without_a_variable_is_left_out_and_named():
    frame, sheet = with_sheet(tumours(2))
    study = study_of(with_sheet(tumours(1)), (frame, sheet[["age"]]))
    link = study.link("BRCA1", "er")
    assert link.warnings == ["Left b out, because it has no field er."]
    assert rows(link, "plain")["estimate"].to_dict().keys() == {"a", "fixed", "random"}
    assert rows(link, "plain")["low"].nunique() == 1
    link = study.link("BRCA1", PARTNER, adjust_for=["er"])
    assert "b" in rows(link, "plain").index.difference(rows(link, "adjusted").index)
    assert link.warnings[0].startswith("Left b out of the adjusted link")


def test_where_gives_the_link_of_tables_cut_by_hand(study):
    both = with_sheet(tumours(1), 1), with_sheet(tumours(2), 2)
    cut = study_of(*((f[s["age"] < 60], s[s["age"] < 60]) for f, s in both))
    chosen = study.link(RELAPSE, PARTNER, where={"age": "< 60"})
    pd.testing.assert_frame_equal(
        chosen.table, cut.link(RELAPSE, PARTNER).table.assign(where="age < 60")
    )
    assert "with age < 60" in chosen.verdict


@pytest.mark.parametrize("first", ["BRCA1", "er", RELAPSE])
def test_further_samples_of_the_same_patients_add_nothing(first):
    frame, sheet = with_sheet(tumours(1, 60))
    noise = 0.05 * np.random.default_rng(0).normal(size=frame.shape)
    sheet["patient"], names = frame.index, [f"T{k}" for k in range(120)]
    twice = pd.concat([frame + noise, frame - noise]), pd.concat([sheet, sheet])
    ours = study_of([table.set_axis(names) for table in twice]).link(first, PARTNER)
    pd.testing.assert_frame_equal(ours.table, study_of((frame, sheet)).link(first, PARTNER).table)
    assert "averaged the 120 samples over their 60 patients" in " ".join(repr(ours).split())


def test_a_level_without_events_keeps_a_finite_ratio_and_its_log_rank_test():
    frame, sheet = with_sheet(tumours(2))
    sheet["event"] &= sheet["er"] == "positive"
    link = study_of((frame, sheet)).link("er", RELAPSE)
    assert link.verdict.startswith("The event of relapse comes earlier where er is positive")
    assert link.tests.query("test == 'log_rank' and cohort == 'a'")["p_value"].item() < 1e-4
    assert any("Firth's penalty" in warning for warning in link.warnings)


def test_patients_whose_levels_differ_are_left_out_whatever_the_order_of_their_samples():
    frame, sheet = with_sheet(tumours(1, 120))
    sheet["patient"] = [*range(100), *range(20)]
    sheet.loc[sheet.index[:20], "er"], sheet.loc[sheet.index[100:], "er"] = "positive", "negative"
    expected = study_of((frame[20:100], sheet[20:100])).link("er", PARTNER).table
    for step in 1, -1:
        link = study_of((frame[::step], sheet[::step]), resampling={"group": "patient"})
        pd.testing.assert_frame_equal((link := link.link("er", PARTNER)).table, expected)
        assert "left out 20 patients whose samples differ" in link.warnings[0]


def test_a_paired_link_counts_only_the_patients_with_both_levels():
    frame, sheet = paired_cohort(np.random.default_rng(0))
    study = study_of((frame[2:], sheet[2:].assign(odd=np.arange(118) % 3 == 0)))
    assert rows(study.link("treated", "D"), "plain").loc["a", "samples"] == 58
    with pytest.raises(InputError, match="once it has left out 30 patients whose samples differ"):
        study.link("treated", "odd")


def test_the_loss_of_samples_is_not_blamed_on_the_adjustment():
    frame, sheet = with_sheet(tumours(1, 300, effect=0.25))
    sheet["noise"] = np.r_[np.random.default_rng(0).normal(size=12), [np.nan] * 288]
    link = study_of((frame, sheet)).link("BRCA1", PARTNER, adjust_for="noise")
    assert "is not shown, but neither is it without that" in link.verdict
    assert link.complete_cases["samples"].tolist() == [12] * 3


def test_a_standard_deviation_that_batches_inflate_and_unlike_units_are_warned_of():
    frame, sheet = with_sheet(tumours(1))
    batches = frame.add(np.arange(100) % 2 * 4, axis=0), sheet.assign(batch=["x", "y"] * 50)
    link = study_of(batches, covariates=["batch"]).link("BRCA1", RELAPSE)
    assert any("lies between datasets or covariates" in text for text in link.warnings)
    assert "without covariates" in link.verdict
    other, in_days = with_sheet(tumours(2))
    link = study_of((frame, sheet), (other, in_days.eval("age = 365 * age"))).link("er", "age")
    assert any("If the units differ" in text for text in link.warnings)


@pytest.mark.parametrize(
    ("first", "second", "question", "message"),
    [
        ("BRCA1", "brca1", {}, "made of the same values"),
        (RELAPSE, RELAPSE | {"name": "late", "time": "age"}, {}, "both times to an event"),
        ("BRCA1", "BRCAA1", {}, "neither a field of the samples nor a gene"),
        ("BRCA1", PARTNER, {"adjust_for": [PARTNER]}, "would leave nothing of it"),
        ("BRCA1", PARTNER, {"where": {"age": "> 77"}}, "needs 10"),
        ("BRCA1", ["a", "b"], {}, "links"),
    ],
)
def test_a_link_that_means_nothing_is_refused(study, first, second, question, message):
    with pytest.raises(InputError, match=message):
        study.link(first, second, **question)


def test_no_cohort_may_have_the_name_of_a_pooled_row():
    with pytest.raises(InputError, match="pooled rows that are called fixed"):
        Study({"fixed": tumours(1)}, gene_sets=[], geo={"offline": True}).link("BRCA1", PARTNER)


def test_a_small_panel_gets_a_warning_and_no_share_of_genes():
    link = study_of(with_sheet(tumours(1).iloc[:, :10])).link("BRCA1", PARTNER)
    assert link.warnings[0].startswith("Among only 10 genes")
    assert not link.backgrounds


def test_a_link_survives_json_and_a_pickle(study):
    link = study.link(RELAPSE, "er", adjust_for=["age"])
    public = {key: value for key, value in vars(link).items() if not key.startswith("_")}
    back = from_json(to_json(LinkData(**public)), LinkData)
    pd.testing.assert_frame_equal(back.tests, link.tests)
    assert (back.values, back.y.unit, back.x) == (link.values, "months", link.x)
    assert repr(pickle.loads(pickle.dumps(link))) == repr(link)


def test_the_command_counts_gaps_as_missing_and_spares_a_users_file(tmp_path, capsys):
    frame, sheet = with_sheet(tumours(1))
    frame.loc[frame.index[:3], PARTNER] = np.nan
    frame.T.to_csv(table := tmp_path / "genes.tsv", sep="\t")
    sheet.to_csv(tmp_path / "sheet.csv", index_label="sample")
    relapse = "{name: relapse, time: months, event: event}"
    words = ["link", "--adjust-for", "age", relapse, PARTNER, str(table), "--where", "age>0"]
    words += ["--sample-sheet", str(tmp_path / "sheet.csv"), "--set", "geo.offline=true"]
    assert main([*words, "--output", str(tmp_path / "out")]) == 0
    assert "Adjusted for age, the link holds" in " ".join(capsys.readouterr().out.split())
    path = tmp_path / f"out/links/relapse_{PARTNER}/link.tsv"
    assert set(pd.read_csv(path, sep="\t")["samples"]) == {97}
    path.write_text("mine")
    assert main([*words, "--output", str(tmp_path / "out")]) == 1
    assert "did not write" in capsys.readouterr().err
    assert path.read_text() == "mine"
