import re
from pathlib import Path

import pytest
import yaml
from support.runs import ROOT

from prodselect.config.resolve import resolve
from prodselect.config.schema import source_keys
from prodselect.core.errors import InputError
from prodselect.sources.registry import SOURCES
from prodselect.study.planning import plan_analysis, plan_run

GEO = {"datasets": [{"name": "a", "geo": "GSE1"}]}


def test_overrides_change_the_example_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    settings = resolve({"targets": "ERBB2", "cohort": {"size": "89"}, "screen": {"keep": "50"}})
    assert plan_analysis({}).is_example
    assert (settings["targets"], settings["screen"]) == (["ERBB2"], {"keep": 50})
    assert (settings["cohort"]["size"], settings["cohort"]["include"]) == (
        89,
        {"tissue": ["breast"]},
    )


def test_own_datasets_inherit_nothing():
    settings, example = resolve(GEO), resolve({})
    assert not plan_analysis(GEO).is_example
    assert settings["outdir"] != example["outdir"]
    assert not any(
        settings[key] for key in ("sample_sheet", "annotation", "covariates", "replication")
    )
    assert settings["cohort"]["include"] == {}


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/*.yaml")), ids=lambda path: path.name)
def test_bundled_configs_resolve(path, monkeypatch):
    monkeypatch.chdir(ROOT)
    settings = resolve(yaml.safe_load(path.read_text()))
    assert ("datasets" in settings) == (path.stem != "simulations")


def test_backslashes_are_read_as_slashes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data").mkdir()
    Path("data/a.csv").touch()
    settings = resolve({"datasets": [{"name": 2020, "table": r"data\a.csv"}], "outdir": r"x\y"})
    assert (settings["datasets"][0]["table"], settings["outdir"]) == ("data/a.csv", "x/y")


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"screen": {"kept": 5}}, "unknown key 'screen.kept'; did you mean 'keep'?"),
        ({"target": ["G1"]}, "did you mean 'targets'?"),
        ({"criterion": "aic"}, "use one of bic, gic, cv, cv_1se"),
        ({"seed": "one"}, "seed must be a whole number"),
        ({"resampling": {"fraction": "nan"}}, "fraction must be a number"),
        ({"methods": ["licm_ridge"]}, "no method 'licm_ridge'"),
        ({"targets": ["../x"]}, "without slashes"),
        ({"targets": ["TP53", "tp53"]}, "share its result folder"),
        ({"cohort": {"exclude": {"er": "(+"}}}, "no regular expression"),
        ({"cohort": {"exclude": {"treated": True}}}, "treated[0] needs quotes"),
        ({"sample_sheet": "absent.tsv"}, "absent.tsv, does not exist"),
        ({"sample_sheet_format": {"decimals": ","}}, "decimals is not a setting"),
        ({"datasets": [{"name": "a"}]}, "exactly one of table, cel and geo"),
        ({"datasets": GEO["datasets"] * 2}, "Two datasets are named a"),
        ({"datasets": [{"name": "a", "geo": "GSM1"}]}, "an accession such as GSE1456"),
        (GEO | {"replicates": 3}, "belongs to the simulations"),
        ({"replication": [{"name": "b"}]}, "b needs exactly one of"),
        ({"replication": GEO["datasets"] * 2}, "Two replication cohorts are named a"),
        ({"mixed_model": {"fdr": 5}}, "mixed_model.fdr"),
    ],
)
def test_mistakes_are_explained(config, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plan_run(config, "a test")


def test_the_schema_and_the_registry_know_the_same_sources():
    assert source_keys().keys() == SOURCES.keys()


def test_a_replication_cohort_inherits_only_the_platform_and_the_normalization():
    config = GEO | {
        "platform": "GPL570",
        "normalization": {"method": "rma", "quantile": False},
        "cohort": {"include": {"tissue": "breast"}},
        "covariates": ["site"],
        "replication": [{"name": "b", "geo": "GSE2", "normalization": {"method": "deposited"}}],
    }
    (other,) = plan_analysis(config).replication
    assert (other.datasets[0].platform, other.assembly.quantile) == ("GPL570", False)
    assert other.references.method == "deposited"
    assert (other.membership.include, other.design.covariates.names) == ({}, ())
