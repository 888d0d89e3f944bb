"""The search for shared samples among many cohorts."""

import gc

import numpy as np
import pandas as pd

from prodselect import Study
from prodselect.cohort import overlap
from prodselect.sources.samples import Sample
from prodselect.storage.matrix_file import SpooledMatrix
from prodselect.storage.notes import Notes

GENES = [f"G{number}" for number in range(300)]


def unrelated(count):
    random = np.random.default_rng(1)
    return {
        f"C{number}": pd.DataFrame(
            random.normal(8, 1, (20, len(GENES))), [f"C{number}_{at}" for at in range(20)], GENES
        )
        for number in range(count)
    }


def study_of(frames):
    return Study(frames, gene_sets=[], geo={"offline": True})


def test_copies_are_found_while_the_shared_genes_change_from_pair_to_pair():
    frames = unrelated(5)
    frames["C1"].iloc[0] = frames["C0"].iloc[3]
    frames["C2"].iloc[1] = frames["C0"].iloc[4]
    frames["C3"].iloc[2] = frames["C0"].iloc[5] * 1.01
    frames["C4"].iloc[3] = frames["C2"].iloc[6]
    # As many genes as each other, but not the same ones.
    frames["C2"], frames["C3"] = frames["C2"][GENES[:200]], frames["C3"][GENES[100:]]
    found = [line for cohort in study_of(frames).cohorts for line in cohort.departures]
    assert [line.split(" at ")[0] for line in found] == [
        "Left out C1_0: it is in C0 too, as C0_3: their values are equal.",
        "Left out C2_1: it is in C0 too, as C0_4: their values are equal.",
        "Left out C3_2: it is in C0 too, as C0_5: their centred values correlate",
        "Left out C4_3: it is in C2 too, as C2_6: their values are equal.",
    ]


def test_cohorts_of_the_same_genes_are_not_prepared_again_for_each_pair(monkeypatch):
    calls, profiles = [], overlap.profiles
    monkeypatch.setattr(overlap, "profiles", lambda values: calls.append(1) or profiles(values))
    study_of(unrelated(8))
    assert len(calls) == 2 * 7  # each as the later one and as the earlier one


def test_garbage_collection_is_left_as_it_was():
    usual = gc.get_threshold()
    gc.set_threshold(701)
    try:
        study_of(unrelated(1))
        assert gc.get_threshold() == (701, *usual[1:])
    finally:
        gc.set_threshold(*usual)


def test_an_earlier_cohort_is_read_from_the_files_of_its_job(tmp_path):
    first = study_of(unrelated(1)).cohorts[0]
    genes, columns = first.matrix.genes, first.matrix.values.T
    SpooledMatrix("gene", genes, first.matrix.samples, columns).save(tmp_path / "genes.parquet")
    first.index.save(tmp_path)
    earlier = overlap.EarlierCohort.in_files("C0", tmp_path / "genes.parquet", tmp_path)
    later = unrelated(2)["C1"][genes]
    later.iloc[1] = columns[7]
    ours = SpooledMatrix("gene", genes, list(later.index), later.to_numpy())
    samples = [Sample(name, "later") for name in ours.samples]
    overlap.drop_shared_samples("later", samples, ours, first.index, [earlier], Notes())
    assert [(sample.name, str(sample.dropped)) for sample in samples if sample.dropped] == [
        ("C1_1", "it is in C0 too, as C0_7: their values are equal")
    ]


def test_a_copy_is_found_in_a_cohort_that_pools_studies_with_levels_of_their_own():
    frames, random = unrelated(2), np.random.default_rng(2)
    frames["C1"] += random.normal(0, 3, (2, len(GENES))).repeat(10, axis=0)
    frames["C1"].iloc[0] = frames["C0"].iloc[3] + random.normal(2, 0.6, len(GENES))
    (found,) = study_of(frames).cohorts[1].departures
    assert found.startswith("Left out C1_0: it is in C0 too, as C0_3: their centred values")
    assert 0.8 < float(found.split()[-1].rstrip(".")) < 0.9
