"""Sums of transcripts must equal tximport's lengthScaledTPM, whatever file gives the lengths."""

from pathlib import Path

import pandas as pd
import pytest
from support.forms import assert_same, said, saved
from support.runs import ROOT

from prodselect import load_genes

pytestmark = pytest.mark.usefixtures("in_tmp_path")
ROWS = pd.read_csv(ROOT / "tests/data/tximport/transcripts.tsv", sep="\t")
ROWS = ROWS.rename(columns={"Name": "transcript_id"})
KALLISTO = {"transcript_id": "target_id", "EffectiveLength": "eff_length", "NumReads": "est_counts"}
RSEM = {"EffectiveLength": "effective_length", "NumReads": "expected_count"}


def folder(file, headings):
    for sample, rows in ROWS.groupby("sample"):
        Path("files", sample).mkdir(parents=True)
        table = rows.drop(columns=["sample", "gene"]).rename(columns=headings)
        saved(table, f"files/{sample}/{file}", index=False)
    return "files"


def wide(column):
    return ROWS.pivot(index=["transcript_id", "gene"], columns="sample", values=column)


def blocks():
    counts, lengths = wide("NumReads"), wide("EffectiveLength")
    return saved(counts.join(lengths.add_suffix("_effective_length")))


def load(table, **config):
    genes = saved(ROWS[["transcript_id", "gene"]].drop_duplicates(), "tx.tsv", index=False)
    return load_genes(table, annotation=genes if table == "files" else None, **config)


@pytest.mark.parametrize(
    "make",
    [
        lambda: folder("quant.sf", {"transcript_id": "Name"}),
        lambda: folder("abundance.tsv", KALLISTO),
        lambda: folder("rsem.isoforms.results", RSEM),
        lambda: saved(ROWS, index=False),
        blocks,
    ],
    ids=["salmon", "kallisto", "RSEM", "long", "blocks"],
)
def test_the_counts_are_tximports(make):
    found = load(make())
    expected = load_genes(ROOT / "tests/data/tximport/genes.tsv", scale="counts")
    assert_same(found, expected, atol=1e-6)
    assert "Transcripts: corrected" in said(found)


def test_a_switch_of_isoform_is_no_change_of_expression():
    """Each sample has 10 molecules of the first gene, long or short, and reads follow length."""
    long = pd.Series([1, 3, 5, 9], ["S1", "S2", "S3", "S4"])
    reads = pd.DataFrame([long * 4000, (10 - long) * 1000, 0 * long + 20_000, long * 7000])
    labels = {"transcript_id": [f"ENST{k:011}" for k in range(4)], "gene": list("AABC")}
    table = pd.DataFrame(labels | {"Length": [4000, 1000, 2000, 700]}).join(reads)
    found = load_genes(saved(table, index=False))
    assert (found["A"] - found["B"]).std() < 1e-3


def test_tpm_is_only_added_up():
    found = load(folder("abundance.tsv", KALLISTO), format={"assay": "TPM"})
    assert_same(found, load_genes(saved(wide("TPM").groupby("gene").sum()), scale="tpm"), 1e-6)
    assert "Transcripts" not in said(found)
