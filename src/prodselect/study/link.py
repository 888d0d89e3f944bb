"""A link as a program gets it, which can print and save itself."""

from dataclasses import dataclass
from pathlib import Path

from prodselect.config.settings import Settings
from prodselect.link.data import LinkData
from prodselect.link.tables import LINK_TABLES, LINKS
from prodselect.runner.outputs import LINK_FIGURES, LINK_PAGE, Output, of_tables
from prodselect.storage.notes import Notes
from prodselect.study.plots import LinkPlots
from prodselect.study.saving import saving, saving_page


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Link(LinkData):
    """The link between two variables, as `Study.link` returns it.

    `print(link)` gives the reading, the verdict and the table. `link.verdict` has the verdict
    alone, and `link.warnings` lists whatever could make it wrong. docs/results.md explains every
    column.

    Attributes
    ----------
    name : str
        The names of both variables, joined by an underscore. It is the link's folder.
    x : LinkVariable
        The `name`, `label`, `kind`, `scale` and `unit` of one variable. If only one has two
        levels, it is this one.
    y : LinkVariable
        Those of the other. If one is survival, it is this one.
    measure : str
        The leading measure: `pearson`, `log2_difference`, `difference`, `hazard_ratio` or
        `odds_ratio`.
    meaning : str
        That measure in words, such as "hazard ratio for one standard deviation of AURKA".
    table : DataFrame
        `link.tsv`: by each model, the effect in each cohort and pooled.
    tests : DataFrame
        `tests.tsv`: for survival, the log-rank tests and the checks of proportional hazards.
    backgrounds : list of Background
        For the plain and the adjusted `model`, how many genes or random signatures were `tried`,
        how many were `as_strong`, and their `share`.
    values : list of PairedValues
        For each cohort, the `x` and `y` of each patient. The figures are drawn from these.
    adjusted_for : list of str
        The names of the variables of `adjust_for`.
    where : str
        The conditions that chose the samples, or an empty string.
    untested_because : str
        If the table has no rows beyond the shared patterns, the reason.
    accounts : list of CohortAccount
        For each cohort, the counts of its samples and genes, and how its values were prepared.
    decisions : list of Decision
        The guesses that concern these two variables. `str` gives each as a sentence.
    outcome_warnings : list of str
        The warnings that come from checking the effects and comparing the cohorts.
    complete_cases : DataFrame or None
        If `adjust_for` left samples out, the plain model's rows for the samples that it kept.

    Examples
    --------
    >>> from prodselect import Study
    >>> from prodselect.core.install import ROOT
    >>> link = Study({"tcga": ROOT / "resources/example/TCGA_BRCA.tsv.gz"}).link("AR", "FOXA1")
    >>> link.verdict.startswith("FOXA1 rises with AR"), link.table.loc[0, "measure"]
    (True, 'pearson')
    """

    _settings: Settings
    _notes: Notes  # of the cohorts and the variables together

    @property
    def verdict(self) -> str:
        from prodselect.report.link_text import verdict

        return verdict(self)

    @property
    def warnings(self) -> list[str]:
        from prodselect.report.link_text import link_warnings

        return link_warnings(self)

    @property
    def plot(self) -> LinkPlots:
        """Its figures: `scatter`, `survival` and `forest`."""
        return LinkPlots(self)

    def _repr_html_(self) -> str:
        from prodselect.report.notebook import link_html

        return link_html(self)

    def __repr__(self) -> str:
        from prodselect.report.terminal import link_summary

        return link_summary(self)

    def to_html(self, path: str | Path) -> None:
        """Write a page that needs no other file and no network.

        Parameters
        ----------
        path : str or Path
            The file to write.
        """
        from prodselect.report.link_page import write_link_page

        with saving_page(path) as page:
            write_link_page(page, self, self._settings, self._notes)

    def save(self, folder: str | Path) -> None:
        """Write the tables, the page and the figures, as `prodselect link --output` does.

        Parameters
        ----------
        folder : str or Path
            The tables and the page go to its `links/NAME/`, and the figures to
            `figures/links/NAME/`. A file that prodselect did not write is never replaced.
        """
        from prodselect.report.link_figures import draw_link_figures
        from prodselect.report.link_page import write_link_page

        with saving(folder, results_of_link(self.name), self._notes) as out:
            for table in LINK_TABLES:
                table.write(self, out / LINKS / self.name)
            draw_link_figures(self, out / LINK_FIGURES.of(link=self.name).path)
            page = out / LINK_PAGE.of(link=self.name).path
            write_link_page(page, self, self._settings, self._notes, out / "figures")


def results_of_link(name: str) -> list[Output]:
    """What `Link.save` writes."""
    others = LINK_FIGURES.of(link=name), LINK_PAGE.of(link=name)
    return [*of_tables(LINK_TABLES, f"{LINKS}/{name}"), *others]
