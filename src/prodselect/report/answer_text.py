"""The answer for a target, in plain words. The page and the terminal both show these."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from prodselect.answer.data import AnswerData
from prodselect.answer.layers import Change, rough_note
from prodselect.cohort.account import CohortAccount
from prodselect.core.wording import count_of, listing, percent
from prodselect.targets.survival import EVENTS_ARE

NAMED, SETS_NAMED = 8, 3  # in each direction


class Paragraph(NamedTuple):
    """One layer of the answer."""

    key: str  # partners, neighbours, gene_sets, broad, subgroups or adjustment
    heading: str
    text: str
    names: list[str]  # sentences that name its leading genes or sets


def headline(answer: AnswerData) -> str:
    """With the question, since it holds only for that."""
    clauses = [f"in the samples where {answer.where}"] * bool(answer.where)
    clauses += [f"adjusted for {listing(answer.adjusted_for)}"] * bool(answer.adjusted_for)
    return _finding(answer).removesuffix(".") + f" ({', '.join(clauses)})" * bool(clauses) + "."


def _finding(answer: AnswerData) -> str:
    layers, target, noun = answer.layers, answer.label, row_noun(answer)
    if layers.leads_with_broad:
        verb = "confirmed" if layers.can_confirm else "found"
        beyond = f"but none is {verb} beyond the shared patterns"
        if count := len(layers.partners):
            beyond = (
                f"and {count:,} {'go' if count > 1 else 'goes'} with it beyond the shared patterns"
            )
        if layers.is_small_panel or not layers.is_tested:
            beyond = f"among too few {noun if layers.is_small_panel else 'sample'}s to say more"
        return f"{target} correlates with {count_of(len(layers.broad), noun)}, {beyond}."
    if not layers.is_tested:
        return f"No {noun} could be tested against {target}."
    if not (layers.partners or layers.neighbours):
        return f"No {noun} {'is confirmed' if layers.can_confirm else 'stands out'} for {target}."
    counts = [_count(layers.partners, "partner")]
    counts += [_count(layers.neighbours, "neighbour")] * _has_place(answer)
    where = "each supported by two or more cohorts" if layers.can_confirm else "in one cohort alone"
    return f"{target} has {listing(counts)}, {where}."


def scanned_cohorts(answer: AnswerData) -> pd.DataFrame:
    return answer.cohorts[answer.cohorts["obstacle"] == ""]


def rate_sentence(answer: AnswerData) -> str:
    rate = f"The false discovery rate is {100 * answer.fdr:g}% in each list."
    up = f' "Up" means that a {row_noun(answer)} {answer.meaning}.'
    return rate if answer.layers.is_gene else rate + up


def paragraphs(answer: AnswerData) -> list[Paragraph]:
    """The layer that holds the story comes first."""
    layers, broad = answer.layers, [_broad(answer)]
    rest = [_partners(answer)] if layers.is_tested else []
    rest += [_neighbours(answer)] if layers.is_tested and _has_place(answer) else []
    rest += [_gene_sets(answer)] if answer.gene_sets["z"].notna().any() else []
    last = [_subgroups(answer)] if answer.compared_by else []
    last += [_adjustment(answer)] if answer.adjusted_for and layers.is_tested else []
    return [*broad, *rest, *last] if layers.leads_with_broad else [*rest, *broad, *last]


def gene_label(answer: AnswerData, gene: str) -> str:
    """Today's symbol, and then the data's name for the gene if that differs."""
    symbol = answer.annotation.at[gene, "symbol"]
    return gene if symbol.casefold() in ("", gene.casefold()) else f"{symbol} ({gene})"


def remarks(answer: AnswerData) -> Iterator[str]:
    """What the answer does not cover. Unlike a warning, none of it could make the answer wrong."""
    layers, accounts = answer.layers, [account for account in answer.accounts if account.is_scanned]
    places = {account.places_from for account in accounts}
    if layers.is_gene and not _has_place(answer):
        unplaced = f"No {row_noun(answer)} is known to lie near {answer.label}"
        unplaced = "These rows have no known place in a genome" if places == {""} else unplaced
        yield f"{unplaced}, so neighbours are not told from partners."
    elif layers.is_gene and places == {"orthologues"}:
        yield "Neighbours are approximate: they rest on the places of the human orthologues."
    yield from pooled_events(answer.accounts)
    if layers.is_tested and answer.gene_sets["z"].isna().all():
        yield "No gene set was tested."
    if layers.is_tested and 10 * (untested := (answer.tests["cohorts"] == 0).sum()) > len(
        answer.tests
    ):
        yield (
            f"{untested:,} {row_noun(answer)}s were not tested. They never vary, or they and the "
            "target both have one value, such as zero, so often that they could match by "
            "chance."
        )
    if len(isolated := answer.cohorts.query("isolated")) and not (
        layers.partners or layers.neighbours
    ):
        yield (
            f"The other cohorts do not bear out what is found for {answer.label} in "
            f"{listing(isolated['label'])}, so no gene is confirmed mainly on that evidence."
        )
    if genes := layers.on_values_only:
        verb, its = ("go", "their") if genes[1:] else ("goes", "its")
        yield (
            f"{_labels(answer, genes, NAMED)} {verb} with {answer.label} on {its} values, but not "
            f"on {its} ranks, and so {'are' if genes[1:] else 'is'} no finding. A few extreme "
            "samples, such as resistant cell lines, can cause that. A link shows both measures."
        )


def sampler_remarks(answer: AnswerData) -> Iterator[str]:
    """These wait for the sampler, so they are given only beside the tables."""
    layers, noun = answer.layers, row_noun(answer)
    if needed := [g for g in layers.needed if g not in layers.partners + layers.neighbours]:
        names = _labels(answer, needed, 5)
        yield f"Taken together, the {noun}s also point to a link of {answer.label} with {names}."
    if not answer.chains_agree:
        yield rough_note(answer.label)


def events_of(accounts: Sequence[CohortAccount]) -> dict[str, str]:
    """By the label of each cohort that says so, what its events are."""
    return {
        account.label: clause.partition(EVENTS_ARE)[2]
        for account in accounts
        for clause in account.target_reading
        if EVENTS_ARE in clause
    }


def pooled_events(accounts: Sequence[CohortAccount]) -> list[str]:
    if len(set((events := events_of(accounts)).values())) < 2:
        return []
    each = listing(f"{meaning} in {label}" for label, meaning in events.items())
    return [f"The pooled outcomes may not be alike: they are {each}."]


def row_noun(answer: AnswerData) -> str:
    return "gene" if {account.row_kind for account in answer.accounts} - {"other"} else "row"


def _partners(answer: AnswerData) -> Paragraph:
    layers, genes = answer.layers, answer.tests
    where = " elsewhere in the genome" * _has_place(answer)
    text = _genes_go(answer, layers.partners, where)
    text += f" with {answer.label} beyond the shared patterns."
    names = _by_direction(answer, layers.partners, "combined_z") or _unconfirmed(
        answer, "elsewhere"
    )
    if not (layers.partners or layers.neighbours or layers.broad or layers.unconfirmed):
        names = [f"Nearest, but no finding, came {_labels(answer, list(genes.index[:3]), 3)}."]
    return Paragraph("partners", "Partners", text, names)


def _neighbours(answer: AnswerData) -> Paragraph:
    genes, arm = answer.layers.neighbours, answer.place and answer.place.arm
    text = f"{_genes_go(answer, genes, f' on or near {arm}' if arm else ' near it')} with it"
    cause = "are gained and lost together" if arm else "vary together because they lie close"
    text += f", which suggests that they {cause}." if answer.layers.is_crowded else "."
    names = _by_direction(answer, genes, "combined_z") or _unconfirmed(answer, "neighbour")
    return Paragraph("neighbours", "Neighbours", text, names)


def _unconfirmed(answer: AnswerData, place: str) -> list[str]:
    places = answer.tests.loc[answer.layers.unconfirmed, "place"]
    genes = places.index[places == place].tolist()
    start = f"{count_of(len(genes), row_noun(answer))} passed, but mainly on one cohort's evidence"
    return [f"{start}: {_labels(answer, genes, 5)}."] if genes else []


def _gene_sets(answer: AnswerData) -> Paragraph:
    sets = answer.gene_sets.set_index("set").loc[answer.layers.gene_sets]
    count, carried = (answer.gene_sets[column].ne("").sum() for column in ("theme", "carried_by"))
    text = f"{count_of(count, 'set')} in {count_of(len(sets), 'theme')}"
    text += f" {'goes' if count == 1 else 'go'} with it beyond the shared patterns."
    text = (
        text
        if count
        else f"{'No theme' if carried else 'None'} goes with it beyond those patterns."
    )
    if carried:
        text += f" {count_of(carried, 'further set' if count else 'set')} "
        text += f"{'pass' if carried > 1 else 'passes'} through only one or two genes."
    names = []
    for word, one_way in ("Up", sets[sets["z"] > 0]), ("Down", sets[sets["z"] < 0]):
        names += [f"{word}: {'; '.join(one_way['name'][:SETS_NAMED])}."] * bool(len(one_way))
    return Paragraph("gene_sets", "Gene sets", text, names)


def _broad(answer: AnswerData) -> Paragraph:
    layers, scanned = answer.layers, answer.cohorts[answer.cohorts["weight"] > 0]
    genes, verb = layers.broad, "correlate" if layers.broad[1:] else "correlates"
    text = f"{_count(genes, row_noun(answer)).capitalize()} {verb} with {answer.label}"
    text += ", whatever the cause." if genes else "."
    if genes and scanned["patterns_removed"].any():
        low, high = map(percent, scanned["target_share_removed"].agg(["min", "max"]))
        share = low if low == high else f"{low} to {high}"
        text += f" The strongest shared patterns hold {share} of its variance."
    if answer.tests["correlation_z"].isna().all():
        text = "No correlation could be tested."
    names, named = _by_direction(answer, genes, "correlation"), answer.gene_sets.set_index("set")
    for word, sets in ("rise", layers.rising_themes), ("fall", layers.falling_themes):
        if sets:
            names.append(f"Theme of those that {word}: {'; '.join(named.loc[sets, 'name'])}.")
    return Paragraph("broad", "Broad", text, names)


def _subgroups(answer: AnswerData) -> Paragraph:
    genes, levels = answer.layers.differing, list(answer.subgroups)
    sizes = listing(f"{level} ({samples:,})" for level, samples in answer.subgroups.items())
    text = (
        f"The link with {answer.label} differs for {_count(genes, row_noun(answer))} between the "
    )
    text += f"samples whose {answer.compared_by} is {sizes}."
    assert answer.differences is not None
    z, sides = answer.differences.loc[genes, "z"], {"They are": genes}
    if len(levels) == 2:
        sides = {
            f"Higher in {levels[1]}:": z.index[z > 0],
            f"Higher in {levels[0]}:": z.index[z < 0],
        }
    names = [
        f"{start} {_labels(answer, side, NAMED)}." for start, side in sides.items() if len(side)
    ]
    return Paragraph("subgroups", "Subgroups", text, names)


def _adjustment(answer: AnswerData) -> Paragraph:
    layers, noun = answer.layers, row_noun(answer)
    kept, removed = layers.outlasting, layers.removed
    text = f"Without adjusting for {listing(answer.adjusted_for)}, the same samples give "
    text += _count([*kept, *removed], "finding") + " beyond the shared patterns."
    if kept or removed:
        text += f" The adjustment removes {len(removed) or 'none'}, and {len(kept) or 'none'} "
        text += "outlast it." if kept[1:] else "outlasts it."
    if before := len(layers.broad_outlasting) + len(layers.broad_removed):
        text += f" Without it {count_of(before, noun)} would be in the broad layer, and "
        text += f"{len(layers.broad_outlasting):,} of those still are."
    lists = {"Removed": removed, "Outlasting": kept}
    lists["Found only with it"] = answer.tests.index[
        answer.tests["adjustment"] == Change.NEW
    ].tolist()
    if not (kept or removed):
        lists["Removed from the broad layer"] = layers.broad_removed
    names = [f"{word}: {_labels(answer, genes, NAMED)}." for word, genes in lists.items() if genes]
    return Paragraph("adjustment", "Adjustment", text, names)


def _by_direction(answer: AnswerData, genes: Sequence[str], column: str) -> list[str]:
    values = answer.tests.loc[list(genes), column]
    sides = {"Up": values.index[values > 0].tolist(), "Down": values.index[values < 0].tolist()}
    opposite = set(answer.layers.opposite if column == "combined_z" else ())
    marked = [gene for gene in genes if gene in opposite]
    names = [
        f"{way}: {_labels(answer, side, NAMED, marked)}." for way, side in sides.items() if side
    ]
    if marked:
        shown = _labels(answer, marked, 5, marked)
        names.append(f"The plain correlation has the other sign for {shown}.")
    return names


def _labels(
    answer: AnswerData, genes: Sequence[str], most: int, marked: Collection[str] = ()
) -> str:
    shown = (gene_label(answer, gene) + "*" * (gene in marked) for gene in genes[:most])
    return listing([*shown, *genes[most:]], most)


def _genes_go(answer: AnswerData, genes: Sequence[str], where: str) -> str:
    return f"{_count(genes, row_noun(answer)).capitalize()}{where} {'go' if genes[1:] else 'goes'}"


def _count(things: Sequence[str], noun: str) -> str:
    return count_of(len(things), noun) if things else f"no {noun}"


def _has_place(answer: AnswerData) -> bool:
    return bool((answer.tests["place"] == "neighbour").any())
