"""The benchmarks' cohorts, and their views of a target."""

from dataclasses import replace
from functools import cache, partial

from prodselect import Study
from prodselect.cohort.design import Design
from prodselect.targets.target import Measurement, Target
from prodselect.targets.view import TargetView

offline_study = partial(Study, geo={"offline": True})


@cache
def bundled_tumours():
    return offline_study(replication=[]).cohorts[0]


def study_of(tables):
    """With a cohort for each table, or else with the bundled cohorts."""
    cohorts = {path.name.partition(".")[0]: path for path in tables or ()}
    return offline_study(cohorts or None)


def other_cohort(table):
    """Prepared on its own, so that it keeps all its samples."""
    return offline_study({"other": table}).cohorts[0]


def with_values(cohort, matrix):
    """`cohort` with another matrix, whose samples are independent and have no covariates."""
    return replace(cohort, matrix=matrix, design=Design.plain(len(matrix.samples)))


class Row(Target):
    """A row as it stands. Unlike a `GeneTarget`, it leaves out no sample and bars no gene."""

    def measure(self, cohort):
        return Measurement(cohort.matrix.columns_of([self.name])[:, 0], gene=self.name)


def view_of(row, cohort):
    return TargetView.of(Row(row), cohort)


def counterparts(ours, theirs):
    """By the name of each of our genes that they measure too, the name that it has there."""
    identity, rows = ours.index.identity, theirs.index.surest_rows
    return {gene: rows[identity(gene)] for gene in ours.index.genes if identity(gene) in rows}
