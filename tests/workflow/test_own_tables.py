"""A user's own small cohort: reruns, core counts, modules and mistakes."""

import json
import os
import shutil
import sys

import pandas as pd
import pytest
import yaml
from support.runs import (
    QUICK,
    ROOT,
    output_of,
    planted_cohort,
    result_tables,
    rules_run,
    run,
    table,
)

pytestmark = pytest.mark.xdist_group("own tables")  # one process, so one first run

CONFIG = {
    "datasets": [{"name": "mes données", "table": "étude 1/ma table.csv"}],
    "sample_sheet": "étude 1/sheet.xlsx",
    "methods": ["licm", "rgz_mcp", "lasso", "trim", "factor_adjusted"],
    "covariates": ["Age", "batch"],
}


def write_inputs(folder):
    values = planted_cohort()
    values.loc["FLAT"] = 7.0
    (folder / "étude 1").mkdir(parents=True)
    values.add_suffix(".CEL.gz").to_csv(
        folder / "étude 1/ma table.csv", sep=";", decimal=",", encoding="utf-16"
    )
    sheet = {"Sample": values.columns, "Age": range(40, 80), "Batch": ["+a", "b"] * 20}
    pd.DataFrame(sheet).to_excel(folder / "étude 1/sheet.xlsx", index=False)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own") / "my stüdy"
    write_inputs(folder)
    run(folder, CONFIG)
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


def test_planted_genes_are_found_and_nothing_comes_from_the_example(finished):
    genes = table(finished, "BRCA1/selected_genes").groupby("method")["gene"].agg(set)
    assert all({"G1", "G2"} <= genes[method] for method in ("lasso", "factor_adjusted"))
    config = json.loads((finished / "out/provenance.json").read_text())["config"]
    assert (config["annotation"], config["cohort"]["include"]) == (None, {})
    assert set(table(finished, "cohort/samples")["batch"]) == {"'+a", "b"}


def test_a_module_on_one_core_gives_the_same_tables(finished, tmp_path):
    write_inputs(tmp_path)
    (tmp_path / "config.yaml").write_text(
        yaml.safe_dump({"prod": {**CONFIG, **QUICK, "outdir": "out"}})
    )
    (tmp_path / "Snakefile").write_text(
        'configfile: "config.yaml"\n'
        f'module prod:\n    snakefile: "{ROOT}/workflow/Snakefile"\n    config: config["prod"]\n'
        "use rule * from prod as prod_*\n"
    )
    output_of([sys.executable, "-m", "snakemake", "--cores", "1", "prod_all"], tmp_path)
    assert result_tables(tmp_path) == result_tables(finished)


SELECTION = {"select_genes", "tabulate_results", "record_provenance", "write_report"}


@pytest.mark.parametrize(
    ("change", "needed", "spared"),
    [
        ({"criterion": "gic"}, SELECTION, {"screen_genes", "find_factors"}),
        ({"seed": 2}, SELECTION | {"find_factors"}, {"screen_genes", "check_design"}),
        ({"screen": {"keep": 9}}, SELECTION | {"screen_genes"}, {"find_factors"}),
        (
            {"covariates": [], "categorical_covariates": CONFIG["covariates"]},
            SELECTION | {"check_design"},
            {"screen_genes", "find_factors"},
        ),
        ({"geo": {"timeout": 5}}, {"write_report"}, {"annotate_rows", "select_genes"}),
        ({"covariates": []}, SELECTION | {"check_design"}, {"screen_genes", "find_factors"}),
    ],
)
def test_a_change_reruns_only_what_depends_on_it(folder, change, needed, spared):
    if "geo" not in change:
        shutil.rmtree(folder / ".snakemake")
    rules = rules_run(run(folder, CONFIG | change, "--dry-run"))
    assert needed <= rules
    assert not rules & {"import_table", "review_cohort", "collapse_genes", *spared}


def test_no_change_reruns_nothing_and_a_new_target_spares_the_old(folder):
    shutil.rmtree(folder / ".snakemake")
    assert "Nothing to be done" in run(folder, CONFIG)
    before = (folder / "out/BRCA1/cmse.tsv").stat().st_mtime_ns
    run(folder, CONFIG, "--config", "targets=[BRCA1,g1]")
    assert (folder / "out/BRCA1/cmse.tsv").stat().st_mtime_ns == before
    assert "BRCA1" in set(table(folder, "g1/selected_genes")["gene"])


def test_a_table_replaced_by_an_older_file_is_read_again(folder):
    planted_cohort(seed=1).to_csv(folder / "étude 1/ma table.csv")
    os.utime(folder / "étude 1/ma table.csv", (1e9, 1e9))
    assert "import_table" in rules_run(run(folder, CONFIG, "--dry-run"))


def test_a_new_cohort_rule_reaches_the_tables(folder):
    run(folder, CONFIG | {"cohort": {"exclude": {"age": "^4"}}})
    assert len(table(folder, "BRCA1/folds")) == 30


def test_empty_selections_keep_every_header(folder):
    printed = run(folder, CONFIG | {"selector": {"max_size": 0}})
    for name in ("selected_genes", "gene_correlations", "gene_r_squared"):
        rows = table(folder, f"BRCA1/{name}")
        assert rows.empty
        assert len(rows.columns) >= 2
    assert table(folder, "BRCA1/cmse")["cmse"].nunique() == 1
    assert "no gene" in printed.lower()


@pytest.mark.parametrize(
    ("change", "message", "log"),
    [
        ({"target": ["G1"]}, "did you mean 'targets'?", None),
        ({"targets": ["BRAC1"]}, "Did you mean BRCA1", "screen_genes/BRAC1"),
        ({"targets": ["FLAT"]}, "FLAT is constant", "screen_genes/FLAT"),
        ({"cohort": {"include": {"age": "4[012]"}}}, "batch: +a (20), b (20)", "check_design"),
    ],
)
def test_mistakes_end_in_a_sentence(folder, change, message, log):
    assert message in run(folder, CONFIG | change, succeeds=False)
    if log:
        assert message in (folder / "out/logs" / f"{log}.log").read_text()
