"""From accessions on a loopback mirror, and from CEL files, to cohorts in one process."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from support.analyses import Analysis, reasons_of, values_of
from support.runs import ROOT, planted_cohort

from prodselect import Study
from prodselect.core.errors import InputError

pytestmark = pytest.mark.usefixtures("in_tmp_path")


@pytest.fixture
def study(geo_study):
    return geo_study


def cohort_for(config, **changes):
    return Analysis(config | changes).cohorts[0]


def shards():
    return {path: path.stat().st_mtime_ns for path in Path().glob("cache/normalized/**/*.parquet")}


def test_a_draw_fetches_only_its_arrays_and_replaces_those_that_fail(study):
    study.publish("GSE1", range(30))
    study.publish("GSE2", range(28, 40), tissue=["breast tumour"] * 8 + ["kidney"] * 4)
    config = study.config("GSE1", "GSE2") | {
        "cohort": {"include": {"tissue": "breast"}, "size": 20}
    }
    clean = cohort_for(config, cache="clean")
    drawn = clean.matrix.samples
    assert len(drawn) == 20
    assert study.fetched_arrays() == set(drawn)
    assert any("same accession" in sentence for sentence in clean.departures)

    cut, empty, other_chip, copy, original = drawn[:5]
    faults = {
        cut: study.cel(cut)[:2000],
        empty: b"",
        other_chip: study.cel(other_chip, chip="Toy-1B"),
        copy: study.cel(original, form="binary"),
    }
    study.publish("GSE1", range(30), cels=faults)
    faulty = Analysis(config)
    genes, why = values_of(faulty.cohorts[0]), reasons_of(faulty.cohorts[0])
    assert genes.shape[1] == 20
    assert len(study.fetched_arrays()) == 24
    assert "Toy-1B" in why[other_chip]
    assert "empty" in why[empty]
    assert "cut short" in why[cut]
    assert "rank correlation" in why[copy if original in genes else original]
    pd.testing.assert_frame_equal(genes[drawn[5:]], values_of(clean)[drawn[5:]])
    _, lasso = faulty.comparisons["BRCA1"].methods
    assert set(lasso.ranking[:2]) == {"G1", "G2"}
    assert sum("/suppl/" in file.address for file in faulty.cohorts[0].notes.inputs) == 20


def test_a_refused_array_stops_the_run_and_a_second_fetches_only_that(study):
    study.publish("GSE1", range(8))
    config = study.config("GSE1")
    study.mirror.fail("GSM103.CEL.gz", 403, forever=True)
    with pytest.raises(InputError) as error:
        cohort_for(config)
    for words in ("GSM103.CEL.gz is forbidden", "same command resumes", "geo.skip_unavailable"):
        assert words in str(error.value)
    study.mirror.heal()
    study.mirror.requests.clear()
    assert cohort_for(config).matrix.samples == list(study.values.columns[:8])
    assert study.fetched_arrays() == {"GSM103"}


def test_a_probe_set_without_frozen_vectors_is_left_out_with_a_note(study, tmp_path, caplog):
    study.publish("GSE1", range(6))
    effects, cells = study.chip.vectors()["probeVec"]
    effects = np.where(np.arange(len(effects)) == 80, np.nan, effects)
    typical = study.values.mean(axis=1).to_numpy()
    path = study.chip.write_vectors(tmp_path / "gap.rda", typical, probeVec=(effects, cells))
    values = values_of(
        cohort_for(study.config("GSE1", frozen_vectors=str(path)), annotation="none")
    )
    assert "left out the probe sets 1010_at, because the frozen vectors lack" in caplog.text
    assert set(study.values.index) - set(values.index) == {"1010_at"}
    assert values.notna().all(axis=None)


def test_deposited_values_of_mixed_scales(study):
    study.publish("GSE1", range(20))
    study.publish("GSE2", range(20, 40), linear=True)
    analysis = Analysis(study.config("GSE1", "GSE2", method="deposited", quantile=False))
    found = values_of(analysis.cohorts[0]).loc[planted_cohort().index]
    np.testing.assert_allclose(found, study.values, atol=1e-3)
    assert not study.fetched_arrays()
    assert {"G1", "G2"} <= set(analysis.comparisons["BRCA1"].target_correlations)


def test_a_filled_cache_needs_no_network(study):
    study.publish("GSE1", range(12))
    first = cohort_for(study.config("GSE1"))
    study.mirror.requests.clear()
    pd.testing.assert_frame_equal(values_of(cohort_for(study.config("GSE1"))), values_of(first))
    assert not study.mirror.requests


def test_the_compendium_survives_failed_series_and_grows_without_redoing_arrays(study):
    others = ["MCF-7 cell line", "normal breast", "breast cancer stroma", "kidney tumour"]
    study.publish("GSE1", range(14), tissue=["breast tumour"] * 10 + others)
    study.publish("GSE2", range(14, 18))
    study.mirror.fail("GSE2_series_matrix.txt.gz", 503, forever=True)
    study.mirror.series["GPL96"].append("GSE3")
    config = yaml.safe_load((ROOT / "config/compendium.yaml").read_text())
    config |= study.config(**config["normalization"]) | {"datasets": config["datasets"]}
    study.mirror.fail("GSM109.CEL.gz", 404, forever=True)
    cohort = cohort_for(config)
    assert cohort.matrix.samples == list(study.values.columns[:9])
    assert reasons_of(cohort)[["GSE2", "GSE3"]].str.contains("the series failed").all()
    assert len(study.fetched_arrays()) == 14
    assert not list(Path().glob("cache/**/*.CEL.gz"))

    before = shards()
    study.mirror.heal()
    study.mirror.series["GPL96"].remove("GSE3")
    study.mirror.requests.clear()
    assert len(Analysis(config).comparisons["BRCA1"].folds) == 14
    assert study.fetched_arrays() == {"GSM109", *study.values.columns[14:18]}
    assert before.items() < shards().items()


def test_a_study_takes_an_accession_and_a_folder_of_arrays(study):
    study.publish("GSE1", range(3, 40))
    Path("cel").mkdir()
    for sample in study.values.columns[:3]:
        Path(f"cel/{sample}.CEL.gz").write_bytes(study.cel(sample))
    config = study.config(keep_raw=False)
    del config["datasets"]
    made = Study({"public": {"geo": "GSE1"}, "own": {"cel": "cel"}}, **config)
    assert [cohort.matrix.values.shape for cohort in made.cohorts] == [(200, 37), (200, 3)]
    assert len(list(Path().glob("cel/GSM*"))) == 3
    assert set(made.find("BRCA1").genes.index[:2]) == {"G1", "G2"}


def test_replication_cohorts_of_any_source_lose_the_samples_of_earlier_ones(mixed_cohorts):
    here, there, _, same, arrays = Analysis(mixed_cohorts).cohorts
    assert list(reasons_of(there).index) == [f"again S{k}" for k in range(6)]
    assert list(reasons_of(same).index) == here.matrix.samples
    assert arrays.matrix.values.shape == (200, 40)


def test_too_many_unusable_arrays_stop_the_run(study):
    study.publish("GSE1", range(8), cels={f"GSM10{k}": b"" for k in range(4)})
    with pytest.raises(InputError, match="Too many arrays are unusable: 4 of 8"):
        cohort_for(study.config("GSE1"))


def test_no_network_is_said_plainly(closed_url, waits):
    config = {"datasets": [{"name": "a", "geo": "GSE1"}], "geo": {"url": closed_url}}
    with pytest.raises(InputError, match="Cannot reach"):
        cohort_for(config, normalization={"method": "deposited"})


def test_a_real_series_matrix_and_annotation_as_local_files(shared_data):
    config = {
        "datasets": [
            {"name": "ra", "table": str(shared_data / "geo/GSE55235_series_matrix.txt.gz")}
        ],
        "annotation": str(shared_data / "geo/GPL96.rebuilt.annot.gz"),
        "cohort": {"exclude": {"own": "healthy"}},
    }
    analysis = Analysis(config)
    (cohort,) = analysis.cohorts
    assert (cohort.summary.probe_sets, cohort.summary.n_samples) == (22_283, 20)
    assert 0 <= cohort.matrix.values.min() < cohort.matrix.values.max() < 16
    assert analysis.comparisons["BRCA1"].n_screened == 1000
