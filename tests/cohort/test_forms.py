"""Files as portals and pipelines write them, read by `load_genes` and `prodselect select`."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from support.forms import CLEAN, FORMS, THREE, assert_same, fields, names_like, saved
from support.mirror import Mirror

from prodselect import MixedModelSelector, load_genes
from prodselect.core.errors import InputError

pytestmark = pytest.mark.usefixtures("in_tmp_path")


@pytest.mark.parametrize(
    "name",
    [
        "illumina.txt",
        "version13.gct",
        "firehose.txt",
        "salmon.tsv",
        "htseq.tsv",
        "tpm_low_target.tsv",
        "long.tsv.gz",
    ],
)
def test_each_form_gives_the_three_genes_in_sixty_samples(select, name):
    assert select(FORMS / name)[0] == THREE
    assert load_genes(FORMS / name).shape == (60, 300)


def test_gct_rows_about_samples_become_metadata():
    assert list(fields(FORMS / "version13.gct")) == ["purity", "age"]


def test_a_sample_without_the_target_is_left_out(select):
    genes, notes = select(FORMS / "target_with_gaps.tsv")
    assert genes == THREE
    assert "in 56 samples" in notes
    assert len(load_genes(FORMS / "target_with_gaps.tsv", "BRCA1")) == 56
    with pytest.warns(UserWarning, match="BRCA1 were filled in"):
        load_genes(FORMS / "target_with_gaps.tsv")


@pytest.mark.parametrize("name", ["none_panel_counts.tsv", "none_bright_target.tsv"])
def test_noise_gives_no_gene(select, name):
    assert not select(FORMS / name, "--method", "lasso")[0]
    X = load_genes(FORMS / name)
    assert X.corrwith(X.pop("BRCA1")).abs().max() < 0.45


def interleaved(**tables):
    columns = {
        name.format(sample): table[sample] for sample in CLEAN for name, table in tables.items()
    }
    return pd.DataFrame(columns)


NOISE = CLEAN * 0 + np.random.default_rng(0).uniform(size=CLEAN.shape).round(3)
CLINICAL = {"AGE": 60 + NOISE.iloc[0], "OS_MONTHS": NOISE.iloc[1], "Tumour burden": NOISE.iloc[2]}
CLINICAL |= {"HER2": NOISE.iloc[3].round(), "TumorPurity": NOISE.iloc[4]}
BESIDE = {
    "statistics": CLEAN.assign(logFC=NOISE["S01"], **{"adj.P.Val": NOISE["S02"]}),
    "limma's statistics": CLEAN.assign(t=NOISE["S01"] - 0.5, gene_start=1e8 * NOISE["S02"]),
    "prefixed p-values": interleaved(**{"AVG_Signal-{}": CLEAN, "Detection-{}": NOISE}),
    "second measure": interleaved(**{"{}_FPKM": NOISE, "{}_signal": CLEAN}),
    "summary rows": pd.concat([NOISE[:2].set_axis(["N_unmapped", "N_noFeature"]), CLEAN]),
    "clinical columns": CLEAN.T.assign(**CLINICAL),
    "clinical rows": CLEAN.T.assign(**CLINICAL).T,
}


@pytest.mark.parametrize("form", BESIDE)
def test_numbers_that_are_no_measurements_are_set_aside(form):
    found = load_genes(saved(BESIDE[form]))
    np.testing.assert_array_equal(found.T.loc[CLEAN.index, CLEAN.columns], CLEAN)
    assert found.shape == (60, 300)
    setting = "format.assay" if form == "second measure" else "format.measurements"
    assert any(setting in text for text in found.attrs["decisions"])


def test_columns_under_one_repeated_heading_are_set_aside():
    values = interleaved(**{"{}": CLEAN, "p{}": NOISE})
    header = [name if name in CLEAN else "Detection Pval" for name in values]
    assert list(load_genes(saved(values, header=header)).index) == list(CLEAN)


def test_a_second_header_row_tells_the_measures_of_a_sample_apart():
    values = interleaved(**{"{} raw_count": (2**CLEAN).round(), "{} scaled_estimate": NOISE})
    values.columns = pd.MultiIndex.from_tuples(map(tuple, values.columns.str.split()))
    assert list(load_genes(saved(values.rename_axis(None))).index) == list(CLEAN)


@pytest.mark.parametrize("ending", ["Adj", "FDR", "beads", "start"])
def test_samples_named_like_statistics_are_kept(ending):
    names = [f"P{k // 2}_{ending if k % 2 else 'Tumor'}" for k in range(60)]
    assert list(load_genes(saved(CLEAN, header=names)).index) == names


def test_a_stray_negative_column_does_not_hide_that_the_rest_are_counts():
    counts = pd.read_csv(FORMS / "htseq.tsv", sep="\t", index_col=0)
    found = load_genes(saved(counts.assign(wald=NOISE["S01"] - 0.5)))
    pd.testing.assert_frame_equal(found, load_genes(FORMS / "htseq.tsv"))


def test_the_column_of_ids_is_chosen_before_a_patients_rows_are_merged():
    sheet = {"patient": np.arange(60) // 2, "title": CLEAN.columns, "tissue": ["T", "N"] * 30}
    path = saved(pd.DataFrame(sheet), "sheet.tsv", index=False)
    assert list(fields(FORMS / "clean.tsv", sample_sheet=path)["tissue"]) == sheet["tissue"]


def test_measurements_overrules_what_is_set_aside():
    table = saved(BESIDE["clinical columns"])
    assert "OS_MONTHS" in load_genes(table, format={"measurements": ["OS_MONTHS"]})


def test_a_sample_unlike_all_others_gets_a_warning(select):
    assert "wholly unlike" not in select(FORMS / "clean.tsv")[1]
    assert (
        "kept odd, whose values are wholly unlike"
        in select(saved(CLEAN.assign(odd=NOISE["S01"])))[1]
    )
    genes, notes = select(saved(CLEAN.assign(odd=1e4 * NOISE["S01"])))
    assert genes == THREE
    assert "Left out odd" in notes


def by_id(pattern):
    return CLEAN.set_axis(names_like(pattern))


@pytest.mark.parametrize(
    "pattern",
    [
        "{ensembl_gene_id}.7",
        "{entrez_id}",
        "{ensembl_gene_id}|{symbol}",
        "{entrez_id}_at",
        "{ensembl_gene_id}_at",
        "X{entrez_id}",
        "X{entrez_id}_at",
        "{entrez_id}_{symbol}",
        "{ensembl_gene_id}.{symbol}",
        "{symbol}|{ensembl_gene_id}|{entrez_id}",
        "{symbol}.{entrez_id}",
        "GRCh38___{symbol}",
        "hsa:{entrez_id}",
        "gene:{ensembl_gene_id}",
        "gene-{symbol}",
    ],
)
def test_rows_named_by_ids_need_no_download(pattern):
    found = load_genes(saved(by_id(pattern)), "BRCA1", symbols=True, geo={"offline": True})
    np.testing.assert_array_equal(found[["BRCA1", "RAD51"]].T, CLEAN[:2])


@pytest.mark.parametrize(
    ("name", "config"),
    [
        ("brainarray.tsv", {}),
        ("transcripts.tsv.gz", {}),
        ("gdc_blocks.csv.gz", {}),
        ("gene_st.tsv", {"annotation": FORMS / "gene_st.annotation.txt"}),
    ],
)
def test_the_mixed_model_finds_the_three_genes_behind_their_ids(name, config):
    X = load_genes(FORMS / name, "BRCA1", symbols=True, geo={"offline": True}, **config)
    y = X.pop("BRCA1")
    assert X.shape == (60, 299)
    assert set(MixedModelSelector().fit(X, y).get_feature_names_out()) == THREE


def test_without_an_annotation_wrapped_ids_keep_their_names_and_are_known_as_genes():
    found = load_genes(saved(by_id("{entrez_id}_at")), "BRCA1", annotation="none")
    np.testing.assert_array_equal(found[["BRCA1", "5888_at"]].T, CLEAN[:2])


def test_a_platforms_annotation_serves_wrapped_ids_only_if_it_lists_them(tmp_path):
    table = saved(by_id("{entrez_id}_at"))
    listed = pd.DataFrame({"probe_set": names_like("{entrez_id}_at"), "gene": CLEAN.index})
    with Mirror(tmp_path / "mirror") as mirror:
        mirror.add_annotation(listed.assign(entrez="", title=""), "GPL1")
        mirror.add_annotation(listed.assign(entrez="", title="", gene="WRONG")[:40], "GPL2")
        assert "RAD51" in load_genes(table, platform="GPL1", geo={"url": mirror.url})
        assert "5888" in load_genes(table, platform="GPL2", geo={"url": mirror.url})


def test_probe_sets_behind_an_x_meet_their_annotation(select):
    probes = [f"{200_000 + k}_s_at" for k in range(300)]
    annotation = saved(
        pd.DataFrame({"ID": probes, "Gene Symbol": CLEAN.index}), "a.tsv", index=False
    )
    table = saved(CLEAN.set_axis([f"X{probe}" for probe in probes]).T)
    assert select(table, "--annotation", annotation)[0] == THREE


def test_an_annotation_matches_ensembl_ids_whatever_their_version(select):
    ids = by_id("{ensembl_gene_id}").index
    annotation = saved(pd.DataFrame({"Gene stable ID": ids, "Gene name": CLEAN.index}), "a.tsv")
    assert select(saved(by_id("{ensembl_gene_id}.7")), "--annotation", annotation)[0] == THREE


def test_a_tables_own_numbering_is_not_taken_for_entrez_ids():
    values = CLEAN.assign(gene_id=range(1, 301))
    assert set(load_genes(saved(values), symbols=True)) == set(CLEAN.index)


@pytest.mark.parametrize(
    "twin",
    [
        "BRCA1_1",
        "BRCA1-1",
        "RNF53",
        "ENSG00000012048",
        "BRCA1|672",
        "BRCA1_duplicated_0",
        "BRCA1 2",
    ],
)
def test_a_second_row_of_the_target_never_explains_it(select, twin):
    values = CLEAN.copy()
    values.loc[twin] = CLEAN.loc["BRCA1"] - 0.1 * NOISE.iloc[0]
    assert select(saved(values))[0] == THREE


def test_a_probe_set_beside_a_microrna_is_its_genes_and_a_shared_one_is_explained(select):
    genes = ["MIR4640///BRCA1", "RAD51///SNORD1", *CLEAN.index[2:-1], "HBA1///HBA2"]
    probes = [f"{k}_at" for k in range(300)]
    flags = "--annotation", saved(pd.DataFrame({"ID": probes, "Gene symbol": genes}), "a.tsv")
    table = saved(CLEAN.set_axis(probes))
    assert select(table, *flags)[0] == THREE
    assert "measures several genes" in select(table, *flags, "--target", "HBA2", succeeds=False)[1]


def test_a_sheet_of_patients_is_joined_to_their_barcodes(select):
    sheet = FORMS / "firehose.clinical.txt"
    found = fields(FORMS / "firehose.txt", sample_sheet=sheet)
    assert (found["age"].count(), found["patient_id"].nunique()) == (58, 60)
    notes = select(FORMS / "firehose.txt", "--sample-sheet", str(sheet), "--covariates", "age")[1]
    assert "age: taken as numeric" in notes


def test_a_sheet_with_repeated_headings_and_two_rows_a_sample():
    found = fields(FORMS / "clean.tsv", sample_sheet=FORMS / "clean.sdrf.txt")
    assert list(found["sex"][:2]) == ["male", "female"]
    assert found["sex"].count() == 60


def test_a_sheet_may_name_the_samples_in_another_column_and_have_a_stray_word(select):
    sheet = pd.DataFrame({"sample": range(60), "run": CLEAN.columns, "age": [">89", *range(59)]})
    flags = "--sample-sheet", saved(sheet, "sheet.tsv", index=False), "--covariates", "age"
    assert "left out >89 (1) in age" in select(FORMS / "clean.tsv", *flags)[1]


@pytest.mark.parametrize(
    ("name", "levels", "warns"), [("lab", 5, True), ("batch", 12, True), ("age", 12, False)]
)
def test_numbered_batches_are_not_taken_for_a_quantity_in_silence(select, name, levels, warns):
    sheet = pd.DataFrame({"sample": CLEAN.columns, name: np.arange(60) % levels})
    flags = "--sample-sheet", saved(sheet, "sheet.tsv", index=False), "--covariates", name
    assert ("are batches or classes" in select(FORMS / "clean.tsv", *flags)[1]) == warns


def test_select_warns_of_repeated_patients(select):
    assert "same patient" not in select(FORMS / "clean.tsv")[1]
    again = CLEAN + np.random.default_rng(0).normal(0, 0.1, CLEAN.shape)
    notes = select(saved(CLEAN.join(again.add_prefix("again"))))[1]
    assert "same patient" in notes
    assert "counts repeated patients twice" in notes


def with_cell(row, cells):
    values = CLEAN.astype(object)
    values.iloc[row, : len(cells)] = cells
    return values


RARE = (2**CLEAN).round().astype(int) * np.tile([1, 2, 4], 20)
RARE.loc["BRCA1"] = (RARE.loc["BRCA1"] / 800).round()
REFUSED = {
    "thousands points": (
        pd.read_csv(FORMS / "thousands_points.tsv", sep="\t", index_col=0, dtype=str),
        (),
        "",
    ),
    "unknown measure": (BESIDE["second measure"], ("--format", "assay=reads"), "signal"),
    "stray word": (with_cell(9, ["n.q."]), (), "n.q."),
    "many gaps": (with_cell(0, [None] * 9), (), ""),
    "rare counts": (RARE, (), ""),
    "floored": (2 ** (CLEAN - 12), ("--scale", "linear"), ""),
    "negative counts": (CLEAN - 9, ("--scale", "counts"), ""),
}


@pytest.mark.parametrize("form", REFUSED)
def test_following_the_remedy_succeeds_and_it_names_only_real_flags(select, form):
    values, flags, given = REFUSED[form]
    table = saved(values)
    error = select(table, *flags, succeeds=False)[1].rpartition("Error: ")[2]
    remedy = re.search(r"--[a-z]+ (to )?[\w.=]*\w", error)[0].replace(" to ", " ")
    assert not re.search(r"(?<!--set )\b(format|cohort|normalization)\.\w", error)
    assert select(table, *flags, *shlex.split(remedy.replace("VALUE", given)))[0] >= {"RAD51"}


def test_set_takes_lists_and_mappings(select):
    sheet = pd.DataFrame(
        {"sample": CLEAN.columns, "lab": np.arange(60) % 3, "arm": ["a", "b"] * 30}
    )
    flags = "--sample-sheet", saved(sheet, "sheet.tsv", index=False), "--covariates", "lab,"
    sets = "--set", "categorical_covariates=[lab]", "--set", "cohort.include={arm: a}"
    notes = select(FORMS / "clean.tsv", *flags, *sets)[1]
    assert "taken as 3 categories" in notes
    assert "in 30 samples" in notes


@pytest.mark.parametrize("is_on_its_side", [False, True])
def test_ids_that_pandas_wrote_as_floats_need_no_heading(is_on_its_side):
    table = by_id("{entrez_id}.0").rename_axis(None)
    found = load_genes(saved(table.T if is_on_its_side else table), symbols=True)
    assert_same(found, load_genes(saved(CLEAN)))


def test_names_keep_their_parts_if_the_symbol_does_not_tell_them_apart():
    sites = [f"{CLEAN.index[k // 2]}_S{k}" for k in range(300)]
    assert set(load_genes(saved(CLEAN.set_axis(sites)))) == set(sites)


def test_two_sites_of_one_gene_stay_apart_though_all_other_genes_have_one():
    sites = [f"cg{k:08}_{gene}" for k, gene in enumerate([*CLEAN.index[:-1], "BRCA1"])]
    assert set(load_genes(saved(CLEAN.set_axis(sites)))) == set(sites)


def test_wrapped_ids_tell_two_genes_of_one_symbol_apart():
    names = [*names_like("{entrez_id}_{symbol}")[:-2], "5553_PRG2", "79948_PRG2"]
    assert {"BRCA1", "PRG2", "PRG2|79948"} <= set(load_genes(saved(CLEAN.set_axis(names))))


def test_counts_with_a_decimal_point_are_no_header_of_ids():
    counts = (CLEAN * 100).round()
    counts.iloc[0] = [float(name) for name in names_like("{entrez_id}")[:60]]
    with pytest.raises(InputError, match="has no header"):
        load_genes(saved(counts, header=False))
