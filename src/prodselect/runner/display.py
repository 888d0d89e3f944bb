"""Progress in place of Snakemake's records of jobs. Our logger plugin hands the records over.

It goes by the records' events. Their wording serves only to hide what is known to be routine.
"""

import logging
import re
import shutil
import sys
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tqdm import tqdm

from prodselect.runner.cluster import cluster_message, cluster_reason
from prodselect.runner.interrupts import STOPPED
from prodselect.runner.jobs import ERROR_MARK, STEP_MARK, cause_in

# The jobs' standard error goes here, since their logs hold all that is worth showing.
JOB_OUTPUT = Path(".snakemake", "prodselect-jobs.txt")
REFRESH_SECONDS, SECONDS_BETWEEN_LINES, SECONDS_BEFORE_BAR = 0.25, 60, 2
_IDLE, _STOPPING = "Nothing to be done", "Terminating processes on user request"
_EXIT = re.compile(r"died with <[^>]*>|returned non-zero exit status \d+")
_DONE = re.compile(r"Done: (\d+) of (\d+)")
# How Snakemake begins what it says of every failed job, whose own log has the cause, and how its
# Slurm plugin begins its guesses. An error that merely has these words in it is shown.
_ROUTINE = re.compile(
    r"(RuleException:\s+)?CalledProcessError|(WorkflowError:\s+)?At least one job did not"
    r"|Exiting because a job|Removing output files of failed job|No partition was given"
    r"|(No|Guessed|Unable to guess) SLURM account|No account was given"
)


@dataclass
class RunningJob:
    rule: str
    log: Path
    resources: dict[str, Any]
    step: str = ""
    share_done: float = 0.0
    _position: int = field(default=0, init=False)

    def news(self) -> Iterator[str]:
        """Read on in the job's log, which works for a job on another machine too."""
        with suppress(OSError), self.log.open("rb") as stream:
            stream.seek(self._position)
            whole_lines, end, _ = stream.read().rpartition(b"\n")
            self._position += len(whole_lines) + len(end)
            for line in whole_lines.decode(errors="replace").splitlines():
                if found := _DONE.match(line):
                    self.share_done = int(found[1]) / int(found[2])
                elif line.startswith(STEP_MARK):
                    self.step = line.removeprefix(STEP_MARK)
                    yield f"{self.step}..."
                elif line.startswith("Note: ") or "Warning: " in line:
                    yield line


class ProgressDisplay:
    def __init__(self, earlier_summary: str = "") -> None:
        """`earlier_summary` is printed if there is nothing to do."""
        self.summary, self._earlier_summary = "", earlier_summary  # `close` prints the first
        self._running: dict[int, RunningJob] = {}
        self._planned, self._finished = Counter[str](), Counter[str]()  # by rule
        self._began: dict[str, float] = {}
        self._failures: dict[Path, str] = {}  # by the job's log, the cause
        self._total, self._exit, self._said = 0, "ended", set[str]()
        self._is_active = self._is_stopped = self._is_broken = False
        self._lock, self._closed, self._last_line = threading.RLock(), threading.Event(), 0.0

    def passes_on(self, record: logging.LogRecord) -> bool:
        """Whether the record is to be printed as Snakemake would print it."""
        with self._guarded():
            return self._is_broken or self._passes_on(record)
        return True

    def close(self) -> None:
        with self._guarded():
            if self._closed.is_set():
                return
            self._closed.set()
            self._draw("")
            print(self.summary, end="", flush=True)
            if self._is_stopped:
                return self._say_once(STOPPED)
            causes: list[str] = []
            for log, cause in sorted(self._failures.items(), key=lambda pair: len(pair[1])):
                if not cause.startswith(tuple(causes)):  # two jobs may fail for one cause
                    causes.append(cause)
                    self._say_once(f"\n{ERROR_MARK}{cause}\nLog: {log}")

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """A fault in the display must neither stop the run nor hide its messages."""
        with self._lock:
            try:
                yield
            except Exception as error:
                self._is_broken = True
                with suppress(OSError):
                    self._say_once(
                        f"Note: progress cannot be shown ({error!r}), so plain output follows."
                    )

    def _passes_on(self, record: logging.LogRecord) -> bool:
        """Only a run is taken over, so that --lint, --report and the like keep their output."""
        event, facts, text = getattr(record, "event", None), vars(record), str(record.msg)
        if event == "workflow_started":
            self._is_active = True
            JOB_OUTPUT.write_bytes(b"")
            threading.Thread(target=self._keep_refreshing, daemon=True).start()
        if not self._is_active:
            return True
        self._is_stopped |= text.startswith(_STOPPING)
        self._planned.update(facts.get("stats", {}))
        self._total = facts.get("total", self._total)
        if event == "job_info" and facts["log"]:
            resources = dict(facts["resources"].items())
            job = RunningJob(facts["rule_name"], Path(facts["log"][0]), resources)
            self._running[facts["jobid"]] = job
            self._began.setdefault(job.rule, time.monotonic())
            self._failures.pop(job.log, None)  # it is retried
        elif event in ("job_finished", "job_error"):
            self._read_logs()
            if ended := self._running.pop(facts["jobid" if "jobid" in facts else "job_id"], None):
                if event == "job_error":
                    self._fail(ended, facts["rule_msg"], [*map(Path, facts["log"][1:])])
                self._finished[ended.rule] += event == "job_finished"
                return False
        if "CalledProcessError" in text and (found := _EXIT.search(text)):
            self._exit = found[0]
        if _IDLE in text:
            self._say_once(f"{_IDLE}: the results are up to date.")
            self.summary = self._earlier_summary
        if self._is_stopped or _ROUTINE.match(text):
            return False
        if is_shown := record.levelno > logging.INFO or (event == "shellcmd" and "cmd" in facts):
            self._draw("")
        return is_shown

    def _fail(self, job: RunningJob, message: str | None, slurm_logs: list[Path]) -> None:
        cause = cause_in(job.log) or cause_in(JOB_OUTPUT)
        if message:  # only a cluster gives one
            rule = re.sub(r"(?<=answer_many)_\w+", "", job.rule)
            reason = cluster_reason(message, slurm_logs, rule, job.resources)
            cause = reason or cause or cluster_message(message, slurm_logs)
        self._failures[job.log] = cause or (
            f"The job {self._exit}, and left no word. If the system killed it for lack of memory, "
            "try fewer --cores."
        )
        if self._running and not self._is_stopped:
            self._say_once("A job has failed. The others go on, so that their work is kept.")

    def _read_logs(self) -> None:
        for line in (line for job in self._running.values() for line in job.news()):
            self._say_once(line)

    def _keep_refreshing(self) -> None:
        while not self._closed.wait(REFRESH_SECONDS):
            with self._guarded():
                if self._closed.is_set() or self._is_broken:
                    return
                self._read_logs()
                self._draw(bar := self._bar())
                is_due = time.monotonic() - self._last_line > SECONDS_BETWEEN_LINES
                if bar and is_due and not sys.stderr.isatty():
                    self._say_once(bar)

    def _bar(self) -> str:
        """For the rule that has been running longest, once that is long enough to need one."""
        jobs = [job for job in self._running.values() if job.step]
        first = min(jobs, key=lambda job: self._began[job.rule], default=None)
        if (
            not first
            or (elapsed := time.monotonic() - self._began[first.rule]) < SECONDS_BEFORE_BAR
        ):
            return ""
        shares = [job.share_done for job in jobs if job.rule == first.rule]
        # Snakemake says how many jobs a checkpoint has added, but not of which rules.
        added = (self._total - self._planned["total"]) / max(
            len(self._began.keys() - self._planned), 1
        )
        finished = self._finished[first.rule]
        total = max(self._planned[first.rule] or added, finished + len(shares))
        done = finished + sum(shares)
        form = "{percentage:3.0f}% |{bar:20}| {remaining} left" if done else "{elapsed} so far"
        return (
            f"{first.step}: {tqdm.format_meter(done, total, elapsed, ascii=' #', bar_format=form)}"
        )

    def _say_once(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            self._draw("")
            self._last_line = time.monotonic()
            print(text, file=sys.stderr, flush=True)

    def _draw(self, status: str) -> None:
        if sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1
            print(f"\r\x1b[K{status[:width]}", end="", file=sys.stderr, flush=True)
