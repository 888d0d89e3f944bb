"""Traits, survival and signatures, from sheets as people write them."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.analyses import Analysis
from support.tumours import tumours

from prodselect import Study
from prodselect.answer.cohort_set import CohortSet
from prodselect.cli.main import main
from prodselect.targets.registry import target_of
from prodselect.targets.view import TargetView

FRAME = tumours(1, 100, 200)
RNG = np.random.default_rng(0)
DRIVER = FRAME.columns[8]  # it follows no pattern
SCORE = FRAME[DRIVER] - 8 + 0.5 * RNG.normal(size=100)
IS_HIGH, GRADE = (SCORE > 0).to_numpy(), np.digitize(SCORE, [-0.5, 0.5])
HAS_EVENT = RNG.random(100) < 0.7


def either(no, yes, truth=IS_HIGH):
    return np.where(truth, yes, no)


SHEET = pd.DataFrame(
    {
        "Score": SCORE,
        "ER": either("Negative", "POSITIVE"),
        "signs": either("-", "+"),
        "coded": either("0:LIVING", "1:DECEASED"),
        "truth": IS_HIGH,
        "twos": either(1, 2),
        "arm": either("drug", "placebo"),
        "grade": GRADE + 1,
        "nhg": np.array(["G1", "g2", "G3"])[GRADE],
        "stage": np.array(["Stage I", "Stage II", "Stage III"])[GRADE],
        "tnm": np.where(np.arange(100) < 3, "TX", np.array(["T1c", "T2", "T3a"])[GRADE]),
        "ihc": ["Equivocal"] * 3 + list(either("HER2-", "HER2+")[3:]),
        "censored": ~HAS_EVENT * 1,
        "to_death": np.where(HAS_EVENT, np.arange(100), np.nan),
        "subtype": np.array(["LumA", "LumB", "Basal"])[GRADE],
        "patchy": ["unknown", "[Not Available]", None, *either("no", "yes")[3:]],
        "rare": np.arange(100) < 3,
        "months": np.round(20 * RNG.exponential(np.exp(-1.5 * SCORE)), 1),
        "event": HAS_EVENT * 1,
        "vital": either("Alive", "Dead", HAS_EVENT),
        "status": either("0:LIVING", "1:DECEASED", HAS_EVENT),
        "r_event": HAS_EVENT + 1,
        "site": either("north", "south", np.arange(100) % 2),
        "place": either("north", "south", np.arange(100) % 2),
    },
    FRAME.index,
)


@pytest.fixture(scope="module")
def study():
    return Study({"a": FRAME}, {"a": SHEET}, covariates=["site"], gene_sets=[])


def view(study, **keys):
    target = target_of({"name": "it", **keys}).settled(study.cohorts)
    return TargetView.of(target, study.cohorts[0])


@pytest.mark.parametrize(
    ("keys", "values"),
    [
        *(
            ({"field": field}, IS_HIGH)
            for field in ("er", "Signs", "coded", "truth", "twos", "arm")
        ),
        *(({"field": field}, GRADE + 1) for field in ("grade", "nhg", "stage")),
        ({"field": "er", "level": "negative"}, ~IS_HIGH),
        ({"field": "coded", "level": "deceased"}, IS_HIGH),
        ({"field": "truth", "level": False}, ~IS_HIGH),
        ({"field": "grade", "level": 3}, GRADE == 2),
        ({"field": "subtype", "level": ["luma", "BASAL"]}, GRADE != 1),
        ({"field": "patchy"}, IS_HIGH[3:]),
        ({"field": "ihc"}, IS_HIGH[3:]),
        ({"field": "tnm"}, GRADE[3:] + 1),
        ({"field": "tnm", "level": ["T1", "T2"]}, GRADE[3:] < 2),
        ({"field": "nhg", "level": 3}, GRADE == 2),
        ({"field": "signs", "level": "positive"}, IS_HIGH),
    ],
)
def test_fields_are_read_as_they_were_meant_and_the_reading_is_recorded(study, keys, values):
    seen = view(study, **keys)
    np.testing.assert_array_equal(seen.y, values)
    assert seen.decisions[0].choice.startswith(f"read {keys['field']} as")


@pytest.mark.parametrize(
    "keys",
    [{"event": "event"}, {"event": "vital"}, {"event": "status"}, {"event": "r_event", "level": 2}],
)
def test_events_are_read_as_they_were_meant(study, keys):
    np.testing.assert_array_equal(view(study, time="Months", **keys).measured.events, HAS_EVENT)


@pytest.mark.parametrize(
    ("target", "fault"),
    [
        ("score", r"write the target as \{name: score, field: score\}"),
        ({"field": "subtype"}, "levels without an order.*level: "),
        ({"field": "subtype", "level": "her2"}, "one of basal, luma, lumb"),
        ({"field": "nothing"}, "No sample of a has a value in the field 'nothing'"),
        ({"field": "rare"}, "at least 5 samples on each side"),
        ({"field": "place"}, "fully explained by the covariate site"),
        ({"time": "months", "event": "rare"}, "has 3 events"),
        ({"time": "months", "event": "r_event"}, "R's survival package.*adding level: "),
        ({"time": "months", "event": "censored"}, "not clear which values"),
        ({"time": "months", "event": "event", "level": "relaps"}, "No sample has the level"),
        ({"time": "to_death", "event": "event"}, "time of last follow-up"),
        ({"time": "months"}, "fit no kind of target"),
        ({"genes": ["DTL", "NOPE1", "NOPE2"]}, "Correct or remove NOPE1, NOPE2"),
    ],
)
def test_a_target_that_cannot_be_used_is_refused_with_the_remedy(study, target, fault):
    with pytest.raises(ValueError, match=fault):
        study.find(target if isinstance(target, str) else {"name": "it", **target})


def test_a_trait_that_is_the_dataset_is_refused(in_tmp_path):
    for name, seed in ("a", 1), ("b", 2):
        tumours(seed, 20, 60).T.to_csv(f"{name}.csv")
    datasets = [{"name": n, "table": f"{n}.csv", "metadata": {"arm": n}} for n in "ab"]
    with pytest.raises(ValueError, match="fully explained by the dataset"):
        Study(datasets=datasets, gene_sets=[]).find({"name": "arm", "field": "arm"})


@pytest.mark.parametrize(
    "keys", [{"field": "score"}, {"field": "er"}, {"time": "months", "event": "event"}]
)
def test_the_gene_behind_a_trait_is_found_and_drawn(study, keys, tmp_path):
    answer = study.find({"name": "DTL", **keys})  # a gene of that name stays a candidate
    assert answer.layers.partners[0] == answer.layers.needed[0] == DRIVER
    assert answer.genes.loc[DRIVER, "z"] > 0
    assert (len(answer.genes), set(answer.genes["place"])) == (200, {"elsewhere"})
    answer.to_html(tmp_path / "page.html")
    assert (tmp_path / "page.html").read_text().count("<figure>") == 3


def test_cohorts_are_pooled_under_their_own_field_names_and_weighted_by_their_events(tmp_path):
    other = tumours(2, 60, 200)
    other.T.to_csv(tmp_path / "b.csv")
    times = np.random.default_rng(1).exponential(np.exp(8 - other[DRIVER]))
    sheet = pd.DataFrame({"OS": times, "dead": np.arange(60) < 25}, other.index)
    entry = {"table": tmp_path / "b.csv", "fields": {"Months": "os", "event": "DEAD"}}
    cohorts = {"none": tumours(3, 30, 200), "a": FRAME, "b": entry}
    study = Study(cohorts, {"a": SHEET, "b": sheet}, gene_sets=[])
    answer = study.find({"name": "it", "time": "months", "event": "event"})
    assert list(answer.cohorts["weight"] ** 2) == pytest.approx([0, HAS_EVENT.sum(), 25])
    assert answer.cohorts["obstacle"][0] == "it has no field months"
    assert list(answer.genes.query("confirmed").index) == [DRIVER]
    each = answer.evidence.query("gene == @DRIVER")["hazard_ratio"]
    assert each.min() < answer.genes.loc[DRIVER, "hazard_ratio"] < each.max()


def test_a_trait_that_is_a_shared_pattern_leads_with_the_broad_layer():
    frame = tumours(4, 100, 600)
    sheet = (frame.iloc[:, 7::2] @ frame.iloc[:, 7::2].corrwith(frame["GATA3"])).rename("pattern")
    answer = Study({"a": frame}, {"a": sheet}, gene_sets=[]).find({"name": "p", "field": "pattern"})
    assert answer.layers.leads_with_broad
    assert len(answer.layers.broad) > 150
    assert "\n\np correlates with" in str(answer)


def test_a_signatures_own_genes_do_not_explain_it(study):
    answer = study.find({"name": "mine", "genes": ["RNF53", 4077, "NOPE"]})  # BRCA1 and NBR1
    assert not {"BRCA1", "NBR1"} & set(answer.genes.index)
    assert {"DTL", "PGAP1", "BECN1"} == set(answer.layers.partners[:3])
    assert "no row stands for NOPE" in str(answer.decisions[0])


@pytest.mark.parametrize("group", ["patient", None])
@pytest.mark.parametrize("keys", [{"field": "er"}, {"time": "months", "event": "event"}])
def test_three_biopsies_of_each_patient_count_as_one(group, keys):
    noise = 0.3 * np.random.default_rng(2).normal(size=FRAME.shape)
    frame = pd.concat([(FRAME + k * noise).add_suffix(f"_{k}", axis=0) for k in (0, 1, -1)])
    sheet = pd.concat([SHEET.assign(patient=SHEET.index)] * 3).set_axis(frame.index)
    studies = (
        Study({"a": frame}, {"a": sheet}, resampling={"group": group}, gene_sets=[]),
        Study({"a": FRAME}, {"a": SHEET}, gene_sets=[]),
    )
    repeated, single = (study.find({"name": "it", **keys}).genes for study in studies)
    pd.testing.assert_frame_equal(repeated, single, atol=1e-6)


@pytest.mark.parametrize("kind", ["numbers", "level of 8", "10 events"])
def test_shuffled_traits_rarely_get_a_finding_in_any_layer(kind):
    rng, runs = np.random.default_rng(1), range(150)
    values = {"numbers": rng.exponential(size=100), "level of 8": np.arange(100) < 8}
    trait = values.get(kind, np.arange(100) < 10)
    sheet = pd.DataFrame({f"f{k}": rng.permutation(trait) for k in runs}, FRAME.index)
    study = Study({"a": FRAME}, {"a": sheet.assign(time=rng.exponential(size=100))}, gene_sets=[])
    cohorts, hits = CohortSet(study.cohorts, study.settings.answer), []
    for field in sheet:
        keys = {"field": field} if kind in values else {"time": "time", "event": field}
        evidence = cohorts.scan(target_of({"name": "it", **keys}))[1]
        hits.append([evidence.is_finding.any(), (evidence.plain_q_values <= 0.05).any()])
    assert (np.mean(hits, axis=0) <= 0.07).all()


@pytest.mark.usefixtures("in_tmp_path")
def test_the_papers_methods_run_on_all_but_survival():
    FRAME.T.to_csv("a.csv")
    SHEET.to_csv("sheet.csv")
    entries = [{"name": "er", "field": "er"}, {"name": "os", "time": "months", "event": "event"}]
    config = {"datasets": [{"name": "a", "table": "a.csv"}], "sample_sheet": "sheet.csv"}
    entries.append({"name": "two", "genes": ["BRCA1", "NBR1"]})
    analysis = Analysis(config | {"targets": entries, "methods": ["lasso"], "gene_sets": []})
    lassos = {name: comparison.methods[0] for name, comparison in analysis.comparisons.items()}
    assert (list(lassos), lassos["er"].genes[0]) == (["er", "two"], DRIVER)
    assert all(lasso.beats_mean for lasso in lassos.values())
    assert analysis.said().count("methods were skipped for os") == 2


@pytest.mark.usefixtures("in_tmp_path")
@pytest.mark.parametrize(
    "words", [["hi", "--field", "subtype", "--level", "Basal,LumB"], ["{name: hi, field: er}"]]
)
def test_the_command_takes_a_trait_and_subgroups(words):
    FRAME.T.to_csv("a.csv")
    SHEET.to_csv("sheet.csv")
    flags = ["--sample-sheet", "sheet.csv", "--compare-by", "site", "--set", "gene_sets=[]"]
    assert main(["find", *words, "a.csv", *flags, "--output", "out"]) == 0
    genes, differences = (
        pd.read_csv(f"out/hi/{n}.tsv", sep="\t") for n in ("associations", "differences")
    )
    assert (genes["gene"][0], genes["log2_difference"][0] > 0) == (DRIVER, True)
    assert list(differences)[1:3] == ["adjusted_correlation_north", "adjusted_correlation_south"]


def test_one_cohorts_1_and_2_are_not_guessed_beside_anothers_yes_and_no():
    other = FRAME.add_suffix("b", axis=0) + np.random.default_rng(3).normal(size=FRAME.shape) * 3
    sheets = {
        "a": SHEET,
        "b": (SHEET[["twos", "r_event"]].set_axis(["er", "event"], axis=1))
        .assign(months=1.0)
        .set_axis(other.index),
    }
    study = Study({"a": FRAME, "b": other}, sheets, gene_sets=[])
    for keys in {"field": "er"}, {"time": "months", "event": "event", "level": 1}:
        with pytest.raises(ValueError, match="not clear what its 1 means"):
            study.find({"name": "it", **keys})
    target = target_of({"name": "it", "field": "er", "level": ["yes", 2]}).settled(study.cohorts)
    assert all((target.measure(cohort).values == IS_HIGH).all() for cohort in study.cohorts)


def repeated(frame, patients, noise=0.3):
    frame = frame.iloc[patients] + noise * np.random.default_rng(4).normal(
        size=(len(patients), 200)
    )
    return frame.set_axis([f"S{k}" for k in range(len(patients))])


def test_a_few_copies_do_not_make_an_ordinary_field_the_patient():
    patients = np.r_[:100, :12]
    frame = repeated(FRAME, patients)
    sheet = SHEET[["ER", "subtype"]].assign(stage=np.arange(100) % 5).iloc[patients]
    study = Study({"a": frame}, {"a": sheet.set_axis(frame.index)}, gene_sets=[])
    assert (study.cohorts[0].design.repeats.field, view(study, field="er").y.size) == ("", 100)


@pytest.mark.parametrize("is_gene", [False, True])
def test_a_few_patients_with_many_samples_give_no_broad_genes(is_gene):
    patients, rng = np.r_[:60, np.repeat(np.arange(60, 66), 10)], np.random.default_rng(5)
    frame = repeated(FRAME, patients)
    noise = {
        f"f{k}": 8 + rng.normal(size=66)[patients] + rng.normal(size=120) / 10 for k in range(60)
    }
    sheet = pd.DataFrame(noise, frame.index)
    frame = frame.join(sheet) if is_gene else frame
    study = Study({"a": frame}, {"a": sheet.assign(patient=patients)}, gene_sets=[])
    cohorts = CohortSet(study.cohorts, study.settings.answer)
    targets = (target_of(name if is_gene else {"name": "it", "field": name}) for name in noise)
    assert sum((cohorts.scan(target)[1].plain_q_values <= 0.05).any() for target in targets) <= 4


def test_a_paired_trait_is_compared_within_patients():
    patients, is_after = np.tile(np.arange(40), 2), np.repeat([0, 1], 40)
    frame = repeated(FRAME, patients)
    frame[DRIVER] += 0.5 * is_after
    sheet = pd.DataFrame(
        {"patient": patients, "when": either("pre", "post", is_after)}, frame.index
    )
    genes = (
        Study({"a": frame}, {"a": sheet}, gene_sets=[]).find({"name": "it", "field": "when"}).genes
    )
    paired = stats.ttest_rel(frame[DRIVER][40:], frame[DRIVER][:40])
    assert list(genes.query("correlation_q_value <= 0.05").index) == [DRIVER]
    ends = genes.loc[DRIVER, ["log2_difference_low", "log2_difference_high"]]
    assert list(ends) == pytest.approx(paired.confidence_interval(), abs=0.01)


def test_subgroups_that_differ_only_in_follow_up_do_not_differ():
    frame, rng = tumours(5, 500, 1500, effect=0), np.random.default_rng(6)
    times, is_short = rng.exponential(np.exp(0.7 * (8 - frame["NBR1"]))), np.arange(500) < 250
    ends = np.where(is_short, np.quantile(times, 0.12), np.inf)
    sheet = pd.DataFrame(
        {"t": np.minimum(times, ends), "e": times < ends, "arm": is_short}, frame.index
    )
    study = Study({"a": frame}, {"a": sheet}, gene_sets=[])
    answer = study.find({"name": "it", "time": "t", "event": "e"}, compare_by="arm")
    assert abs(answer.differences.loc["NBR1", "z"]) < 2.5 < answer.genes.loc["NBR1", "z"]
    assert "far rarer in one subgroup" in answer.decisions[0].reason
