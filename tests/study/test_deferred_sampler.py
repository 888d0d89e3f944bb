"""A study's sampler runs when a probability is first read, and gives what the workflow's does."""

import copy
import gc
import json
import pickle
import subprocess
import sys
import weakref
from unittest.mock import Mock

import msgspec
import pandas as pd
import pytest
from support.analyses import Analysis
from support.pages import Page
from support.runs import planted_cohort

from prodselect import Study
from prodselect.answer import sampling
from prodselect.answer.data import SAMPLED
from prodselect.cli.main import main
from prodselect.regression.mixed import sampler

HERE, THERE = planted_cohort(), planted_cohort(seed=1).add_prefix("T").drop("G7")
SIGNATURE = {"name": "pair", "genes": ["G3", "G4"]}


def new_study():
    return Study({"a": HERE.T, "b": THERE.T}, gene_sets=[])


@pytest.fixture
def sampled(monkeypatch):
    """The targets for which the sampler has run."""
    labels, sample = [], sampling._sample
    monkeypatch.setattr(sampling, "_WAITING", sampling._Waiting())
    monkeypatch.setattr(sampling, "_sample", lambda *args: labels.append(args[0]) or sample(*args))
    return labels


def test_summaries_lists_and_tests_need_no_sampler(sampled):
    study = new_study()
    answer, several = study.find("BRCA1"), study.find_many(["G1", "G2"])
    assert "G1" in repr(answer)
    assert "G1" in answer._repr_html_()
    assert answer.tests.loc["G1", "z"] > 0 < several.table.loc["BRCA1", "G1"]
    assert {"G1", "G2"} <= set(answer.layers.partners)
    assert repr(several)
    assert sampled == []


@pytest.mark.parametrize(
    "read",
    [
        lambda answer: answer.genes,
        lambda answer: answer.gene("G1"),
        lambda answer: answer.layers.needed,
        lambda answer: answer.chains_agree,
        pickle.dumps,
        copy.copy,
        lambda answer: vars(answer)["genes"].columns,
        lambda answer: json.dumps(vars(answer.layers)),
        lambda answer: msgspec.json.encode(answer.layers),
    ],
)
def test_reading_a_probability_runs_it_once_and_changes_nothing_else(sampled, read):
    answer = new_study().find("BRCA1")
    summary, tests = repr(answer), answer.tests
    read(answer)
    assert sampled == ["BRCA1"]
    assert set(answer.layers.needed) == {"G1", "G2"}
    assert answer.genes is answer.genes
    assert (repr(answer), sampled) == (summary, ["BRCA1"])
    pd.testing.assert_frame_equal(answer.genes.drop(columns=SAMPLED), tests)


def test_a_late_result_is_the_workflows_whatever_was_asked_since(in_tmp_path):
    HERE.to_csv("a.csv")
    THERE.to_csv("b.csv")
    first, second = ([{"name": name, "table": f"{name}.csv"}] for name in "ab")
    expected = Analysis({"datasets": first, "replication": second, "gene_sets": []}).answers
    study = Study({"a": "a.csv", "b": "b.csv"}, gene_sets=[])
    answer = study.find("BRCA1")
    assert study.find("G1").layers.needed
    stored = pickle.loads(pickle.dumps(answer))
    pd.testing.assert_frame_equal(stored.genes, expected["BRCA1"].genes)
    assert stored.layers == expected["BRCA1"].layers


def test_only_the_last_answer_waits_with_decompositions_of_its_own(sampled):
    study = new_study()
    kept = [study.find("BRCA1"), study.find(SIGNATURE).layers]
    assert sampled == []
    study.find(SIGNATURE | {"name": "dropped"})
    kept.append(study.find("G1"))
    assert sampled == ["pair"]
    kept.append(study.find_many(["G2", "G3", "G4"], adjust_for="G5"))
    assert sorted(sampled) == ["BRCA1", "G1", "pair"]


def test_the_oldest_run_when_too_many_wait(sampled, monkeypatch):
    monkeypatch.setattr(sampling, "MOST_TESTS", 2 * 2 * len(HERE))
    assert len(new_study().find_many(["G1", "G2", "G3", "G4"])) == 4
    assert sampled == ["G1", "G2"]


def test_a_failed_sampler_stops_only_one_later_question_and_is_tried_again_when_read(monkeypatch):
    answer = new_study().find("BRCA1")
    with monkeypatch.context() as patch:
        patch.setattr(sampler, "sample_posterior", Mock(side_effect=MemoryError))
        with pytest.raises(MemoryError):
            new_study().find("G1")
        assert "BRCA1" in new_study().find("G1").layers.partners
    assert answer.layers.needed


def test_without_probabilities_an_answer_holds_no_cohort():
    study = Study({"a": HERE.T}, gene_sets=[], mixed_model={"probabilities": False})
    answer, cohort = study.find("BRCA1"), weakref.ref(study.cohorts[0])
    del study
    gc.collect()
    assert cohort() is None
    assert answer.genes[SAMPLED].isna().all(axis=None)


def test_find_gives_the_samplers_notes_beside_its_files(in_tmp_path, capsys):
    HERE.to_csv("a.csv")
    THERE.drop("G1").to_csv("b.csv")
    command = ["find", "BRCA1", "a.csv", "b.csv", "--set", "gene_sets=[]", "--set", "figures=false"]
    assert main(command) == 0
    assert "also point" not in capsys.readouterr().out
    assert main([*command, "--output", "out"]) == 0
    assert "also point to a link of BRCA1 with G1." in capsys.readouterr().out


def test_an_answer_frees_its_study_once_another_is_asked():
    study = new_study()
    answer, cohort = study.find("BRCA1"), weakref.ref(study.cohorts[1])
    study = new_study()
    study.find("G1")
    gc.collect()
    assert cohort() is None
    assert answer.layers.needed


def test_rough_probabilities_are_noted_when_they_are_computed_and_on_the_page(
    monkeypatch, caplog, tmp_path
):
    monkeypatch.setattr(sampler, "LARGEST_GAP", -1)
    answer = Study({"a": HERE.T[:20]}, gene_sets=[], figures=False).find("BRCA1")
    assert "disagree" not in caplog.text
    assert not answer.chains_agree
    assert "Two runs of the sampler disagree for BRCA1" in caplog.text
    answer.to_html(page := tmp_path / "page.html")
    assert "Two runs of the sampler disagree" in Page(page.read_text()).text


@pytest.mark.slow
def test_a_printed_answer_loads_no_compiler(tmp_path):
    HERE.to_csv(table := tmp_path / "a.csv")
    code = f"from prodselect import Study; repr(Study({{'a': {str(table)!r}}}).find('BRCA1'))"
    code += "; import sys; print(*{'numba', 'sklearn', 'matplotlib'} & set(sys.modules))"
    assert not subprocess.check_output([sys.executable, "-c", code]).split()
