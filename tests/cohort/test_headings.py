"""What a file says is believed before its values. Where it says nothing, the least is done."""

import uuid
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from support.forms import CLEAN, COUNTS, FORMS, assert_same, fields, said, saved

from prodselect import load_genes
from prodselect.core.errors import InputError
from prodselect.study.load_genes import prepare_table
from prodselect.tables import matrix

pytestmark = pytest.mark.usefixtures("in_tmp_path")
SOME = COUNTS.iloc[:, :12]
PLAIN = {"annotation": "none", "geo": {"offline": True}}


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def decisions(table, **config):
    return prepare_table(table, None, PLAIN | config)[1].notes.decisions


def warned(table, **config):
    return [str(each) for each in decisions(table, **config) if each.is_warning]


def scale_of(table, **config):
    (scale,) = (each.value for each in decisions(table, **config) if each.setting == "scale")
    return scale


@pytest.mark.parametrize(("level", "decimals"), [(6, 2), (13, 0)], ids=["amounts", "peak areas"])
def test_the_totals_of_metabolites_are_no_depth(rng, level, decimals):
    logs = rng.normal(level, 1, (60, 1)) + rng.normal(0, 1, 40) + rng.normal(0, 0.3, (60, 40))
    values = pd.DataFrame(np.exp(logs).round(decimals)).add_prefix("S")
    names = [f"{k}-Oxoacid" for k in values.index]
    table = saved(values.set_axis(names).rename_axis("compound"))
    np.testing.assert_allclose(load_genes(table)[names], np.log2(values.T))
    assert "nothing says that they are reads" in warned(table)[0]
    assert not warned(table, scale="linear")
    assert scale_of(table, scale="counts") == "counts"


def test_amounts_that_the_floor_flattens_give_a_warning():
    assert "of the values to 1" in warned(saved(2**CLEAN / 1000), scale="linear")[0]


@pytest.mark.parametrize(
    ("heading", "factor", "scale"),
    [("EntrezGeneID", 1, "counts"), ("", 1, "counts"), ("GeneID", 1.01, "counts")],
)
def test_reads_of_numbered_genes_are_no_array(heading, factor, scale):
    values = (COUNTS * factor).set_axis(range(11_300, 12_200, 3)).rename_axis(heading)
    assert scale_of(saved(values)) == scale
    assert scale_of(saved(values.rename_axis("ID_REF"))) == "linear"


@pytest.mark.parametrize("heading", ["NumReads", "est_counts", "expected_count"])
def test_a_quantifiers_small_numbers_are_reads(rng, heading):
    Path("files").mkdir()
    reads = (SOME * 0 + rng.gamma(4, 2, SOME.shape)).round(3)
    for sample, values in reads.items():
        saved(values.rename(heading).rename_axis("Name"), f"files/{sample}.tsv")
    assert scale_of(saved(reads)) != "counts"
    assert_same(load_genes("files"), load_genes(saved(reads), scale="counts"))


@pytest.mark.parametrize(
    ("values", "ending", "scale"),
    [
        (COUNTS * 1.01, "FPKM", "tpm"),
        (COUNTS, "Intensity", "linear"),
        (CLEAN, "counts", "log2"),
        (CLEAN, "log2_TPM", "log2"),
    ],
)
def test_a_word_in_all_headings_gives_the_scale_if_it_can(values, ending, scale):
    assert scale_of(saved((values + 1).add_suffix(f"_{ending}"))) == scale


@pytest.mark.parametrize(
    ("best", "others"),
    [
        ("LFQ intensity {}", ["Peptides {}", "MS/MS count {}", "Intensity {}", "iBAQ {}"]),
        ("{} MaxLFQ Intensity", ["{} Spectral Count", "{} Unique Spectral Count"]),
    ],
    ids=["MaxQuant", "FragPipe"],
)
def test_intensities_go_before_tallies_of_peptides(rng, best, others):
    amounts = (2 ** (CLEAN.iloc[:, :12] + 14)).round(1)
    blocks = [
        (amounts * rng.uniform(1, 4, 12) if "i" in name[:1].lower() else SOME).rename(
            columns=name.format
        )
        for name in others
    ]
    table = pd.concat([*blocks, amounts.rename(columns=best.format)], axis=1)
    table.insert(0, "Mol. weight [kDa]", rng.uniform(10, 200, 300).round(2))
    table = table.rename_axis("Gene names").reset_index()
    table["id"] = range(300)
    table.insert(0, "Protein IDs", [f"Q9{k:04};P1{k:04}" for k in range(300)])
    found = load_genes(saved(table, "groups.txt", index=False))
    assert_same(found, load_genes(saved(amounts), scale="linear"))
    assert not warned("groups.txt")


def h5ad(layers, genes, samples):
    with h5py.File("values.h5ad", "w") as file:
        for side, names in {"obs": samples, "var": genes}.items():
            file.create_group(side).attrs.update({"_index": "names", "column-order": []})
            file[side]["names"] = np.array(names, "S")
        for name, values in layers.items():
            file[f"layers/{name}"] = values.T
    return "values.h5ad"


@pytest.mark.parametrize("tally", ["count_nonzero", "n_cells"])
def test_summed_reads_go_before_numbers_of_cells(tally):
    layers = {tally: (SOME * 0.7).round(), "mean": SOME / 70, "sum": SOME}
    found = load_genes(h5ad(layers, list(SOME.index), list(SOME)))
    assert_same(found, load_genes(saved(SOME)))
    assert not warned("values.h5ad")


def test_a_chosen_layer_is_not_looked_for_among_the_samples():
    names = [f"P{k // 2}_{'ab'[k % 2]}" for k in range(12)]
    table = h5ad({"counts": SOME, "tpm": SOME / 7}, list(SOME.index), names)
    assert list(load_genes(table, format={"assay": "counts"}).index) == names


@pytest.mark.parametrize("stored", [10, 100_000_000], ids=["few values", "unwritten values"])
def test_a_small_h5ad_cannot_claim_a_huge_matrix(monkeypatch, stored):
    monkeypatch.setattr("scipy.sparse.csr_array", None)  # it must not get that far
    with h5py.File(h5ad({}, ["BRCA1"], [f"S{k}" for k in range(99)]), "a") as file:
        node = file.create_group("X")
        node.attrs.update({"shape": (99, 2_000_000), "encoding-type": "csr_matrix"})
        for name, size in {"data": stored, "indices": stored, "indptr": 100}.items():
            node.create_dataset(name, (size,), "i4", chunks=True)
    with pytest.raises(InputError, match=r"values\.h5ad .*claims far more values than it stores"):
        load_genes("values.h5ad")


def test_calls_of_copy_number_are_not_quantile_normalized(rng):
    calls = pd.DataFrame(rng.binomial(4, rng.uniform(0.3, 0.7, 20), (3000, 20)) - 2)
    table = saved(calls.add_prefix("S").rename(index="G{}".format).rename_axis("gene"))
    np.testing.assert_array_equal(load_genes(table)[["G0", "G9"]], calls.loc[[0, 9]].T)


@pytest.mark.parametrize("spelling", [str.lower, str.title, str])
@pytest.mark.parametrize("is_first", [True, False])
def test_clinical_numbers_beside_the_genes_are_fields(rng, spelling, is_first):
    genes = CLEAN.rename(index=spelling).T
    clinical = pd.DataFrame(index=genes.index).assign(
        chemo=rng.integers(0, 2, 60),
        T=rng.integers(1, 5, 60),
        CA125=rng.normal(8, 1, 60),
        NPI=rng.normal(4, 1, 60),
    )
    table = saved(pd.concat([clinical, genes][:: 1 if is_first else -1], axis=1), "wide.tsv")
    assert_same(load_genes(table), load_genes(saved(genes)))
    assert set(fields(table)) == {"chemo", "t", "ca125", "npi"}


def test_words_amid_genes_in_lower_case_are_fields():
    table = CLEAN.rename(index=str.lower).T
    table.insert(100, "prognostic_index", table.iloc[:, 0] + 1)
    assert list(fields(saved(table))) == ["prognostic_index"]


def test_rows_of_facts_take_no_unknown_gene_with_them(rng):
    others = pd.DataFrame(rng.normal(5, 1, (3, 60)), ["age", "NPI", "p100"], CLEAN.columns)
    assert set(fields(saved(pd.concat([CLEAN, others])))) == {"npi", "age"}


@pytest.mark.parametrize("is_wide", [True, False])
def test_unknown_genes_at_either_end_stay_genes(is_wide):
    names = ["0610005C13Rik", "Smok2b", *CLEAN.index[2:-1], "p100"]
    names[10:100:9] = [f"Gm{k}" for k in range(10)]
    values = CLEAN.set_axis(names)
    assert set(load_genes(saved(values.T if is_wide else values))) == set(names)


@pytest.mark.parametrize("chunk", [1 << 21, 5000], ids=["at once", "in chunks"])
def test_a_field_may_mix_numbers_and_words_but_a_gene_may_not(monkeypatch, chunk):
    monkeypatch.setattr(matrix, "_CHUNK_LENGTH", chunk)
    table, codes = CLEAN.T, ["1", "2", "10"] * 19 + ["4ER+", "4ER-", "3"]
    table.insert(0, "cluster", codes)
    assert list(fields(saved(table))["cluster"]) == codes
    with pytest.raises(InputError, match=r"column 'BRCA1': '4ER\+' is not a number"):
        load_genes(saved(table.assign(BRCA1=codes)))


def test_the_column_of_ids_is_the_one_that_the_sheet_has():
    """As DepMap's: a model may be sequenced twice, and the sheet also lists patients."""
    models = [f"ACH-{k:06}" for k in range(60)]
    runs = {"SequencingID": [f"CDS-x{k}" for k in range(61)], "ModelID": [*models, models[3]]}
    runs = pd.DataFrame(runs | {"IsDefaultEntryForModel": ["Yes"] * 60 + ["No"]})
    values = pd.concat([CLEAN.T, CLEAN.T[:1] + 1], ignore_index=True)
    sheet = pd.DataFrame({"ModelID": models, "PatientID": [f"PT-{k}" for k in range(60)]})
    found = load_genes(saved(runs.join(values)), sample_sheet=saved(sheet, "s.tsv", index=False))
    assert_same(found, load_genes(saved(CLEAN.set_axis(models, axis=1))))


def test_lists_of_notes_as_wide_as_the_samples_files_are_passed_over():
    for k, (sample, counts) in enumerate(SOME.items()):
        Path("gdc", sample).mkdir(parents=True)
        saved(counts.rename("unstranded").rename_axis("gene_id"), f"gdc/{sample}/star.tsv")
        if k % 4 == 0:
            notes = f"id\tsubmitter_id\n{uuid.UUID(int=k)}\t{k}\n"
            Path("gdc", sample, "annotations.txt").write_text(notes)
    assert_same(load_genes("gdc"), load_genes(saved(SOME)))
    assert not warned("gdc")
    assert "*star.tsv" in [each.value for each in decisions("gdc")]


@pytest.mark.parametrize(
    "name",
    [
        "firehose.txt",
        "gdc_blocks.csv.gz",
        "illumina.txt",
        "long.tsv",
        "none_logged_counts.tsv.gz",
        "salmon.tsv",
        "transcripts.tsv",
        "../containers/layers.h5ad",
        "../containers/experiment.rds",
    ],
)
def test_the_values_of_the_guesses_give_the_same_matrix(name):
    (path,), config = FORMS.glob(name.removesuffix(".gz") + "*"), {}
    for each in decisions(path):
        *outer, key = each.setting.split(".")
        if each.value is not None:
            (config.setdefault(outer[0], {}) if outer else config)[key] = each.value
    assert {"scale", "normalization"} <= set(config)
    pinned = load_genes(path, **PLAIN, **config)
    assert_same(pinned, load_genes(path, **PLAIN))
    assert "the config says so (to overrule, set scale)" in said(pinned)


def test_aliases_and_unnamed_genes_at_the_ends_of_a_wide_table_stay_genes():
    names = ["HER2", "PD-L1", *CLEAN.index[2:-2], "VEGF", "LOC100999999"]
    table = CLEAN.set_axis(names).T
    assert set(load_genes(saved(table))) == set(names)
    with pytest.raises(InputError, match="column 'LOC100999999': 'oops' is not a number"):
        load_genes(saved(table.assign(LOC100999999=["oops", *[1.5] * 59])))


def test_a_word_in_the_samples_names_does_not_turn_counts_into_intensities(rng):
    counts = rng.poisson(rng.lognormal(3, 2, (len(SOME), 1)) * rng.uniform(1, 3, 12))
    table = pd.DataFrame(counts, SOME.index, [f"low_concentration_{k}" for k in range(12)])
    assert scale_of(saved(table)) == "counts"
