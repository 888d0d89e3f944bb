"""What a table's rows are: whose genes, where they lie, and which are no genes."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from support.analyses import settings
from support.tumours import NEIGHBOURS, PARTNERS, gene_names, study_of, tumours

from prodselect import Study, load_genes
from prodselect.answer.union import GeneUnion, arm_of
from prodselect.cohort.annotation import annotate
from prodselect.cohort.gene_index import GeneEntry, GeneIndex
from prodselect.cohort.unknown_rows import check_for_other_rows
from prodselect.core.errors import InputError
from prodselect.genes.catalog import human_genes
from prodselect.genes.names import are_gene_names, are_probes, identify_all, identify_rows
from prodselect.storage.notes import Notes

OFFLINE = {"geo": {"offline": True}}
# A mouse gene's symbol, Entrez id and Ensembl id, and its human orthologue.
MICE = [
    ("Trp53", "22059", "ENSMUSG00000059552", "TP53"),
    ("Erbb2", "13866", "ENSMUSG00000062312", "ERBB2"),
    ("Brca1", "12189", "ENSMUSG00000017146", "BRCA1"),
    ("Actb", "11461", "ENSMUSG00000029580", "ACTB"),
    ("Ins1", "16333", "ENSMUSG00000035804", "INS"),
    ("Ins2", "16334", "ENSMUSG00000000215", "INS"),
]


def table_of(names, seed=0):
    names = list(names)
    values = np.random.default_rng(seed).normal(8, 1, (30, len(names)))
    return pd.DataFrame(values, [f"S{seed}_{k}" for k in range(30)], names)


def cohort_of(names, **config):
    return study_of(table_of(names), **OFFLINE, **config).cohorts[0]


def saved(frame, path, **options):
    frame.to_csv(path, sep="\t", **options)
    return str(path)


def annotated(rows, annotation):
    path = saved(table_of(rows).T.rename_axis("gene"), f"{annotation}.values")
    return Study({"a": path}, annotation=annotation, **OFFLINE)


def neighbours(study, gene):
    union = GeneUnion(study.cohorts)
    return set(np.array(union.names)[union.neighbours_at(union.names.index(gene))]) - {gene}


@pytest.mark.parametrize("spell", [str.lower, str.capitalize])
def test_symbols_in_another_case_give_the_same_layers(spell):
    study = study_of(tumours(1).rename(columns=spell), **OFFLINE)
    layers = study.find("brca1").layers
    assert set(layers.neighbours) == set(map(spell, NEIGHBOURS))
    assert set(layers.partners) >= set(map(spell, PARTNERS))
    index = study.cohorts[0].index
    expected = ("human", "catalog") if spell is str.lower else ("mouse", "orthologues")
    assert (index.row_kind, index.places_from) == expected


def test_a_whole_table_shows_its_species_whatever_its_case():
    shared = gene_names(400)
    human = [name.capitalize() for name in (*shared, *(f"ZNF{k}" for k in range(200, 700)))]
    assert identify_all(human, [""] * len(human))[0].symbol == "BRCA1"
    mouse = ["TRP53", "ZFP36", "1700007N18RIK", "0610005C13RIK", *shared[:20]]
    for names in mouse, [name.lower() for name in mouse]:
        assert identify_rows(names, [""] * len(names))[0].symbol == "Trp53"


@pytest.mark.parametrize("column", range(3))
def test_mouse_genes_are_found_by_any_name_and_keep_their_own(column):
    names = [gene[column] for gene in MICE]
    assert are_gene_names(names)
    assert not are_probes(names)
    index = cohort_of(names).index
    assert (index.row_kind, index.places_from) == ("mouse", "orthologues")
    assert [index.genes[name].current_symbol for name in names] == [gene[0] for gene in MICE]
    for name in (*MICE[0], "p53"):
        assert index.find(name) == names[0]
    assert index.find("HER2") == names[1]
    assert not index.twins_of(names[4])
    with pytest.raises(InputError, match=r"several genes: Ins[12] .* and Ins[12] "):
        index.find("INS")


def test_mouse_and_human_cohorts_pool_by_one_to_one_orthologues():
    mouse = table_of([gene[0] for gene in MICE])
    study = study_of(mouse, table_of(["TP53", "ERBB2", "INS", "ESR1"], 1), **OFFLINE)
    cohorts = study.find("ERBB2").evidence.groupby("gene")["cohort"].agg("".join)
    assert cohorts.to_dict() == {
        "Trp53": "ab",
        "INS": "b",
        "ESR1": "b",
        **dict.fromkeys(["Brca1", "Actb", "Ins1", "Ins2"], "a"),
    }


def test_mouse_neighbours_go_by_distance_and_not_by_human_arms():
    # TIMP2 is on the arm of BRCA1, but 36 million bases away.
    names = ["BRCA1", "NBR1", "TIMP2", "PTEN"]
    assert neighbours(study_of(table_of(names), **OFFLINE), "BRCA1") == {"NBR1", "TIMP2"}
    study = study_of(table_of(map(str.capitalize, names)), **OFFLINE)
    assert neighbours(study, "Brca1") == {"Nbr1"}
    answer = study.find("BRCA1")
    assert (answer.label, answer.human, set(answer.genes["band"])) == ("Brca1", None, {""})


def test_gene_sets_of_either_species_hold_mouse_genes(tmp_path):
    sets = {f"column{at}": [gene[at] for gene in MICE] for at in range(4)}
    lines = ("\t".join([name, "", *genes]) for name, genes in sets.items())
    (tmp_path / "sets.gmt").write_text("\n".join(lines))
    frame = table_of([*(gene[0] for gene in MICE), "Pten"])
    answer = study_of(frame, gene_sets=[str(tmp_path / "sets.gmt")], **OFFLINE).find("Pten")
    assert answer.gene_sets.set_index("set")["genes"].to_dict() == dict.fromkeys(sets, 6)


@pytest.mark.parametrize(
    ("names", "kind", "places"),
    [
        (["ENSDARG00000000001", "ENSDARG00000000002", "ENSDARG00000000018"], "gene", ""),
        (["YAL001C", "YAL002W", "YBR020W"], "gene", ""),
        (["brca2", "myca", "tp53", "actb1"], "gene", ""),
        (["TP53|ENSSSCG00000017950", "MYC|ENSSSCG00000005965"], "gene", "orthologues"),
        (["glucose", "citrate", "alanine"], "other", ""),
        (["1552325_at", "1552365_at", "204531_s_at"], "other", ""),
        ([str(number) for number in range(1, 40)], "other", ""),  # most are Entrez ids by chance
    ],
)
def test_rows_of_other_kinds(names, kind, places):
    index = cohort_of(names).index
    assert (index.row_kind, index.places_from) == (kind, places)
    assert not any(entry.human for entry in index.genes.values())


@pytest.mark.parametrize(
    ("rows", "config", "of_data", "platform"),
    [
        (["204531_s_at", "201746_at", "AFFX-BioB-5_at"], {}, "", "GPL96"),
        (["7892501", "7892777"], {"platform": "GPL96"}, "", "GPL96"),
        (["7892501", "7892777"], {"annotation": "geo"}, "", "GPL96"),
        (["7892501", "7892777"], {}, "GPL6244", "GPL6244"),
    ],
)
def test_a_platforms_annotation_is_fetched_only_if_something_names_it(
    rows, config, of_data, platform, tmp_path
):
    run = settings(cache=str(tmp_path), **OFFLINE, **config)
    with pytest.raises(InputError, match=f"need the annotation of {platform}"):
        annotate(rows, run.cohort.annotation, run.geo, Notes(), None, of_data)


@pytest.mark.parametrize(("heading", "kind"), [("EntrezGeneID", "gene"), ("id", "other")])
def test_unknown_numbers_are_genes_if_their_heading_says_so(heading, kind, tmp_path):
    values = table_of(map(str, range(9_000_000, 9_000_060, 2))).T.rename_axis(heading)
    (cohort,) = Study({"a": saved(values, tmp_path / "a.tsv")}, **OFFLINE).cohorts
    assert (cohort.index.row_kind, list(cohort.index.genes)) == (kind, list(values.index))


@pytest.mark.parametrize("probe", ["MMT{:08}", "14{:05}_at", "ILMN_{}"])
def test_a_tables_own_symbols_name_its_probes(probe, tmp_path):
    symbols = [*(gene[0] for gene in MICE), "Trp53", ""]
    values = table_of(map(probe.format, range(50_000, 50_008))).T.rename_axis("probe")
    values.iloc[6] += 3
    values.insert(0, "symbol", symbols)
    found = load_genes(saved(values, tmp_path / "a.tsv"), **OFFLINE)
    assert set(found) == set(symbols) - {""}
    np.testing.assert_allclose(found["Trp53"], values.iloc[6, 1:].astype(float))


@pytest.mark.parametrize("spell", [str.upper, str.capitalize, "x{}x".format])
@pytest.mark.parametrize("form", ["plain", "biomart", "probes"])
def test_an_annotations_places_overrule_ours(spell, form, tmp_path):
    names = rows = list(map(spell, ["BRCA1", "NBR1", "PTEN", "TP53"]))
    places = {"chr": ["chr2", "chr5", "chr2", "chr2"], "start": [5e6, 5e6, 9e6, 9e7]}
    table = pd.DataFrame({"gene": names, **places})
    if form == "biomart":
        table = table.assign(chr=[2, 5, 2, 2], start=table["start"].map("{:,.0f}".format))
        table.columns = ["Gene name", "Chromosome/scaffold name", "Gene start (bp)"]
    elif form == "probes":
        table.insert(0, "ID", rows := [f"ILMN_{k}" for k in range(4)])
    annotation = saved(table, tmp_path / "genes.tsv", index=False)
    study = annotated(rows, annotation)
    assert study.cohorts[0].index.places_from == "annotation"
    assert neighbours(study, names[0]) == {names[2]}
    assert GeneUnion(study.cohorts).table.at[names[2], "start"] == 9e6
    study.cohorts[0].index.save(tmp_path)
    assert GeneIndex.load(tmp_path).genes == study.cohorts[0].index.genes


def test_human_genes_keep_their_arms_where_an_annotation_agrees_or_is_silent(tmp_path):
    table = pd.DataFrame({"gene": ["BRCA1", "PTEN"], "chromosome": 17, "start": [41196312, 4.2e7]})
    annotation = saved(table, tmp_path / "genes.tsv", index=False)
    study = annotated(["BRCA1", "TIMP2", "PTEN", "TP53"], annotation)
    assert neighbours(study, "BRCA1") == {"TIMP2", "PTEN"}
    assert GeneUnion(study.cohorts).table.loc[["BRCA1", "PTEN"], "band"].tolist() == [
        "17q21.31",
        "",
    ]


def test_a_band_is_trusted_over_a_start_that_contradicts_it():
    u2af1, rpl21, dnajb9 = map(human_genes().approved, ["U2AF1", "RPL21", "DNAJB9"])
    assert (u2af1.chromosome, u2af1.start, arm_of(u2af1)) == ("21", None, "21q")
    assert (rpl21.chromosome, rpl21.start, arm_of(rpl21)) == ("13", None, "13q")
    assert (bool(dnajb9.start), arm_of(dnajb9)) == (True, "7q")  # one of its two bands fits
    study = study_of(table_of(["RPL21", "FGFR2", "BRCA2"]), **OFFLINE)
    assert neighbours(study, "RPL21") == {"BRCA2"}


@pytest.mark.parametrize(
    "form", ["HER2_pY1248", "HER2.pY1248", "HER2 (phospho)", "HER2_Y1221_Y1222", "HER2-p"]
)
def test_a_modified_form_is_no_second_row_of_its_protein(form):
    index = cohort_of(["HER2", form, "HER2_v2", "EGFR", "EGFR_pY1068", *gene_names(20)]).index
    assert index.twins_of("HER2") == ["HER2_v2"]
    assert index.twins_of(form) == index.twins_of("EGFR_pY1068") == []


def test_a_longer_name_of_a_metabolite_is_no_second_row():
    index = cohort_of(["glucose", "glucose 6-phosphate", "glucose_rep2", "citrate"]).index
    assert index.twins_of("glucose") == ["glucose_rep2"]


def test_a_modified_form_keeps_its_row_beside_a_column_of_genes(tmp_path):
    values = table_of(["ab_HER2", "ab_HER2_pY1248", "Akt-R-V", "E-Cadherin"]).T
    values.insert(0, "symbol", ["ERBB2", "ERBB2", "AKT1", "CDH1"])
    path = saved(values.rename_axis("id"), tmp_path / "a.tsv")
    found = load_genes(path, format={"samples_in": "columns"}, **OFFLINE)
    assert set(found) == {"ERBB2", "ab_HER2_pY1248", "AKT1", "CDH1"}


@pytest.mark.parametrize(
    ("at", "block", "is_warned"),
    [
        (0, ["NPI", "ER", "BMI", "KI67_PCT"], True),
        (300, ["PC_1", "PC_2", "PC_3"], True),
        (150, ["T cells", "Macrophages", "Fibroblasts"], True),
        (300, ["LOC100131863", "AC004556.3", "RP11-34P13.7", "Y_RNA"], False),
        (150, ["FKSG48", "FKSG52", "FKSG61"], False),
        (150, ["XYZZY"], False),
    ],
)
def test_a_block_of_rows_that_are_no_genes_is_warned_of(at, block, is_warned):
    names, notes = list(np.random.default_rng(0).permutation(gene_names(300))), Notes()
    names[at:at] = block
    genes = zip(names, identify_all(names, [""] * len(names)), strict=True)
    check_for_other_rows({name: GeneEntry("", [name], gene) for name, gene in genes}, notes)
    assert [block[0] in str(d) and d.is_warning for d in notes.decisions] == [True] * is_warned


def test_a_cohort_is_checked_for_such_a_block():
    cohort = cohort_of([*gene_names(100), "ZSIG1", "QSIG2", "HRD_X3"])
    assert any(d.is_warning and "QSIG2" in d.choice for d in cohort.notes.decisions)


@pytest.mark.parametrize(
    ("name", "kind", "gene"),
    [("Mouse_BxH_liver", "mouse", "Mast2"), ("TCGA_BRCA_RPPA", "other", "HER2")],
)
def test_real_tables(name, kind, gene, shared_data):
    (cohort,) = Study({"a": shared_data / f"cohorts/{name}.tsv.gz"}, **OFFLINE).cohorts
    assert (cohort.index.row_kind, cohort.index.twins_of(gene)) == (kind, [])
    assert not [d for d in cohort.notes.decisions if d.subject == "Rows"]


@pytest.mark.slow
def test_human_tables_never_read_the_mouse_genes():
    program = (
        "from prodselect import Study; from prodselect.genes.mouse import mouse_genes;"
        "Study(geo={'offline': True}).find('BRCA1'); print(mouse_genes.cache_info().currsize)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "0"


def test_logged_counts_of_transcripts_are_not_added_up(tmp_path):
    rows = [f"ENST{at:011}" for at in range(40)]
    table = table_of(rows).T.add_suffix("_log2_expected_count").rename_axis("transcript")
    path = saved(table.assign(gene=np.repeat(gene_names(20), 2)), tmp_path / "values.tsv")
    assert load_genes(path, **OFFLINE).to_numpy().mean() == pytest.approx(8, abs=0.3)


@pytest.mark.parametrize("target", [None, "ERBB2"])
@pytest.mark.parametrize("site", ["{gene}_pS{at}", "P{at:05}-S{at}", "NP_{at}.1:s{at}_Y{at}"])
def test_sites_stay_apart_whatever_names_the_target(site, target, tmp_path):
    genes = [*gene_names(20) * 3, "ERBB2"]
    sites = [site.format(gene=gene, at=at) for at, gene in enumerate(genes[:-1], 1)]
    table = table_of([*sites, "HER2"]).T.rename_axis("Site").assign(Gene=genes)
    found = load_genes(saved(table, tmp_path / "sites.tsv"), target, **OFFLINE)
    assert set(found) == {*sites, "ERBB2"}


@pytest.mark.parametrize("form", ["cg{:08}", "hsa-miR-{}-5p"])
def test_cpgs_and_micro_rnas_are_no_probes_of_the_genes_beside_them(form, tmp_path):
    rows = list(map(form.format, range(40)))
    table = table_of(rows).T.rename_axis("ID").assign(Gene=gene_names(20) * 2)
    assert set(load_genes(saved(table, tmp_path / "values.tsv"), **OFFLINE)) == set(rows)


def test_a_platform_that_the_config_names_does_not_give_way(shared_data):
    path = shared_data / "geo/GDS507.soft.gz"
    assert len(load_genes(path, annotation="none", **OFFLINE)) == 17
    with pytest.raises(InputError, match="no samples on GPL96, only on GPL97"):
        load_genes(path, annotation="none", platform="GPL96", **OFFLINE)


def test_positions_on_an_array_are_no_places(tmp_path):
    genes = gene_names(20)
    table = pd.DataFrame({"ID": range(20), "Symbol": genes, "Chr": "1", "Position": range(20)})
    study = annotated(genes, saved(table, tmp_path / "spots.tsv", index=False))
    assert study.cohorts[0].index.places_from == "catalog"


def test_rows_that_the_config_calls_measurements_give_no_warning(tmp_path):
    rows = ["ZSIG1", "QSIG2", "HRD_X3"]
    path = saved(table_of([*gene_names(100), *rows]).T, tmp_path / "values.tsv")
    for listed, count in ([], 1), (rows, 0):
        found = load_genes(path, format={"measurements": listed}, **OFFLINE)
        assert sum("may be no genes" in text for text in found.attrs["decisions"]) == count
