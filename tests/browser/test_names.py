"""The search box finds the gene that the library finds, under any name."""

import gzip

import numpy as np
import pandas as pd
import pytest
from support.tumours import study_of

from prodselect.cohort.gene_index import AmbiguousNameError
from prodselect.core.errors import InputError
from prodselect.genes.catalog import HUMAN_GENES
from prodselect.genes.mouse import MOUSE_GENES

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]

FIND = """all => all.map(text => {
    const {names} = document.querySelector('.search'), found = names.find(text);
    const rows = found.filter(meaning => typeof meaning === 'number');
    return !rows.length ? '' : found.length > 1 ? 'several' : names.name(rows[0]);
})"""


def lines_of(path):
    lines = gzip.decompress(path.read_bytes()).decode().splitlines()[1:]
    return [line.split("\t") for line in lines]


def spellings(cells):
    for name in filter(None, "|".join(cells).split("|")):
        yield from (name, name.lower(), name.replace("-", ""), name.replace("-", "."))
        yield f"{name}.7" if name.startswith("ENS") else f"{name[:-1]}-{name[-1]}"


def in_library(index, name):
    try:
        return index.find(name, suggest=False)
    except AmbiguousNameError:
        return "several"
    except InputError:
        return ""


@pytest.mark.parametrize("species", ["human", "mouse"])
def test_the_page_and_the_library_agree(visit, tmp_path, species):
    humans = [line for line in lines_of(HUMAN_GENES) if line[5]][::40]
    asked = [name for line in humans for name in spellings([*line[:2], *line[4:8]])]
    # A row in five has an earlier symbol, and a gene in three is not measured.
    rows = [(at % 5 == 0 and line[4].split("|")[0]) or line[1] for at, line in enumerate(humans)]
    if species == "mouse":
        symbols = {line[1] for line in humans}
        mice = [line for line in lines_of(MOUSE_GENES) if line[4] in symbols]
        rows = [line[1] for line in mice]
        asked = asked[::3] + [name for line in mice for name in spellings(line[1:4])]
    rows = list(dict.fromkeys(row for at, row in enumerate(rows) if at % 3))
    values = np.random.default_rng(0).normal(8, size=(30, len(rows)))
    frame = pd.DataFrame(values, [f"s{k}" for k in range(30)], rows)
    study = study_of(frame, geo={"offline": True})
    index, asked = study.cohorts[0].index, list(dict.fromkeys(asked))
    assert index.row_kind == species
    study.find(rows[0]).to_html(tmp_path / "page.html")

    on_page = visit(tmp_path / "page.html").page.evaluate(FIND, asked)
    expected = [in_library(index, name) for name in asked]
    # The page offers no choice among genes that are all unmeasured.
    pairs = zip(asked, on_page, expected, strict=True)
    differing = [each for each in pairs if each[1] != each[2] and each[1:] != ("", "several")]
    assert not differing, differing[:20]
    assert len(set(on_page)) > 200
    assert on_page.count("several") > 20
