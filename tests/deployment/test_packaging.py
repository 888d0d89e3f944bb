import re
import tomllib

import yaml
from support.runs import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())


def name_of(requirement):
    return re.match(r"[\w-]+", requirement)[0].lower()


def test_the_conda_environment_has_every_dependency_at_its_pinned_version():
    environment = yaml.safe_load((ROOT / "envs/prodselect.yaml").read_text())
    listed = environment["dependencies"][-1]["pip"]
    pins = {
        line.split(" ;")[0] for line in (ROOT / "envs/requirements.txt").read_text().splitlines()
    }
    assert set(listed) <= pins
    assert set(map(name_of, listed)) == set(map(name_of, PROJECT["project"]["dependencies"]))


def test_every_job_has_a_log_an_environment_and_resources():
    text = "".join(path.read_text() for path in ROOT.glob("workflow/rules/*.smk"))
    rules = re.split(r"^ *(?:rule|checkpoint)\b", text, flags=re.M)
    jobs = [rule for rule in rules if "script:" in rule]
    assert len(jobs) == len(list(ROOT.glob("scripts/*.py")))
    for rule in jobs:
        assert all(part in rule for part in ("log:", "conda:", "threads:", "mem_mb=", "runtime="))


def test_the_workflow_asks_for_the_snakemake_that_the_package_does():
    (version,) = re.findall(r'min_version\("(.*)"\)', (ROOT / "workflow/Snakefile").read_text())
    assert f"snakemake[reports]>={version},<10" in PROJECT["project"]["dependencies"]
