"""What a page ends with: the cohorts, the decisions, the methods and the inputs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from prodselect.cohort.account import CohortAccount
from prodselect.config.settings import Settings
from prodselect.core.install import ROOT

_CREDITS = {
    "TCGA_BRCA.tsv.gz": "These are open-access data of the TCGA Research Network (Cancer Genome "
    "Atlas Network 2012), for a preselected subset of the genes.",
    "GSE7390.tsv.gz": "The tumours are those of the TRANSBIG series (Desmedt et al. 2007).",
    "GSE1992.tsv.gz": "The tumours are those of Hu et al. 2006. A few are metastases, or were "
    "taken after chemotherapy.",
}


def record_context(
    accounts: Sequence[CohortAccount],
    settings: Settings,
    provenance: Mapping[str, Any],
    figures: Path,
) -> dict[str, Any]:
    places = [Path(cohort.datasets[0].place).resolve() for cohort in settings.cohorts]
    return {
        "cohorts": list(zip(accounts, settings.cohorts, strict=True)),
        "credits": [_CREDITS.get(p.name, "") if p.is_relative_to(ROOT) else "" for p in places],
        "is_workflow": (figures / "cohort").is_dir(),
        "provenance": provenance,
        "settings": settings,
        "settings_yaml": yaml.safe_dump(provenance["config"], sort_keys=False, allow_unicode=True),
    }
