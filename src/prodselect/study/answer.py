"""The answer as a program gets it, which can print itself and write its page."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from prodselect.answer.data import AnswerData
from prodselect.config.settings import Settings
from prodselect.genes.places import place_of
from prodselect.storage.notes import Notes
from prodselect.study.plots import AnswerPlots
from prodselect.study.saving import saving, saving_page


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Answer(AnswerData):
    """The genes that go with a target, as `Study.find` returns them.

    `print(answer)` gives a summary in words. docs/results.md explains every column.
    `answer.warnings` lists whatever could make the answer wrong, and nothing routine.
    `answer.gene(name)` looks a gene up by any of its names. `answer.plot` draws its figures, and
    `answer.save(folder)` writes its files.

    The sampler can take seconds, so it runs when `genes`, `layers.needed` or `chains_agree` is
    first read. `answer.tests` is `genes` without the sampler's columns. A waiting answer keeps its
    cohorts in memory. So a later `find` first runs the sampler of any that has other cohorts,
    samples or genes, as a trait's does, and of the oldest if dozens wait.

    Attributes
    ----------
    target : str
        The target, as you named it.
    label : str
        Its name in sentences and figures. For a human gene, that is its current symbol.
    human : HumanGene or None
        Its entry in the table of human genes, such as its `symbol`, `title` and `band`.
    fdr : float
        The false discovery rate of the findings.
    genes : DataFrame
        `associations.tsv`, indexed by gene, with the findings first.
    evidence : DataFrame
        `evidence.tsv`: each gene's correlations and z in each cohort.
    gene_sets : DataFrame
        `gene_sets.tsv`: the test of each gene set.
    cohorts : DataFrame
        `cohorts.tsv`: each cohort's size, weight and agreement with the others.
    differences : DataFrame or None
        `differences.tsv`, indexed by gene, if subgroups were compared.
    layers : Layers
        The names of the `partners`, the `neighbours` and the `broad` genes, strongest first.
    meaning : str
        What a positive z says of a gene, such as "goes with an earlier event".
    effect : str
        For a trait, the column of `genes` and `evidence` that has its effect: `log2_difference`,
        `log2_per_unit` or `hazard_ratio`. Otherwise it is empty.
    compared_by : str
        The field whose subgroups were compared, or an empty string.
    subgroups : dict of str to int
        The number of samples in each of those subgroups.
    annotation : DataFrame
        The `symbol`, `title`, `chromosome` and `start` of all the cohorts' genes, indexed by gene.
    accounts : list of CohortAccount
        For each cohort, the counts of its samples and genes, and how its values were prepared.
    values : list of CohortValues
        For up to four of the largest cohorts, each sample's value of the `target` and of up to
        twelve leading `genes`. The figures are drawn from these.
    decisions : list of Decision
        The guesses that concern this target alone. `str` gives each as a sentence.
    chains_agree : bool
        Whether the sampler's chains agreed. If not, the probabilities in `genes` are rough.
    outcome_warnings : tuple of str
        The warnings that come from checking the findings and comparing the cohorts.
    place : Place or None
        The target's `chromosome`, `start` and `arm`, in the coordinates of `annotation`.
    adjusted_for : tuple of str
        The variables of `adjust_for`. `layers` then lists the `removed` and `outlasting` findings.
    where : str
        The conditions that chose the samples, or an empty string.

    Examples
    --------
    >>> from prodselect import Study
    >>> from prodselect.core.install import ROOT
    >>> answer = Study({"tcga": ROOT / "resources/example/TCGA_BRCA.tsv.gz"}).find("HER2")
    >>> "GRB7" in answer.layers.neighbours, answer.genes.loc["GRB7", "place"]
    (True, 'neighbour')
    """

    _settings: Settings
    _notes: Notes  # of the cohorts and the target together

    @property
    def warnings(self) -> list[str]:
        from prodselect.report.reading_text import warnings_of

        return warnings_of(self)

    @property
    def plot(self) -> AnswerPlots:
        """Its figures: `genome`, `forest`, `samples`, `survival` and `gene_sets`."""
        return AnswerPlots(self, self._settings.answer.ranks)

    def _repr_html_(self) -> str:
        from prodselect.report.notebook import answer_html

        return answer_html(self)

    def __repr__(self) -> str:
        from prodselect.report.terminal import answer_summary

        return answer_summary(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if study := state.pop("study", None):  # as earlier releases pickled them
            state["_settings"], state["_notes"] = study
        state.setdefault("place", place_of(state["human"]))
        vars(self).update(state)

    def save(self, folder: str | Path) -> None:
        """Write the tables, the page and the figures, as `prodselect find --output` does.

        Parameters
        ----------
        folder : str or Path
            The tables and the page go to its `TARGET/`, and the figures to `figures/TARGET/`.

        Raises
        ------
        ValueError
            If that would replace a file that prodselect did not write, or a workflow's results.
        """
        from prodselect.study.answer_files import results_of, write_answer

        with saving(folder, results_of(self.target), self._notes) as out:
            write_answer(out, self, self._settings, self._notes)

    def to_html(self, path: str | Path) -> None:
        """Write a page that needs no other file and no network.

        Parameters
        ----------
        path : str or Path
            The file to write.
        """
        from prodselect.report.analysis_page import write_answer_page

        with saving_page(path) as page:
            write_answer_page(page, self, self._settings, self._notes)
