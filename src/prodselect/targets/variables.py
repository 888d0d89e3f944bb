"""What `adjust_for`, `where` and links share: finding a variable, and recording how it was read."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from prodselect.cohort.cohort import Cohort
from prodselect.cohort.gene_index import AmbiguousNameError
from prodselect.cohort.sample_table import describe_metadata
from prodselect.config.question import Entry
from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError
from prodselect.genes.catalog import human_genes
from prodselect.sources.drop_reasons import DropKind, DropReason
from prodselect.storage.notes import Notes
from prodselect.targets.gene import GeneTarget
from prodselect.targets.registry import target_of
from prodselect.targets.target import Target, UnusableCohortError
from prodselect.targets.trait import TraitTarget


def variable_of(entry: Entry, cohorts: Sequence[Cohort], key: str) -> Target:
    """Settled. A bare name is a field if a cohort has it, unless it is an approved symbol as spelt.

    `key` is the setting that names it.
    """
    if not isinstance(entry, str):
        return target_of(entry).settled(cohorts)
    members = [sample for cohort in cohorts for sample in cohort.members]
    is_field = any(sample.value(entry.strip().lower()) for sample in members)
    if is_field and not _is_symbol(entry, cohorts):
        return TraitTarget(entry, entry).settled(cohorts)
    try:
        gene = GeneTarget(entry).settled(cohorts)
    except InputError as error:
        if isinstance(error.__cause__, AmbiguousNameError) or is_field:
            raise InputError(str(error).replace("The target", f"Under {key},", 1)) from error
        hint = str(error).partition("genes. ")[2].partition(" If those are probe sets")[0]
        raise InputError(
            f"{key} names {entry}, which is neither a field of the samples nor a gene of any "
            f"cohort. Correct it. {hint} {describe_metadata(members)}"
        ) from error
    if gene.found and _is_a_word_and_an_alias(entry, gene.found[0]):
        raise InputError(
            f"{key} names {entry}, which is no field of the samples. It is an alias of the gene "
            f"{gene.found[0]}: write that if you mean it. {describe_metadata(members)}"
        )
    reason = f"that is an approved symbol. For the samples' field, write {entry.lower()}"
    doubt = Decision(f"Target {entry}", f"took {entry} as the gene", reason, is_warning=True)
    return replace(gene, doubts=(doubt,) * is_field)


def _is_a_word_and_an_alias(name: str, row: str) -> bool:
    """Such as sex, race and ER, which are likelier to mean a field that the sheet lacks."""
    catalog = human_genes()
    is_alias = catalog.asked_for(name) and not catalog.meanings(name, aliases=False)
    return bool(is_alias and name.isalpha() and name.casefold() != row.casefold())


def _is_symbol(name: str, cohorts: Sequence[Cohort]) -> bool:
    known = (cohort.index.genes[name].known for cohort in cohorts if name in cohort.index.genes)
    return any(gene and gene.symbol == name for gene in (human_genes().approved(name), *known))


def leave_out(cohort: Cohort, obstacle: UnusableCohortError, reason: DropReason) -> Cohort:
    empty = cohort.without_rest(np.zeros(len(cohort.matrix.samples), bool), reason)
    is_choice = reason.kind is DropKind.NOT_CHOSEN
    start = "it has no sample to choose" if is_choice else "it cannot be adjusted"
    message = str(obstacle).replace("of the target ", "of ")
    return replace(empty, obstacle=(f"{start}: {obstacle.cause}", message))


def note_in(notes: Notes, cohort: Cohort, subject: str, decisions: Iterable[Decision]) -> None:
    """A variable's own decisions speak of a target, so they are given the `subject` of its role."""
    for decision in decisions:
        choice = decision.choice.removesuffix(" as the target")
        notes.decisions.append(
            replace(decision, subject=f"{cohort.label}, {subject}", choice=choice)
        )
