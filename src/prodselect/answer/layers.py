"""What an answer's tables show, judged once for the terminal, the page and the figures."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import pandas as pd

from prodselect.core.deferred import Deferring

SMALL_PANEL = 50  # genes; with fewer, a shared pattern cannot be told from a link between two
FEWEST_FOR_A_THEME, THEMES = 20, 2
CHANCE_OF_A_THEME = 0.05  # that any of the sets would score as high, if their genes were random
FEWEST_IN_A_THEME = 3  # of the broad layer's genes
PROBABLE = 0.5
LEADING_ON_VALUES = 50


class Status(StrEnum):
    """Why a gene is a finding, or is none. The first that applies is given."""

    PARTNER = "partner"
    NEIGHBOUR = "neighbour"
    ONE_COHORT = "tested in one cohort"
    ONE_SUPPORTER = "supported by one cohort"
    ISOLATED = "rests on an isolated cohort"
    BROAD = "broad"
    UNTESTED = "not tested"
    NONE = "none"


class Change(StrEnum):
    """What `adjust_for` did to a gene that is a finding with it or without it."""

    OUTLASTS = "outlasts"
    NEW = "new"
    REMOVED = "removed"


@dataclass(frozen=True)
class Layers(Deferring):
    """Each list of genes has the strongest first. Gene sets are given by their `set`."""

    partners: list[str]
    neighbours: list[str]
    broad: list[str]
    unconfirmed: list[str]  # they pass when pooled, but two cohorts do not support them
    needed: list[str]  # with a posterior inclusion probability above one half
    differing: list[str]  # between subgroups
    gene_sets: list[str]  # one of each theme
    rising_themes: list[str]  # of the broad layer
    falling_themes: list[str]
    is_crowded: bool  # whether there are more neighbours than the number of partners explains
    can_confirm: bool  # whether two or more cohorts tested genes
    is_tested: bool  # whether the mixed model could test any gene
    is_small_panel: bool
    is_gene: bool  # whether the target is one
    opposite: Sequence[str] = ()  # findings whose plain correlation has the other sign
    on_values_only: Sequence[str] = ()  # they lead on their values, but fail on their ranks
    # With `adjust_for`: the findings without it that it left and removed, and likewise the broad.
    outlasting: Sequence[str] = ()
    removed: Sequence[str] = ()
    broad_outlasting: Sequence[str] = ()
    broad_removed: Sequence[str] = ()

    @property
    def leads_with_broad(self) -> bool:
        """Whether the broad layer holds the story."""
        if not self.is_gene and len(self.broad) > len(self.partners):
            return True  # a trait is often a shared pattern itself
        return bool(self.broad) and (self.is_small_panel or not (self.partners or self.neighbours))

    @property
    def leading(self) -> list[str]:
        """The genes to draw: a few of each list, from the one that leads."""
        if self.leads_with_broad:
            return list(dict.fromkeys([*self.broad[:3], *self.partners[:3], *self.broad]))
        return [*self.partners[: max(6, 12 - len(self.neighbours))], *self.neighbours]


def layers_of(
    genes: pd.DataFrame,
    sets: pd.DataFrame,
    cohorts: pd.DataFrame,
    differences: pd.DataFrame | None,
    fdr: float,
    is_gene: bool,
) -> Layers:
    from scipy.special import bdtrc, ndtri

    def having(*statuses: Status) -> list[str]:
        return genes.index[genes["status"].isin(statuses)].tolist()

    broad = genes.loc[genes["correlation_q_value"] <= fdr, "correlation_z"]
    scores = sets["broad_z"].dropna()
    least = -ndtri(CHANCE_OF_A_THEME / 2 / max(len(scores), 1))  # Bonferroni's

    def themes(sign: int) -> list[str]:
        is_enough = (sign * broad > 0).sum() >= FEWEST_FOR_A_THEME
        best = (sign * scores[sets["broad_genes"] >= FEWEST_IN_A_THEME]).nlargest(
            THEMES if is_enough else 0
        )
        return sets.loc[best.index[best > least], "set"].tolist()

    on_values = genes["z_on_values"].abs().nlargest(LEADING_ON_VALUES).index
    partners, near = having(Status.PARTNER), having(Status.NEIGHBOUR)
    share = (genes["place"] == "neighbour").mean()
    return Layers(
        partners=partners,
        neighbours=near,
        broad=broad.abs().sort_values(ascending=False, kind="stable").index.tolist(),
        unconfirmed=having(Status.ONE_COHORT, Status.ONE_SUPPORTER, Status.ISOLATED),
        needed=probable_genes(genes),
        differing=[] if differences is None else list(differences.query("q_value <= @fdr").index),
        is_gene=is_gene,
        gene_sets=list(sets.loc[sets["theme"] == sets["set"], "set"]),
        rising_themes=themes(1),
        falling_themes=themes(-1),
        is_crowded=bool(near and bdtrc(len(near) - 1, len(near + partners), share) < 0.01),
        can_confirm=bool((cohorts["tested_genes"] > 0).sum() > 1),
        is_tested=bool(cohorts["tested_genes"].any()),
        is_small_panel=bool(cohorts.loc[cohorts["obstacle"] == "", "genes"].max() < SMALL_PANEL),
        opposite=genes.index[genes["opposite_sign"]].tolist(),
        on_values_only=[gene for gene in on_values if genes.at[gene, "on_values_only"]],
        **(_changes(genes, fdr) if "adjustment" in genes else {}),
    )


def probable_genes(genes: pd.DataFrame) -> list[str]:
    probable = genes.loc[genes["combined_probability"] > PROBABLE, "combined_probability"]
    return probable.sort_values(ascending=False, kind="stable").index.tolist()


def rough_note(target: str) -> str:
    return (
        f"Two runs of the sampler disagree for {target}, so its probabilities and credible sets "
        "are rough. The z and q-values are not affected."
    )


def _changes(genes: pd.DataFrame, fdr: float) -> dict[str, Any]:
    def strongest(is_listed: pd.Series, column: str) -> list[str]:
        sizes = genes.loc[is_listed, column].abs()
        return sizes.sort_values(ascending=False, kind="stable").index.tolist()

    was_broad = (genes["unadjusted_correlation_q_value"] <= fdr) & genes["correlation_z"].notna()
    is_broad = genes["correlation_q_value"] <= fdr
    is_broad &= genes["correlation"] * genes["unadjusted_correlation"] > 0
    return {
        "outlasting": strongest(genes["adjustment"] == Change.OUTLASTS, "combined_z"),
        "removed": strongest(genes["adjustment"] == Change.REMOVED, "unadjusted_z"),
        "broad_outlasting": strongest(was_broad & is_broad, "correlation"),
        "broad_removed": strongest(was_broad & ~is_broad, "unadjusted_correlation"),
    }
