"""The `plot` of an answer, a link and several answers. matplotlib is imported on first use."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from prodselect.answer.across_targets import AcrossTargets
from prodselect.answer.data import AnswerData
from prodselect.core.errors import InputError
from prodselect.link.data import LinkData

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Genes = str | Iterable[str] | None


@dataclass(frozen=True)
class AnswerPlots:
    """An answer's figures: `genome`, `forest`, `samples`, `survival` and `gene_sets`.

    Each is a matplotlib Figure, which shows itself in a notebook, and whose `savefig` keeps real
    text in SVG and PDF. One that would have nothing to show raises a ValueError that says why.

    Examples
    --------
    >>> from prodselect import Study
    >>> from prodselect.core.install import ROOT
    >>> answer = Study({"tcga": ROOT / "resources/example/TCGA_BRCA.tsv.gz"}).find("HER2")
    >>> figure = answer.plot.forest(genes=["GRB7", "NR3A1"])
    >>> [label.get_text() for label in figure.axes[0].get_yticklabels()]
    ['GRB7', 'ESR1']
    """

    _answer: AnswerData = field(repr=False)
    _ranks: bool = field(default=True, repr=False)  # whether its correlations are of ranks

    def genome(self) -> "Figure":
        """Every gene's z against its place on the genome."""
        from prodselect.report.genome_figure import genome_figure

        return genome_figure(self._answer)

    def forest(self, genes: Genes = None) -> "Figure":
        """Each gene's link with the target in each cohort and pooled, with 95% intervals.

        Parameters
        ----------
        genes : str or list of str, optional
            Any genes, by any of their names. By default, the first ten of each list.
        """
        from prodselect.report.forest_figure import forest_figure

        return forest_figure(self._answer, self._ranks, self._rows(genes))

    def samples(self, genes: Genes = None) -> "Figure":
        """Genes against the target in each sample: scatter plots, box plots or survival curves.

        Parameters
        ----------
        genes : str or list of str, optional
            Some of the twelve leading genes. `Study.link` draws any other.
        """
        from prodselect.report.leading_figure import leading_figure

        return leading_figure(self._answer, self._rows(genes))

    def survival(self, genes: Genes = None) -> "Figure":
        """Kaplan-Meier curves of the samples above and below each gene's median.

        Parameters
        ----------
        genes : str or list of str, optional
            Some of the twelve leading genes. `Study.link` draws any other.
        """
        if not self._answer.values[0].events:
            raise InputError(f"{self._answer.label} is no time to an event. Use plot.samples.")
        return self.samples(genes)

    def gene_sets(self) -> "Figure":
        """The z of the leading gene set of up to twelve themes, from both directions."""
        from prodselect.report.answer_figures import gene_set_figure

        return gene_set_figure(self._answer)

    def _rows(self, genes: Genes) -> list[str]:
        return list(dict.fromkeys(str(self._answer.gene(name).name) for name in _names(genes)))


@dataclass(frozen=True)
class LinkPlots:
    """A link's figures: `scatter`, `survival` and `forest`. Each is a matplotlib Figure.

    Examples
    --------
    >>> from prodselect import Study
    >>> from prodselect.core.install import ROOT
    >>> link = Study({"tcga": ROOT / "resources/example/TCGA_BRCA.tsv.gz"}).link("AR", "FOXA1")
    >>> link.plot.scatter().axes[0].get_xlabel()
    'AR (log2)'
    """

    _link: LinkData = field(repr=False)

    def scatter(self) -> "Figure":
        """A panel for each cohort: a scatter plot, or a box plot if one side has two levels."""
        from prodselect.report.link_figures import link_sample_figure

        return link_sample_figure(self._link)

    def survival(self) -> "Figure":
        """For each cohort, Kaplan-Meier curves by level, or above and below the median."""
        from prodselect.report.link_figures import link_survival_figure

        return link_survival_figure(self._link)

    def forest(self) -> "Figure":
        """By each model, the effect in each cohort and pooled, with its numbers."""
        from prodselect.report.link_forest_figure import link_forest_figure

        return link_forest_figure(self._link)


@dataclass(frozen=True)
class AnswersPlots:
    """The figure of several targets: `heatmap`, which is a matplotlib Figure.

    Examples
    --------
    >>> from prodselect import Study
    >>> from prodselect.core.install import ROOT
    >>> study = Study({"tcga": ROOT / "resources/example/TCGA_BRCA.tsv.gz"})
    >>> figure = study.find_many(["ERBB2", "ESR1"]).plot.heatmap()
    >>> round(25.4 * float(figure.get_figwidth()))  # millimetres
    89
    """

    _across: AcrossTargets = field(repr=False)
    _answer: AnswerData = field(repr=False)  # any of them, for the names of the genes

    def heatmap(self, genes: Genes = None) -> "Figure":
        """The combined z of genes by targets, both clustered. A grey cell was not tested.

        Parameters
        ----------
        genes : str or list of str, optional
            Up to 50 genes, by any of their names. By default, each target's strongest findings.
        """
        from prodselect.answer.lookup import row_named
        from prodselect.report.targets_figure import heat_map

        rows = dict.fromkeys(row_named(name, self._answer.annotation) for name in _names(genes))
        return heat_map(self._across, list(rows))


def _names(genes: Genes) -> list[str]:
    if genes is None:
        return []
    if not (names := [genes] if isinstance(genes, str) else list(map(str, genes))):
        raise InputError("genes is empty. Name some, or leave it out to draw the leading genes.")
    return names
