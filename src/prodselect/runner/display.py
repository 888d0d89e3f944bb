"""A filter for Snakemake's terminal log, which shows progress in place of the jobs' records.

It goes by the records' events. Their wording serves only to hide what is known to be routine.
"""

import logging
import re
import shutil
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from tqdm import tqdm

from prodselect.runner.interrupts import STOPPED
from prodselect.runner.jobs import ERROR_MARK, cause_in
from prodselect.runner.phases import RunningJob, phase_of

# The jobs' standard error goes here, since their logs hold all that is worth showing.
JOB_OUTPUT = Path(".snakemake", "prodselect-jobs.txt")
REFRESH_SECONDS, SECONDS_BETWEEN_LINES, PATIENCE = 0.25, 60, 2
_IDLE = "Nothing to be done"
_STOPPING = "Terminating processes on user request"
_EXIT = re.compile(r"died with <[^>]*>|returned non-zero exit status \d+")
_KILLED = "If the system killed it for lack of memory, try fewer --cores."
_SILENT = f"The job ended without a word. {_KILLED}"
# How Snakemake begins what it says of every failed job, whose own log has the cause, and how its
# Slurm plugin begins its guesses. An error that merely has these words in it is shown.
_ROUTINE = re.compile(
    r"(RuleException:\s+)?CalledProcessError|(WorkflowError:\s+)?At least one job did not"
    r"|Exiting because a job|Removing output files of failed job|No partition was given"
    r"|(No|Guessed|Unable to guess) SLURM account|No account was given"
)


class ProgressDisplay(logging.Filter):
    """`planned_rules` gives the rule of every job that the run needs, as far as that is known.

    `earlier_answer` gives what to print if there is nothing to do, and `group_of` a rule's group.
    """

    def __init__(
        self,
        planned_rules: Callable[[], Iterable[str]],
        earlier_answer: Callable[[], str],
        group_of: Callable[[str], str],
    ) -> None:
        super().__init__()
        self._earlier_answer, self._group_of = earlier_answer, group_of
        self._planned_rules, self._lock = planned_rules, threading.RLock()
        self._running: dict[int, RunningJob] = {}
        self._planned, self._finished = Counter[str](), Counter[str]()
        self._began: dict[str, float] = {}
        self._failures: dict[Path, str] = {}  # by the job's log, what Snakemake said of it
        self._exit = ""
        self._said: set[str] = set()
        self._is_active = self.is_stopped = self._is_broken = False
        self._closed, self._last_line = threading.Event(), time.monotonic()

    def filter(self, record: logging.LogRecord) -> bool:
        with self._guarded():
            return self._is_broken or self._is_shown(record)
        return True

    def close(self) -> None:
        self._closed.set()
        with self._guarded():
            self._show_warnings(self._running.values())
            self._draw("")

    def explain_failure(self) -> bool:
        """Return whether it could."""
        self.close()
        if self._is_broken:
            return False
        if self.is_stopped:
            self._say(STOPPED)
            return True
        causes: list[str] = []
        for log in sorted(self._failures, key=lambda log: (not cause_in(log), len(cause_in(log)))):
            cause = cause_in(log) or cause_in(JOB_OUTPUT) or self._failures[log]
            if not cause.startswith(tuple(causes)):  # two jobs may fail for one cause
                causes.append(cause)
                self._say(f"\n{ERROR_MARK}{cause}\nLog: {log}")
        return bool(causes)

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """A fault in the display must neither stop the run nor hide its messages."""
        with self._lock:
            try:
                yield
            except Exception as error:
                self._is_broken = True
                self._closed.set()
                with suppress(OSError):
                    note = f"Note: progress cannot be shown ({error!r}), so plain output follows."
                    print(note, file=sys.stderr, flush=True)

    def _is_shown(self, record: logging.LogRecord) -> bool:
        """Only a run is taken over, so that --lint, --report and the like keep their output."""
        event, facts, text = getattr(record, "event", None), vars(record), str(record.msg)
        if event == "workflow_started":
            self._is_active = True
            JOB_OUTPUT.write_bytes(b"")
            threading.Thread(target=self._keep_refreshing, daemon=True).start()
        if not self._is_active:
            return True
        self.is_stopped |= text.startswith(_STOPPING)
        if event in ("job_info", "job_finished", "job_error", "group_error"):
            return not self._follow(str(event), facts) and not self.is_stopped
        if "CalledProcessError" in text and (found := _EXIT.search(text)):
            self._exit = f"The job {found[0]}, and left no word. {_KILLED}"
        if self.is_stopped or _ROUTINE.match(text):
            return False
        if _IDLE in text:
            self._say(f"{_IDLE}: the results are up to date.")
            print(self._earlier_answer(), end="", flush=True)
            return False
        if is_shown := record.levelno > logging.INFO or event == "shellcmd":
            self._draw("")
        return is_shown

    def _follow(self, event: str, facts: dict[str, Any]) -> bool:
        """Return whether the display now answers for the record."""
        if event == "job_info":
            # The jobs of a group are indented. All are announced when the first one starts.
            rule = facts["rule_name"]
            phase = (facts["indent"] and phase_of(self._group_of(rule))) or phase_of(rule)
            for log in map(Path, facts["log"][:1]):
                self._failures.pop(log, None)  # it is retried
                if phase:
                    self._start(facts["jobid"], RunningJob(phase, log))
            return True
        jobs = facts.get("job_error_info", [facts])
        numbers = (job.get("jobid", job.get("job_id")) for job in jobs)
        ended = [self._running.pop(number) for number in numbers if number in self._running]
        self._show_warnings(ended)
        if event == "job_finished":
            self._finished.update(job.phase for job in ended)
            return True
        if facts.get("indent"):  # a member of a group, whose failure came first
            return True
        # A group fails as a whole, so look for the members that say why.
        logs = [Path(log) for job in jobs for log in job["log"][:1]]
        said = facts.get("rule_msg") or self._exit or _SILENT
        self._failures |= dict.fromkeys([log for log in logs if cause_in(log)] or logs[:1], said)
        if self._running and not self.is_stopped:
            self._say_once("A job has failed. The others go on, so that their work is kept.")
        return bool(logs)

    def _start(self, number: int, job: RunningJob) -> None:
        self._running[number] = job
        if self._finished[job.phase] + len(self._running) > self._planned[job.phase]:
            self._planned = Counter(map(phase_of, self._planned_rules()))
        if job.phase not in self._began:
            self._began[job.phase] = time.monotonic()
            self._say(f"{job.phase}...")

    def _keep_refreshing(self) -> None:
        while not self._closed.wait(REFRESH_SECONDS):
            with self._guarded():
                self._show_warnings(self._running.values())
                if self._closed.is_set():
                    return
                self._draw(bar := self._bar())
                is_due = time.monotonic() - self._last_line > SECONDS_BETWEEN_LINES
                if bar and is_due and not sys.stderr.isatty():
                    self._say(bar)

    def _bar(self) -> str:
        """For the phase that has been running longest, once that is long enough to need one."""
        phases = (job.phase for job in self._running.values())
        phase = min(phases, key=self._began.__getitem__, default="")
        if not phase or (elapsed := time.monotonic() - self._began[phase]) < PATIENCE:
            return ""
        shares = [job.share_done for job in self._running.values() if job.phase == phase]
        total = max(self._planned[phase], self._finished[phase] + len(shares))
        done = self._finished[phase] + sum(shares)
        form = "{percentage:3.0f}% |{bar:20}| {remaining} left" if done else "{elapsed} so far"
        return f"{phase}: {tqdm.format_meter(done, total, elapsed, ascii=' #', bar_format=form)}"

    def _show_warnings(self, jobs: Iterable[RunningJob]) -> None:
        for warning in (line for job in jobs for line in job.new_warnings()):
            self._say_once(warning)

    def _say_once(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            self._say(text)

    def _say(self, text: str) -> None:
        self._draw("")
        self._last_line = time.monotonic()
        print(text, file=sys.stderr, flush=True)

    def _draw(self, status: str) -> None:
        if sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1
            print(f"\r\x1b[K{status[:width]}", end="", file=sys.stderr, flush=True)
