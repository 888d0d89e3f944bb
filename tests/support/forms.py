"""The made-up files in tests/data/forms, and ways to look at what is read from a file."""

import pandas as pd
from support.runs import ROOT

from prodselect.study.load_genes import prepare_table

FORMS = ROOT / "tests/data/forms"
CLEAN = pd.read_csv(FORMS / "clean.tsv", sep="\t", index_col=0)
COUNTS = pd.read_csv(FORMS / "htseq.tsv", sep="\t", index_col=0).loc[CLEAN.index]
THREE = {"RAD51", "BARD1", "PALB2"}
IDS = pd.read_csv(ROOT / "resources/genes/human_genes.tsv.gz", sep="\t", dtype=str)
IDS = IDS.set_index("symbol").loc[CLEAN.index].rename_axis("symbol").reset_index()


def saved(values, name="table.tsv", **options):
    values.to_csv(name, sep="\t", **options)
    return name


def names_like(pattern):
    return [pattern.format(**row) for row in IDS.to_dict("records")]


def fields(table, **config):
    _, cohort = prepare_table(table, None, config)
    return pd.DataFrame({sample.name: sample.fields for sample in cohort.samples}).T


def said(frame):
    return "\n".join(frame.attrs["decisions"])


def assert_same(found, expected, atol=1e-9):
    pd.testing.assert_frame_equal(found, expected, check_like=True, atol=atol, rtol=0)
