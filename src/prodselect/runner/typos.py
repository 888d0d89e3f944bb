"""Trying a changed question on the cohorts at hand, before any earlier result is moved."""

from collections.abc import Sequence
from pathlib import Path

from prodselect.config.settings import Settings
from prodselect.link.tables import LINKS
from prodselect.runner.outdir import Outdir


def refuse_typos(outdir: Outdir, files: Sequence[tuple[Path, Path]]) -> None:
    """`files` has the arguments of `Cohort.load` for each cohort."""
    settings, stale = outdir.settings, {stage.name for stage in outdir.stale}
    at_stake = {Path(result.path).parts[0] for result in outdir.outdated()}
    if not isinstance(settings, Settings) or not at_stake:
        return
    changed = (stage.name for stage in outdir.stages["report"].cohorts if stage.name in stale)
    if not all(name.endswith("/design") for name in changed):
        return  # their samples or genes may differ, so they say nothing of this run's
    if not all(path.exists() for pair in files for path in pair):
        return
    from prodselect.cohort.cohort import Cohort
    from prodselect.pipeline.checks import check_question

    cohorts = [Cohort.load(*pair) for pair in files]
    # A run that only asks for the network needs none of the targets.
    targets = [name for name in settings.targets if at_stake - {"cohort", "network", "replication"}]
    answered, compared = (
        [name for name in targets if f"targets/{name}/{step}" in stale]
        for step in ("answer", "tables")
    )
    links = [pair for name, pair in settings.links if f"{LINKS}/{name}" in stale]
    check_question(settings, cohorts, answered, compared, "network/edges" in stale, links)
