"""What an answer says of the cohorts behind it."""

import math
import re
from dataclasses import replace

import pandas as pd

from prodselect.answer.cohort_set import CohortSet, Outcome
from prodselect.answer.evidence import Evidence
from prodselect.answer.scan import CohortScan
from prodselect.cohort.account import CohortAccount, shared_account
from prodselect.cohort.cohort import Cohort
from prodselect.core.wording import count_of
from prodselect.targets.gene import GeneTarget

_COUNTED = re.compile(r"left out [\d,]+ samples?")  # the number that were used says as much


def cohort_table(cohorts: CohortSet, outcomes: list[Outcome], evidence: Evidence) -> pd.DataFrame:
    """`cohorts.tsv`: a row for each part, whether or not it could be scanned."""
    isolated = [evidence.scans[at] for at in evidence.pooled.isolated]
    weights, rows = dict(zip(evidence.scans, evidence.sizes**0.5, strict=True)), []
    for part, outcome, agreement in zip(cohorts.parts, outcomes, cohorts.agreement, strict=True):
        scan = outcome if isinstance(outcome, CohortScan) else None
        tested = int(scan.is_tested.sum()) if scan else 0
        rows.append(
            {
                "cohort": part.name,
                "samples": scan.view.y.size if scan else len(part.matrix.samples),
                "genes": len(part.matrix.genes),
                "weight": weights[scan] if scan and tested else 0.0,
                "target_share_removed": scan.share_removed if scan else math.nan,
                "agreement": agreement.share,
                "disagrees": agreement.is_poor,
                "isolated": scan in isolated,
                "tested_genes": tested,
                "patterns_removed": len(scan.plain.leading) if scan else 0,
                "label": part.label,
                "filters": part.filters,
                "events": int(events.sum())
                if scan and (events := scan.view.measured.events) is not None
                else math.nan,
                "obstacle": "" if isinstance(outcome, CohortScan) else outcome.cause,
            }
        )
    return pd.DataFrame(rows)


def account_of(cohort: Cohort, evidence: Evidence, table: pd.DataFrame) -> CohortAccount:
    """`evidence` is that of its own parts, and `table` is the `cohort_table`."""
    genes = [scan.view.measured.gene for scan in evidence.scans if scan.view.measured.gene]
    account = shared_account(cohort)
    obstacles = table.loc[table["cohort"] == cohort.name, "obstacle"]
    reading = [", because ".join(["left out", *obstacles])]
    if scans := evidence.scans:
        view = scans[0].view
        decisions = view.decisions
        if scans[1:]:  # a gene is read alike in all parts, which spares loading the whole matrix
            is_gene = type(view.target) is GeneTarget
            decisions = (view.measured if is_gene else view.target.measure(cohort)).decisions
        reading = [
            d.choice for d in decisions if not (d.is_warning or _COUNTED.fullmatch(d.choice))
        ]
        reading += [f"scanned in {len(scans):,} parts"] * (len(scans) > 1)
        used = sum(scan.view.y.size for scan in scans)
        reading += [f"{count_of(used, 'sample')} used"] * (used != len(cohort.matrix.samples))
    return replace(
        account,
        target_rows=cohort.index.genes[genes[0]].probe_sets if genes else [],
        is_scanned=bool(scans),
        target_reading=tuple(reading),
    )
