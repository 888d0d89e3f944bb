import numpy as np
import pytest
import yaml
from support.runs import ROOT, planted_cohort

from prodselect.cohort.duplicates import find_duplicates
from prodselect.cohort.metadata import gather_samples
from prodselect.cohort.review import History, review_cohort
from prodselect.cohort.rules import apply_rules
from prodselect.cohort.sheet import parse_sheet
from prodselect.core.errors import InputError
from prodselect.normalization.references import References
from prodselect.normalization.store import ArrayStore
from prodselect.sources.samples import CelFile, Sample, members_of
from prodselect.storage.notes import Notes
from prodselect.study.planning import plan_analysis


def settings(**cohort):
    datasets = [{"name": name, "geo": "GSE1", "metadata": {"Lab": name}} for name in "ab"]
    return plan_analysis({"datasets": datasets, "cohort": cohort}).cohort.membership


def parsed(sheet):
    return parse_sheet(plan_analysis({"sample_sheet": sheet}).cohort.sheet)


@pytest.fixture
def reviewed(datasets):
    def names_of(samples, **cohort):
        review_cohort(samples, datasets, settings(**cohort), None, History(), Notes())
        return [sample.name for sample in members_of(samples)]

    return names_of


def test_all_include_rules_must_match_and_any_exclude_rule_drops():
    samples = [
        Sample("in", "a", {"tissue": "BREAST", "er": "pos"}),
        Sample("half", "a", {"tissue": "breast"}),
        Sample("line", "a", {"tissue": "breast", "er": "pos", "note": "a Cell Line"}),
    ]
    apply_rules(samples, {"Tissue": ["breast"], "er": ["^p"]}, {"any": ["cell line"]}, Notes())
    assert [str(sample.dropped or "").rpartition("': ")[2] for sample in samples] == [
        "",
        "it has no er",
        "note is 'a Cell Line'",
    ]


def test_a_misspelt_field_stops_an_include_rule_and_is_noted_for_an_exclude_rule():
    samples, notes = [Sample("s", "a", {"tissue": "breast"})], Notes()
    with pytest.raises(InputError, match=r"tissue: breast \(1\)"):
        apply_rules(samples, {"tisue": ["breast"]}, {}, notes)
    apply_rules(samples, {}, {"tisue": ["breast"]}, notes)
    assert notes.decisions[0].choice == "drops nothing"


@pytest.mark.parametrize(
    ("fields", "is_tumour"),
    [
        ({"source_name": "human breast cancer tumor epithelium"}, True),
        ({"source_name": "human breast cancer stroma"}, False),
        ({"title": "B51", "series_title": "Breast cancer", "series_summary": "cell lines"}, True),
        ({"title": "Normal_BC43", "series_title": "Breast cancer"}, False),
        ({"source_name": "breast cancer", "cell line": "X9"}, False),
        ({"source_name": "breast carcinoma", "title": "MDA-MB-231"}, False),
        ({"tissue": "breast tumor", "pam50_class": "Normal", "note": "normal-like"}, True),
        ({"tissue": "breast tumor", "description": "normalized", "hyb_protocol": "normal"}, True),
        ({"tissue": "lung cancer", "series_summary": "as in breast cancer"}, False),
    ],
)
def test_the_compendium_rules(fields, is_tumour):
    rules = yaml.safe_load((ROOT / "config/compendium.yaml").read_text())["cohort"]
    sample = Sample("GSM1", "a", fields)
    apply_rules([sample], rules["include"], rules["exclude"], Notes())
    assert bool(sample.dropped) != is_tumour


def test_the_sheet_overrules_dataset_metadata_and_lists_what_does_not_match(
    imported, datasets, tmp_path
):
    imported(planted_cohort(3))
    sheet, notes = tmp_path / "sheet.csv", Notes()
    sheet.write_text("sample,lab,reason\ns0.CEL,x,r\nS1,,r\nS9,y,r\n")
    samples = gather_samples(datasets, parsed(sheet), settings(), notes)
    assert [sample.fields["lab"] for sample in samples] == ["x", "a", "a"]
    assert samples[0].fields["metadata_reason"] == "r"
    choices = [decision.choice for decision in notes.decisions]
    assert {"gave no metadata to S2", "ignored the rows for S9"} <= set(choices)


def test_a_shared_name_repeats_a_sample_only_if_it_is_an_accession(imported, datasets, reviewed):
    for seed, name in enumerate("ab"):
        imported(planted_cohort(2, seed=seed).set_axis(["GSM1", "S1"], axis=1), name)
    samples = gather_samples(datasets, None, settings(), Notes())
    assert reviewed(samples) == ["GSM1", "S1", "b:S1"]


def test_copies_are_found_across_scales_noise_row_order_and_gaps(imported, datasets):
    values, rng = planted_cohort(30, 3000), np.random.default_rng(1)
    copies = values[["S3", "S4", "S5"]].add_prefix("copy of ")
    copies["copy of S4"] += rng.normal(0, 0.03, 3000)
    copies.loc[rng.random(3000) < 0.05, "copy of S5"] = np.nan
    samples = imported(values) + imported(7 * 2 ** copies[::-1], "b")
    found = {
        sample.name: str(why).partition(":")[0]
        for sample, why in find_duplicates(samples, datasets, 0.998)
    }
    assert found == {f"copy of S{k}": f"a duplicate of S{k}" for k in (3, 4, 5)}


@pytest.mark.parametrize("genes", [4, 500])
def test_samples_that_only_share_their_rows_levels_are_no_copies(imported, datasets, genes):
    values = planted_cohort(30, genes).add(np.arange(genes) * 2.0, axis=0)
    assert not list(find_duplicates(imported(values, scale="log2"), datasets, 0.998))


def test_the_draw_is_seeded_and_fills_the_places_of_dropped_samples(imported, reviewed):
    values = planted_cohort(30)
    drawn = reviewed(imported(values), size=10)
    assert reviewed(imported(values.iloc[:, ::-1]), size=10) == drawn[::-1]
    values.loc[values.index[:100], drawn[0]] = np.nan
    samples = imported(values)
    again = reviewed(samples, size=10)
    assert (len(again), set(drawn) - set(again)) == (10, {drawn[0]})
    assert "50.0% of its values" in next(str(s.dropped) for s in samples if s.name == drawn[0])
    with pytest.raises(InputError, match="only 29 samples qualify"):
        reviewed(imported(values), size=30)


def test_close_replicates_stop_the_run_instead_of_vanishing(imported, reviewed):
    groups = planted_cohort(2, 1000).iloc[:, [0, 1] * 10].set_axis(range(20), axis=1)
    replicates = (groups + np.random.default_rng(0).normal(0, 0.02, groups.shape)).add_prefix("S")
    with pytest.raises(InputError, match="18 of 20 samples look like copies"):
        reviewed(imported(replicates))
    assert len(reviewed(imported(replicates), duplicate_correlation=None)) == 20


def test_the_sheet_and_the_rules_can_tell_namesakes_apart(imported, datasets, tmp_path):
    for seed, name in enumerate("ab"):
        imported(planted_cohort(2, seed=seed), name)
    (tmp_path / "sheet.csv").write_text("sample,site\nS0,x\nS1,y\nb:S1,z\n")
    rules = settings(exclude={"sample": "^b:S0$"})
    sheet = parsed(tmp_path / "sheet.csv")
    samples = gather_samples(datasets, sheet, rules, Notes())
    assert [sample.fields["site"] for sample in members_of(samples)] == ["x", "y", "z"]


@pytest.mark.parametrize("method", ["frma", "rma"])
def test_arrays_that_never_reach_the_store_are_not_asked_for_twice(tmp_path, method):
    store = ArrayStore(References(method, str(tmp_path), "", "", "", "0"))
    samples, history = [Sample("GSM1", "a", array=CelFile("GSM1", "GSM1", "GSM1.CEL"))], History()
    assert review_cohort(samples, {}, settings(), store, history, Notes()) == [samples[0].array]
    with pytest.raises(InputError, match="no longer in the cache"):
        review_cohort(samples, {}, settings(), store, history, Notes())
