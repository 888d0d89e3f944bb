"""The steps of a run in a user's words, and how far a job has come."""

import re
from dataclasses import dataclass, field
from pathlib import Path

TARGET_GROUP = "small_targets"
# By the start of a rule's or a group's name, since a replication cohort's rules end in its own.
_PHASES = {
    ("prepare_outdir", "read_sheet", "import_table", "import_cel"): "Reading the data",
    ("import_geo", "fetch_references"): "Asking GEO and Bioconductor for files",
    ("download_arrays",): "Downloading arrays",
    ("convert_references", "normalize_arrays"): "Normalizing arrays",
    (
        "review",
        "annotate",
        "assemble",
        "collapse",
        "prepare_replication",
        "check",
        "draw_cohort",
        "record",
    ): "Making the cohort",
    ("screen_genes", "find_factors"): "Screening genes and finding shared patterns",
    ("scan_series", "find_answer", "answer_many"): "Finding the answer",
    ("select_genes", TARGET_GROUP): "Selecting genes",
    ("tabulate_results",): "Judging the genes",
    ("draw_target", "write_report", "simulation_report"): "Writing the report",
    ("plan_network", "fit_network"): "Fitting the network",
    ("write_network",): "Writing the network",
    ("simulate",): "Simulating",
}
_DONE = re.compile(r"Done: (\d+) of (\d+)")


def phase_of(rule: str) -> str:
    """It is empty for a rule that only names files."""
    return next((phase for starts, phase in _PHASES.items() if rule.startswith(starts)), "")


@dataclass
class RunningJob:
    phase: str
    log: Path
    share_done: float = 0.0
    _position: int = field(default=0, init=False)

    def new_warnings(self) -> list[str]:
        """Read on in the job's log, which works for a job on another machine too."""
        try:
            with self.log.open("rb") as stream:
                stream.seek(self._position)
                whole_lines, end, _ = stream.read().rpartition(b"\n")
        except OSError:
            return []
        self._position += len(whole_lines) + len(end)
        lines = whole_lines.decode(errors="replace").splitlines()
        for found in filter(None, map(_DONE.match, lines)):
            self.share_done = int(found[1]) / int(found[2])
        return [line for line in lines if line.startswith("Note: ") or "Warning: " in line]
