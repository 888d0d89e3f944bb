"""The manual's examples run, and its references are complete."""

import html
import io
import re
import shlex
import shutil
import sys
from contextlib import redirect_stdout
from string import Template

import pandas as pd
import pytest
import yaml
from support.analyses import Analysis, values_of
from support.runs import ROOT, config_given_to_snakemake, output_of, planted_cohort, table

from prodselect import load_genes
from prodselect.cli.main import main

PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted(ROOT.glob("docs/*.md"))]
WORKED = "docs/worked-study.md"


def blocks(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.S | re.M)
    assert found
    return found


def unwrapped(text):
    return " ".join(text.split())


def run_console_blocks(page):
    """Each command must print what follows it, where `...` stands for any text."""
    variables = {}
    for block in blocks(page, "console"):
        if assignment := re.fullmatch(r'\$ (\w+)="([^"]*)"\n', block):
            variables[assignment[1]] = assignment[2]
            continue
        command, _, shown = block.replace("\\\n", "").partition("\n")
        program, *words = shlex.split(Template(command.removeprefix("$ ")).substitute(variables))
        assert program == "prodselect"
        with redirect_stdout(io.StringIO()) as printed:
            assert main([*words, "--set", "geo.offline=true"]) == 0
        pattern = ".*".join(re.escape(unwrapped(part)) for part in shown.split("..."))
        assert re.fullmatch(pattern, unwrapped(printed.getvalue())), printed.getvalue()


@pytest.fixture(scope="module")
def worked_study(tmp_path_factory):
    """The folder in which the page's commands have run, and printed what it shows."""
    folder = tmp_path_factory.mktemp("worked")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("PRODSELECT_COHORT_CACHE", str(folder / "cohorts"))
        run_console_blocks(WORKED)
    return folder


@pytest.mark.xdist_group("worked")
def test_the_worked_study_leads_to_its_figure_and_methods(worked_study):
    text = (ROOT / WORKED).read_text()
    figure, page = (worked_study / path for path in re.findall(r"`(results/aurka/.*?)`", text))
    width = re.search(rb"/MediaBox \[ ?0 0 ([\d.]+)", figure.read_bytes())[1]
    assert round(float(width) / 72 * 25.4) == 183
    quoted = " ".join(re.findall(r"^> (.*)", text, re.M))
    assert quoted
    assert quoted in unwrapped(html.unescape(page.read_text("utf-8").rpartition("<h2")[2]))


@pytest.mark.slow
@pytest.mark.xdist_group("worked")
def test_the_worked_studys_saved_config_runs_as_a_workflow(worked_study):
    saved = yaml.safe_load((path := worked_study / "study.yaml").read_text())
    assert saved["geo"]["offline"]
    path.write_text(yaml.safe_dump(saved | yaml.safe_load(blocks(WORKED, "yaml")[0])))
    command, page = re.search(
        r"`(prodselect run .*?)`.*`(.*?)`", (ROOT / WORKED).read_text(), re.S
    ).groups()
    output_of([sys.executable, "-m", *shlex.split(command)], worked_study)
    assert "Genes that go with AURKA" in (worked_study / page).read_text("utf-8")
    workflow, by_command = (
        pd.read_csv(worked_study / "results" / out / "links/AURKA_relapse/link.tsv", sep="\t")
        for out in ("study", "aurka")
    )
    pd.testing.assert_frame_equal(workflow, by_command)


@pytest.mark.xdist_group("example")
def test_the_trait_prints_what_the_page_shows(bundled_once):
    run_console_blocks("docs/questions.md")


@pytest.mark.xdist_group("example")
@pytest.mark.parametrize("page", ["python", "questions", "figures"])
def test_python_examples(bundled_once, page):
    exec("\n".join(blocks(f"docs/{page}.md", "python")), {})


def test_the_quick_look_prints_what_the_page_shows(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    command, _, shown = blocks("docs/your-data.md", "console")[0].partition("\n")
    assert main(shlex.split(command)[2:]) == 0
    assert capsys.readouterr().out == shown


def test_the_config_for_own_data_runs(tmp_path, in_tmp_path):
    values = planted_cohort()
    values.to_csv(tmp_path / "matrix.csv")
    sheet = {"sample": values.columns, "tissue": "breast", "site": ["a", "b"] * 20}
    pd.DataFrame(sheet).to_csv(tmp_path / "samples.csv", index=False)
    config = yaml.safe_load(blocks("docs/your-data.md", "yaml")[0])
    Analysis(config | {"outdir": "out"}).write_tables()
    assert table(tmp_path, "BRCA1/selected_genes").set_index("gene")["stability"]["G1"].max() == 1


def test_the_config_for_rna_seq_runs_and_reads_the_table_as_load_genes_does(tmp_path, in_tmp_path):
    counts = shutil.copy(ROOT / "tests/data/forms/salmon.tsv", tmp_path / "counts.tsv")
    analysis = Analysis(
        yaml.safe_load(blocks("docs/your-data.md", "yaml")[1]) | {"replication": []}
    )
    found = analysis.answers["BRCA1"].genes.query("probability > 0.5")
    assert set(found.index) == {"RAD51", "BARD1", "PALB2"}
    pd.testing.assert_frame_equal(
        values_of(analysis.cohorts[0]).T, load_genes(counts), check_names=False
    )


def test_the_config_with_replication_leads_from_counts_to_confirmed_genes(tmp_path, in_tmp_path):
    partners = {"RAD51": "NBR1", "BARD1": "BECN1", "PALB2": "DTL"}  # as they are in TCGA
    counts = pd.read_csv(ROOT / "tests/data/forms/htseq.tsv", sep="\t", index_col=0)
    counts.rename(partners).to_csv(tmp_path / "counts.tsv", sep="\t")
    (tmp_path / "study.yaml").write_text(blocks("docs/your-data.md", "yaml")[1])
    program, *words = shlex.split(blocks("docs/your-data.md", "sh")[0])
    assert program == "prodselect"
    Analysis(config_given_to_snakemake(words) | {"methods": []}).write_tables()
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
    for link, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)", page.read_text()):
        headings = re.findall(r"^#+ (.*)", (page.parent / (link or page.name)).read_text(), re.M)
        assert anchor in [
            re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings
        ]
