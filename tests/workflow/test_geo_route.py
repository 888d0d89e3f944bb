"""From accessions on a loopback mirror to the final tables."""

import json
import os
import shutil
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import yaml
from support.chips import write_package, write_tar
from support.geo_study import Study
from support.mirror import Mirror, Stall
from support.runs import ROOT, command, matrix, output_of, result_tables, run, table


@pytest.fixture
def mirror(tmp_path):
    with Mirror(tmp_path / "mirror") as mirror:
        yield mirror


@pytest.fixture
def study(mirror, tmp_path):
    return Study(mirror, tmp_path)


def reasons(folder):
    return table(folder, "cohort/samples").query("~included").set_index("sample")["reason"]


def shards(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("cache/normalized/**/*.parquet")}


def marked_incomplete(folder):
    return {path.parents[1].name for path in folder.glob("out/work/**/incomplete")}


def test_a_draw_fetches_only_its_arrays_and_replaces_those_that_fail(study, tmp_path):
    study.publish("GSE1", range(30))
    study.publish("GSE2", range(28, 40), tissue=["breast tumour"] * 8 + ["kidney"] * 4)
    config = study.config("GSE1", "GSE2") | {
        "cohort": {"include": {"tissue": "breast"}, "size": 20}
    }
    run(tmp_path / "clean", config, "cohort")
    drawn = list(matrix(tmp_path / "clean", "genes").columns)
    assert len(drawn) == 20
    assert study.fetched_arrays() == set(drawn)
    assert "same accession" in "".join(reasons(tmp_path / "clean"))

    cut, empty, other_chip, copy, original = drawn[:5]
    faults = {
        cut: study.cel(cut)[:2000],
        empty: b"",
        other_chip: study.cel(other_chip, chip="Toy-1B"),
        copy: study.cel(original, form="binary"),
    }
    study.publish("GSE1", range(30), cels=faults)
    run(tmp_path / "faulty", config)
    genes, why = matrix(tmp_path / "faulty", "genes"), reasons(tmp_path / "faulty")
    assert genes.shape[1] == 20
    assert len(study.fetched_arrays()) == 24
    assert "Toy-1B" in why[other_chip]
    assert "empty" in why[empty]
    assert "cut short" in why[cut]
    assert "rank correlation" in why[copy if original in genes else original]
    pd.testing.assert_frame_equal(genes[drawn[5:]], matrix(tmp_path / "clean", "genes")[drawn[5:]])
    lasso = table(tmp_path / "faulty", "BRCA1/ranking").query("method == 'lasso'")
    assert set(lasso["gene"][:2]) == {"G1", "G2"}
    inputs = json.loads((tmp_path / "faulty/out/provenance.json").read_text())["inputs"]
    assert sum("/suppl/" in entry["address"] for entry in inputs) == 20


def test_a_refused_array_stops_the_run_and_the_same_command_resumes_it(study, tmp_path):
    study.publish("GSE1", range(8))
    config = study.config("GSE1")
    study.mirror.fail("GSM103.CEL.gz", 403, forever=True)
    output = run(tmp_path, config, "cohort", succeeds=False)
    for words in ("GSM103.CEL.gz is forbidden", "same command resumes", "geo.skip_unavailable"):
        assert words in output
    study.mirror.heal()
    study.mirror.requests.clear()
    run(tmp_path, config, "cohort")
    assert study.fetched_arrays() == {"GSM103"}
    assert list(matrix(tmp_path, "genes").columns) == list(study.values.columns[:8])
    assert not marked_incomplete(tmp_path)


def test_a_probe_set_without_frozen_vectors_is_left_out_with_a_note(study, tmp_path):
    study.publish("GSE1", range(6))
    effects, cells = study.chip.vectors()["probeVec"]
    effects = np.where(np.arange(len(effects)) == 80, np.nan, effects)
    typical = study.values.mean(axis=1).to_numpy()
    path = study.chip.write_vectors(tmp_path / "gap.rda", typical, probeVec=(effects, cells))
    output = run(tmp_path, study.config("GSE1", frozen_vectors=str(path)), "cohort")
    assert "left out the probe sets 1010_at, because the frozen vectors lack" in output
    values = matrix(tmp_path, "probe_sets")
    assert set(study.values.index) - set(values.index) == {"1010_at"}
    assert values.notna().all(axis=None)


def test_deposited_values_of_mixed_scales(study, tmp_path):
    study.publish("GSE1", range(20))
    study.publish("GSE2", range(20, 40), linear=True)
    run(tmp_path, study.config("GSE1", "GSE2", method="deposited", quantile=False))
    np.testing.assert_allclose(matrix(tmp_path, "probe_sets"), study.values, atol=1e-3)
    assert not study.fetched_arrays()
    assert {"G1", "G2"} <= set(table(tmp_path, "BRCA1/selected_genes")["gene"])


def test_a_killed_run_ends_in_the_same_results_and_its_cache_needs_no_network(study, tmp_path):
    study.publish("GSE1", range(12))
    config, killed, offline = study.config("GSE1"), tmp_path / "killed", tmp_path / "offline"
    run(tmp_path / "whole", config)
    study.mirror.fail("GSM107.CEL.gz", Stall(after=3000))
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command(killed, config), start_new_session=True, **quiet) as process:
        has_stalled = study.mirror.stalled.wait(180)
        os.killpg(process.pid, signal.SIGKILL)
    assert has_stalled
    run(killed, config, "--unlock")
    run(killed, config, "--rerun-incomplete")
    assert result_tables(killed) == result_tables(tmp_path / "whole")

    study.mirror.requests.clear()
    run(offline, config | {"cache": str(killed / "cache")}, "cohort")
    assert not study.mirror.requests
    pd.testing.assert_frame_equal(matrix(offline, "genes"), matrix(killed, "genes"))


def test_the_compendium_survives_failed_series_and_grows_without_redoing_arrays(study, tmp_path):
    others = ["MCF-7 cell line", "normal breast", "breast cancer stroma", "kidney tumour"]
    study.publish("GSE1", range(14), tissue=["breast tumour"] * 10 + others)
    study.publish("GSE2", range(14, 18))
    study.mirror.fail("GSE2_series_matrix.txt.gz", 503, forever=True)
    study.mirror.series["GPL96"].append("GSE3")
    config = yaml.safe_load((ROOT / "config/compendium.yaml").read_text())
    config |= study.config(**config["normalization"]) | {"datasets": config["datasets"]}
    config["outdir"] = "out"
    study.mirror.fail("GSM109.CEL.gz", 404, forever=True)
    run(tmp_path, config, "cohort")
    assert list(matrix(tmp_path, "genes").columns) == list(study.values.columns[:9])
    assert reasons(tmp_path)[["GSE2", "GSE3"]].str.contains("the series failed").all()
    assert len(study.fetched_arrays()) == 14
    assert not list(tmp_path.glob("cache/**/*.CEL.gz"))
    assert marked_incomplete(tmp_path) == {"datasets", "review"}

    before = shards(tmp_path)
    study.mirror.heal()
    study.mirror.series["GPL96"].remove("GSE3")
    study.mirror.requests.clear()
    run(tmp_path, config, "--forcerun", "import_geo")
    assert study.fetched_arrays() == {"GSM109", *study.values.columns[14:18]}
    assert not list(tmp_path.glob("out/work/**/datasets/*/incomplete"))
    assert before.items() < shards(tmp_path).items()
    assert len(table(tmp_path, "BRCA1/folds")) == 14


def test_a_module_normalizes_the_users_files_and_keeps_them_whatever_their_names(study, tmp_path):
    (tmp_path / "cel").mkdir()
    for sample in study.values.columns[:3]:
        (tmp_path / f"cel/{sample}.CEL.gz").write_bytes(study.cel(sample))
    config = study.config(keep_raw=False) | {"datasets": [{"name": "a", "cel": "cel"}]}
    (tmp_path / "Snakefile").write_text(
        f'module prod:\n    snakefile: "{ROOT}/workflow/Snakefile"\n'
        f"    config: {config | {'outdir': 'out'}}\n"
        "use rule * from prod as prod_*\n"
    )
    output_of([sys.executable, "-m", "snakemake", "--cores", "2", "prod_cohort"], tmp_path)
    assert matrix(tmp_path, "genes").shape == (200, 3)
    assert len(list(tmp_path.glob("cel/GSM*"))) == 3


def test_too_many_unusable_arrays_stop_the_run(study, tmp_path):
    study.publish("GSE1", range(8), cels={f"GSM10{k}": b"" for k in range(4)})
    assert "Too many arrays are unusable: 4 of 8" in run(
        tmp_path, study.config("GSE1"), succeeds=False
    )


def test_no_network_is_said_plainly(tmp_path):
    with Mirror(tmp_path / "mirror") as mirror:
        config = {"datasets": [{"name": "a", "geo": "GSE1"}], "geo": {"url": mirror.url}}
    config["normalization"] = {"method": "deposited"}
    assert "Cannot reach" in run(tmp_path, config, succeeds=False)


def real_references(shared_data, mirror, folder):
    arrays = shared_data / "arrays"
    packages = {
        "layout": arrays / "layout/hgu133ahsentrezgcdf.rda",
        "frozen_vectors": arrays / "frozen/trained_entrezg18_frmavecs.rda",
    }
    return {
        key: mirror.add_file(f"{key}.tar.gz", write_package(folder / f"{key}.tar.gz", rda))
        for key, rda in packages.items()
    }


def expected_values(shared_data, name):
    return pd.read_csv(shared_data / f"arrays/expected/{name}.tsv.gz", sep="\t", index_col=0)


def test_real_arrays_equal_bioconductor_by_both_methods(shared_data, mirror, tmp_path):
    arrays = shared_data / "arrays"
    cels = {path.name.split(".")[0]: path for path in sorted(arrays.glob("hgu133a/*"))}
    cels["GSM60733"] = arrays / "other-chips/GSM60733.CEL.gz"
    mirror.add_series("GSE2770", pd.DataFrame({"tissue": "blood"}, list(cels)), cels=cels)
    genes = pd.read_csv(arrays / "layout/hgu133ahsentrezg_v18_genes.tsv.gz", sep="\t", dtype=str)
    mirror.add_annotation(
        genes.set_axis(["probe_set", "gene", "entrez", "title"], axis=1).fillna("")
    )
    normalization = real_references(shared_data, mirror, tmp_path)
    config = {
        "datasets": [{"name": "blood", "geo": "GSE2770"}],
        "normalization": normalization,
        "geo": {"url": mirror.url},
        "cohort": {"max_gnuse": 1.19},
    }
    run(tmp_path, config)
    expected = expected_values(shared_data, "frma_8arrays_one_at_a_time").drop(columns="GSM60716")
    found = matrix(tmp_path, "probe_sets")
    np.testing.assert_allclose(
        found.loc[expected.index, expected.columns], expected, atol=1e-6, rtol=0
    )
    assert "HG-U133B" in reasons(tmp_path)["GSM60733"]
    assert "GNUSE is 1.193" in reasons(tmp_path)["GSM60716"]
    assert not reasons(tmp_path).str.contains("duplicate").any()
    assert len(table(tmp_path, "BRCA1/screen")) == 1000
    assert "GNUSE" in (tmp_path / "out/report.html").read_text()

    # Neither a repeated file nor another chip may enter the batch.
    expected = expected_values(shared_data, "rma_8arrays")
    (tmp_path / "cel").mkdir()
    for sample in (*expected.columns[:4], "GSM60733"):
        shutil.copy(cels[sample], tmp_path / "cel")
    members = {cels[sample].name: cels[sample].read_bytes() for sample in expected.columns[4:]}
    write_tar(tmp_path / "raw.tar", members | {"again.CEL.gz": cels["GSM60700"].read_bytes()})
    config["datasets"] = [{"name": "folder", "cel": "cel"}, {"name": "tar", "cel": "raw.tar"}]
    run(
        tmp_path,
        config | {"normalization": normalization | {"method": "rma"}, "cohort": {}},
        "cohort",
    )
    found = matrix(tmp_path, "probe_sets")
    np.testing.assert_allclose(
        found.loc[expected.index, expected.columns], expected, atol=1e-6, rtol=0
    )
    assert "same file" in reasons(tmp_path)["again"]


def test_a_real_series_matrix_and_annotation_as_local_files(shared_data, tmp_path):
    config = {
        "datasets": [
            {"name": "ra", "table": str(shared_data / "geo/GSE55235_series_matrix.txt.gz")}
        ],
        "annotation": str(shared_data / "geo/GPL96.rebuilt.annot.gz"),
        "cohort": {"exclude": {"own": "healthy"}},
    }
    run(tmp_path, config)
    probe_sets = matrix(tmp_path, "probe_sets")
    assert probe_sets.shape == (22_283, 20)
    assert 0 <= probe_sets.min(axis=None) < probe_sets.max(axis=None) < 16
    assert len(table(tmp_path, "BRCA1/screen")) == 1000
