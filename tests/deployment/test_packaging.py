import re
import subprocess
import sys
import tomllib
import zipfile
from email import message_from_bytes

import pytest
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
        assert all(part in rule for part in ("log:", "conda:", "threads:"))
        assert ("mem_mb=" in rule and "runtime=" in rule) or "**BATCH_RESOURCES" in rule


def test_the_workflow_asks_for_the_snakemake_that_the_package_does():
    (version,) = re.findall(r'min_version\("(.*)"\)', (ROOT / "workflow/Snakefile").read_text())
    asked = f"snakemake[reports]>={version},"
    assert any(line.startswith(asked) for line in PROJECT["project"]["dependencies"])


def test_every_dependency_has_a_lower_bound_for_make_test_lowest_to_pin():
    assert all(">=" in requirement for requirement in PROJECT["project"]["dependencies"])


def test_every_bundled_table_has_a_licence_that_the_package_declares():
    page = (ROOT / "resources/licenses/README.md").read_text()
    assert set(re.findall(r"^\| \[(.*?)\]", page, re.M)) == set(
        re.split(r"\s+AND\s+", PROJECT["project"]["license"])
    )
    tables = [path.name for path in ROOT.glob("resources/*/*.[tg][sm][vt]*")]
    paper = {path.name for path in ROOT.glob("resources/paper/*.tsv")}
    assert {name for name in tables if f"`{name}`" not in page} == paper


@pytest.mark.slow
def test_the_wheel_holds_the_licences_the_logger_and_the_workflow(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory"]
    subprocess.run([*build, tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(*tmp_path.glob("*.whl")) as wheel:
        names = wheel.namelist()
        (about,) = (name for name in names if name.endswith(".dist-info/METADATA"))
        metadata = message_from_bytes(wheel.read(about))

    def files(*patterns):
        return {str(path.relative_to(ROOT)) for each in patterns for path in ROOT.glob(each)}

    assert metadata["License-Expression"] == PROJECT["project"]["license"]
    licences = files("LICENSE", "resources/licenses/*", "resources/*/README.md")
    assert set(metadata.get_all("License-File")) == licences
    workflow = files("Snakefile", "workflow/**/*.*", "scripts/*.py", "resources/*/*")
    workflow |= files("config/*", "envs/*", "profiles/*/*.yaml", "workflow/Snakefile")
    wanted = {
        "prodselect/pipeline/__init__.py",
        "snakemake_logger_plugin_prodselect/__init__.py",
        *(name.removeprefix("src/") for name in files("src/**/*.py")),
        *(f"prodselect/pipeline/{name}" for name in workflow),
        *(about.replace("METADATA", f"licenses/{name}") for name in licences),
    }
    assert not wanted - set(names)
    assert len(names) == len(set(names))
