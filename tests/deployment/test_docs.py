"""The manual's examples run, and its references are complete."""

import re
import shlex
import shutil
import sys

import pandas as pd
import pytest
import yaml
from support.runs import ROOT, matrix, output_of, planted_cohort, table

from prodselect import load_genes
from prodselect.cli.main import main

PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.S | re.M)
    assert found
    return found


def test_python_examples(monkeypatch):
    monkeypatch.chdir(ROOT)
    exec("\n".join(blocks("docs/python.md", "python")), {})


def test_the_quick_look_prints_what_the_page_shows(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    command, _, shown = blocks("docs/your-data.md", "console")[0].partition("\n")
    assert main(shlex.split(command)[2:]) == 0
    assert capsys.readouterr().out == shown


def test_the_config_for_own_data_runs(tmp_path):
    values = planted_cohort()
    values.to_csv(tmp_path / "matrix.csv")
    sheet = {"sample": values.columns, "tissue": "breast", "site": ["a", "b"] * 20}
    pd.DataFrame(sheet).to_csv(tmp_path / "samples.csv", index=False)
    (tmp_path / "config.yaml").write_text(blocks("docs/your-data.md", "yaml")[0])
    words = ["run", "--configfile", "config.yaml", "--config", "outdir=out"]
    output_of([sys.executable, "-m", "prodselect", *words], tmp_path)
    assert table(tmp_path, "BRCA1/selected_genes").set_index("gene")["stability"]["G1"].max() == 1


def test_the_config_for_rna_seq_runs_and_reads_the_table_as_load_genes_does(tmp_path):
    counts = shutil.copy(ROOT / "tests/data/forms/salmon.tsv", tmp_path / "counts.tsv")
    (tmp_path / "config.yaml").write_text(blocks("docs/your-data.md", "yaml")[1])
    words = ["run", "--configfile", "config.yaml", "--config", "outdir=out"]
    output_of([sys.executable, "-m", "prodselect", *words], tmp_path)
    found = table(tmp_path, "BRCA1/associations").query("probability > 0.5")
    assert set(found["gene"]) == {"RAD51", "BARD1", "PALB2"}
    pd.testing.assert_frame_equal(
        matrix(tmp_path, "genes").T, load_genes(counts), check_names=False
    )


def test_the_readmes_walk_through_leads_from_counts_to_confirmed_genes(tmp_path):
    partners = {"RAD51": "NBR1", "BARD1": "BECN1", "PALB2": "DTL"}  # as they are in TCGA
    counts = pd.read_csv(ROOT / "tests/data/forms/htseq.tsv", sep="\t", index_col=0)
    counts.rename(partners).to_csv(tmp_path / "counts.tsv", sep="\t")
    (tmp_path / "study.yaml").write_text(blocks("README.md", "yaml")[0])
    words = shlex.split(blocks("README.md", "sh")[1])
    assert "confirmed for BRCA1" in output_of([sys.executable, "-m", *words], tmp_path)
    found = pd.read_csv(tmp_path / "results/study/BRCA1/associations.tsv", sep="\t")
    assert set(found.query("confirmed")["gene"]) == set(partners.values())


def keys_of(schema):
    for key, part in schema.get("properties", {}).items():
        yield key
        yield from keys_of(part.get("items", part))


def test_every_config_key_is_explained():
    schema = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_text())
    text = (ROOT / "config/README.md").read_text()
    assert not [key for key in keys_of(schema) if not re.search(rf"[`.]{key}[`.]", text)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert not [link for link in links if not (page.parent / link).exists()]
