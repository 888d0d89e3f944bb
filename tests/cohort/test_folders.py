"""A file for each sample, as each program leaves it, must give what one table of them gives."""

import gzip
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.forms import COUNTS, FORMS, IDS, THREE, assert_same, fields, said, saved
from support.outdir import begin

from prodselect import load_genes
from prodselect.cli.main import main
from prodselect.core.errors import InputError

pytestmark = pytest.mark.usefixtures("in_tmp_path")
SOME = COUNTS.iloc[:, :12]
TRANSCRIPTS = [f"ENST{k:011}.{k % 3 + 1}" for k in range(600)]
LENGTHS = np.random.default_rng(0).integers(500, 5000, 600)
GENES = np.repeat(SOME.index, 2)


def split(counts):
    """Two transcripts for each gene."""
    return np.column_stack([counts * 0.25, counts * 0.75]).ravel()


def per_million(counts):
    rates = counts / LENGTHS[: len(counts)]
    return np.round(1e6 * rates / rates.sum(), 3)


def htseq(counts):
    return pd.concat([counts, pd.Series({"__no_feature": 900, "__ambiguous": 50})]).reset_index()


def star(counts, shares=(1, 0.5, 0.5)):
    counts = pd.concat([pd.Series(900, ["N_unmapped", "N_noFeature"]), counts])
    return pd.concat([(counts * share).astype(int) for share in shares], axis=1).reset_index()


def rsem(counts):
    columns = {
        "gene_id": counts.index,
        "transcript_id(s)": TRANSCRIPTS[:300],
        "length": LENGTHS[:300],
    }
    columns |= {
        "effective_length": LENGTHS[:300] - counts.iloc[0] % 50,
        "expected_count": counts * 1.0,
    }
    return pd.DataFrame(columns | {"TPM": per_million(counts), "FPKM": per_million(counts) / 3})


def salmon(counts, names=TRANSCRIPTS):
    columns = {"Name": names, "Length": LENGTHS, "EffectiveLength": LENGTHS - 50.5}
    return pd.DataFrame(columns | {"TPM": per_million(split(counts)), "NumReads": split(counts)})


def kallisto(counts):
    pairs = zip(TRANSCRIPTS, np.repeat(IDS["ensembl_gene_id"], 2), GENES, strict=True)
    names = [f"{tx}|{id}.1|-|-|{gene}-201|{gene}|900|protein_coding|" for tx, id, gene in pairs]
    table = salmon(counts, names).iloc[:, [0, 1, 2, 4, 3]]
    return table.set_axis(["target_id", "length", "eff_length", "est_counts", "tpm"], axis=1)


NAMED = [f"{gene}-20{k % 2 + 1}" for k, gene in enumerate(GENES)]
PROGRAMS = {
    "htseq": ("{}.htseq.counts.gz", htseq),
    "STAR": ("{}_ReadsPerGene.out.tab", star),
    "RSEM": ("{}.genes.results", rsem),
    "salmon": ("{}/quant.sf", lambda counts: salmon(counts, NAMED)),
    "kallisto": ("{}/abundance.tsv", kallisto),
}


def folder(pattern, table_of):
    for sample, counts in SOME.items():
        path, table = Path("files", pattern.format(sample)), table_of(counts)
        path.parent.mkdir(parents=True, exist_ok=True)
        saved(table, path, index=False, header=table.columns[0] != "index")
        path.with_name(f"{sample}.log").write_text("Started job\nNumber of reads |\t12\n")
    return "files"


@pytest.mark.parametrize("program", PROGRAMS)
def test_each_programs_files_equal_a_table_of_their_counts(program):
    found = load_genes(folder(*PROGRAMS[program]), symbols=True)
    assert_same(found, load_genes(saved(SOME)))


def test_genes_go_before_transcripts_unless_files_says_otherwise():
    folder("{}.isoforms.results", lambda counts: salmon(counts[::-1], NAMED))
    expected = load_genes(saved(SOME))
    assert_same(load_genes(folder(*PROGRAMS["RSEM"])), expected)
    other = load_genes("files", format={"files": "*.isoforms.results"})
    assert_same(other, load_genes(saved(SOME[::-1].set_axis(SOME.index))))


def test_a_strand_can_be_chosen():
    found = load_genes(
        folder("{}.tab", lambda counts: star(counts, (2, 0.01, 1))), format={"assay": "column 4"}
    )
    assert_same(found, load_genes(saved(SOME)))


def test_following_the_remedy_for_transcripts_without_genes_succeeds():
    with pytest.raises(InputError, match=r"Set annotation to a table.*set annotation to none"):
        load_genes(folder("{}/quant.sf", salmon))
    assert load_genes("files", annotation="none").shape == (12, 600)
    unversioned = [name.partition(".")[0] for name in TRANSCRIPTS]
    for header in (["TXNAME", "GENEID"], False):
        path = saved(
            pd.Series(GENES, unversioned).reset_index(), "tx.tsv", index=False, header=header
        )
        assert_same(load_genes("files", annotation=path), load_genes(saved(SOME)))


def test_an_annotation_of_other_transcripts_is_refused():
    others = pd.DataFrame({"tx": [f"NM_{k:06}" for k in range(600)], "gene": GENES})
    with pytest.raises(InputError, match="under half of the transcripts"):
        load_genes(folder("{}/quant.sf", salmon), annotation=saved(others, index=False))


def test_real_files_of_salmon_change_as_their_summed_tpm_does(shared_data):
    place = Path("salmon")
    for path in shared_data.glob("containers/salmon/*/*"):
        (place / path.parent.name).mkdir(parents=True)
        lines = gzip.decompress(path.read_bytes()).splitlines(keepends=True)
        (place / path.parent.name / path.name).write_bytes(gzip.compress(b"".join(lines[:10_001])))
    files = {
        path.parent.name: pd.read_csv(path, sep="\t", index_col=0) for path in place.glob("*/*")
    }
    reads, tpm = (
        pd.DataFrame({name: table[column] for name, table in files.items()})
        for column in ("NumReads", "TPM")
    )
    genes = pd.Series([f"G{k // 10}" for k in range(len(reads))], reads.index, name="gene")
    found = load_genes(place, annotation=saved(genes.rename_axis("transcript"), "tx.tsv"))

    def error(values):
        changes = np.log2(values.groupby(genes).sum() + 1e-9).diff(axis=1).iloc[:, 1]
        return (found.diff().iloc[1] - changes)[found.columns[found.min() > 8]].std()

    reads, tpm = reads[found.index], tpm[found.index]
    assert error(tpm) < 0.02 < 0.1 < error(reads)


def test_gdcs_files_are_named_by_its_sheet(select):
    with tarfile.open(FORMS / "gdc_download.tar.xz") as archive:
        archive.extractall(filter="data")
    assert "put GDC's sample sheet into the folder" in said(load_genes("gdc_download"))
    sheet, expected = FORMS / "gdc_download.samples.tsv", load_genes(FORMS / "gdc_blocks.csv.gz")
    for config in {"sample_sheet": sheet}, {}:
        if not config:
            shutil.copy(sheet, "gdc_download/gdc_sample_sheet.2026-01-01.tsv")
        assert_same(load_genes("gdc_download", **config), expected)
        assert fields("gdc_download", **config).loc["TCGA-ZZ-0002-01A", "case id"] == "TCGA-ZZ-0002"
        assert select("gdc_download", "--method", "mixed_model")[0] == THREE


@pytest.mark.parametrize("kept", [0, 9, 2000])
def test_a_damaged_file_is_named_and_removing_it_succeeds(kept):
    damaged = Path(folder(*PROGRAMS["RSEM"]), "S03.genes.results")
    damaged.write_bytes(damaged.read_bytes()[:kept])
    with pytest.raises(InputError, match=r"S03\.genes\.results"):
        load_genes("files")
    damaged.unlink()
    assert len(load_genes("files")) == 11


def test_rows_in_another_order_are_matched_by_name():
    rng = np.random.default_rng(0)
    found = load_genes(
        folder("{}.txt", lambda counts: htseq(counts.sample(frac=1, random_state=rng)))
    )
    assert_same(found, load_genes(saved(SOME)))


def test_columns_in_another_order_are_matched_by_name():
    folder(*PROGRAMS["RSEM"])
    saved(rsem(SOME["S03"]).iloc[:, [0, 1, 2, 3, 6, 5, 4]], "files/S03.genes.results", index=False)
    assert_same(load_genes("files"), load_genes(saved(SOME)))


@pytest.mark.parametrize("tables", [1, 3])
def test_tables_of_several_samples_are_refused_until_they_are_named(tables):
    Path("batches").mkdir()
    for k in range(tables):
        saved(COUNTS.iloc[:, 12 * k : 12 * k + 12], f"batches/{k}.tsv")
    with pytest.raises(InputError, match=r"0.tsv seems to hold several samples.*Give that file"):
        load_genes("batches")
    assert len(load_genes("batches/0.tsv")) == 12


def test_counts_go_before_two_kinds_of_fpkm():
    Path("gdc").mkdir()
    for name, counts in SOME.items():
        for ending, factor in {"htseq.counts": 1, "FPKM.txt": 0.013, "FPKM-UQ.txt": 270.1}.items():
            saved(counts * factor, f"gdc/{name}.{ending}", header=False)
    assert_same(load_genes("gdc"), load_genes(saved(SOME)))


def test_a_folder_without_values_is_refused():
    Path("files").mkdir()
    Path("files/a.CEL").write_bytes(b"\0\1")
    with pytest.raises(InputError, match="under cel, not under table"):
        load_genes("files")


def test_find_takes_a_folder(capsys):
    assert main(["find", "BRCA1", folder(*PROGRAMS["htseq"]) + "/", "--set", "gene_sets=[]"]) == 0
    assert "12 samples" in capsys.readouterr().out


@pytest.mark.parametrize(
    "change",
    [
        lambda path: path.write_text(path.read_text() + "\n"),
        lambda path: shutil.copytree(path.parent, "files/S99"),
        Path.unlink,
        lambda _: Path("tx.tsv").write_text("tx\tgene\n"),
    ],
    ids=["edited", "added", "removed", "annotation"],
)
def test_any_changed_file_reruns_the_analysis(change):
    table = {"name": "a", "table": folder("{}/quant.sf", salmon)}
    config = {"datasets": [table], "annotation": saved(pd.Series(GENES, TRANSCRIPTS), "tx.tsv")}
    begin(config)
    assert not begin(config)
    change(Path("files/S03/quant.sf"))
    assert begin(config) >= {"cohort/datasets/a", "targets/BRCA1/answer"}


def test_a_lone_heading_does_not_cost_the_first_gene():
    Path("counts").mkdir()
    for sample, counts in SOME.items():
        Path(f"counts/{sample}.txt").write_text("x\n" + counts.to_csv(sep="\t", header=False))
    assert_same(load_genes("counts"), load_genes(saved(SOME)))
