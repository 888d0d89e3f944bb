# The settings, and the few functions that rules need while the job graph is built.

import atexit
import importlib.util
import re
import sys
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path

# A checkout brings its own library. Snakemake passes sys.path on to jobs in conda environments.
SOURCE = Path(str(workflow.current_basedir)).parent.parent.joinpath("src")
if SOURCE.joinpath("prodselect").is_dir():
    sys.path.insert(0, str(SOURCE))
elif importlib.util.find_spec("prodselect") is None:
    sys.exit("Error: the prodselect library is missing. Run `pip install .` in a clone of it.")

from prodselect.runner import interrupts
from prodselect.runner.invocation import Invocation

INVOKED, STARTED = Invocation(workflow), time.time()
if not (INVOKED.is_module or INVOKED.is_cluster_job):
    interrupts.stop_quietly()  # before the slow imports

from prodselect.answer.tables import ACROSS, ACROSS_TABLES, answer_tables
from prodselect.comparison.tables import SCREEN, comparison_tables
from prodselect.config.places import annotation_files, local_files
from prodselect.config.settings import SimulationSettings
from prodselect.core.errors import InputError
from prodselect.core.install import ROOT
from prodselect.link.tables import LINK_TABLES
from prodselect.runner import outputs, workload
from prodselect.runner.batches import plan_batches
from prodselect.runner.cluster import check_job_age
from prodselect.runner.jobs import ERROR_MARK, causes_in, share_library_with_jobs
from prodselect.runner.lock import check_not_overtaken, is_held_here
from prodselect.runner.outdir import Outdir, fresh_signal
from prodselect.sources.registry import SOURCES, has_arrays
from prodselect.study.planning import plan_run

SNAKEMAKE_MEGABYTES = 250


@contextmanager
def plain_errors():
    try:
        yield
    except InputError as error:
        sys.exit(f"{ERROR_MARK}{error}")


with plain_errors():
    SETTINGS = plan_run(config, INVOKED.config_files or "the config")
    OUTDIR = Outdir(SETTINGS, has_begun=INVOKED.is_cluster_job)
    check_not_overtaken(OUTDIR.path) if INVOKED.is_cluster_job else OUTDIR.check()

share_library_with_jobs()
OUT, STAGES, STALE = OUTDIR.path, OUTDIR.stages, {stage.name for stage in OUTDIR.stale}
WORK, LOGS = OUT / outputs.WORK, OUT / "logs"
SIMULATES = isinstance(SETTINGS, SimulationSettings)
# Steps of a second or two stay on a cluster's login node.
LIGHT = not SIMULATES and workload.is_light(SETTINGS)
BATCHES = [] if SIMULATES else plan_batches(SETTINGS, STAGES, STALE)


def growing(amount, per_mb=0):
    """A resource that doubles with each retry. `per_mb` is added for each megabyte of input."""

    def grown(wildcards, input, attempt):
        # Not input.size_mb, which starts an event loop that `snakemake --report` cannot run.
        megabytes = sum(map(workload.megabytes_of, filter(Path.exists, map(Path, input))))
        return int(amount + per_mb * megabytes) * 2 ** (attempt - 1)

    return grown if per_mb else lambda wildcards, attempt: amount * 2 ** (attempt - 1)


def memory(base, per_mb=0):
    """The megabytes of a job's own work, and of the Snakemake processes that a cluster adds."""
    return growing(base + SNAKEMAKE_MEGABYTES, per_mb)


def settings_file(stage):
    """The stage's name may hold wildcards, here and in `job_of`."""

    def path(wildcards):
        if INVOKED.runs_without_handlers():  # every job has this input, so none starts before
            begin_run()
        file = STAGES[stage.format(**wildcards)].settings_file(OUT)
        if INVOKED.is_cluster_job and not file.exists():
            sys.exit(
                f"{ERROR_MARK}The config or an input has changed since the run began. Run it again."
            )
        return file

    return path


def job_of(stage):
    return lambda wildcards: STAGES[stage.format(**wildcards)].job


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


def rule_name(step, cohort):
    """Every cohort has its own rules. Those of a replication cohort end in its name."""
    return re.sub(r"\W", "_", f"{step}_{cohort.name}") if cohort.name else step


def log_of(step, cohort, wildcards=""):
    name = Path(rule_name(step, cohort), wildcards)
    return LOGS / f"{name}.log"


def parsed_sheet(cohort):
    return WORK / cohort.folder / "sheet" / "sheet.json" if cohort.sheet else []


def dataset_files(cohort, wildcards):
    return [d.place for d in cohort.datasets if d.name == wildcards.dataset and d.is_local]


def path_of(output, **names):
    return OUT / (output.of(**names) if names else output).path


def target_tables(tables, targets=("{target}",)):
    """Those that this run writes, marked for `snakemake --report`."""
    names = [table.name for table in tables if table.when(SETTINGS)]
    return [marked_table(target, name) for target in targets for name in names]


def marked_table(target, name):
    labels = {"table": name.replace("_", " ")}
    return report(OUT / target / f"{name}.tsv", "../report/table.rst", target, "Tables", labels)


def target_page(target):
    """Within Snakemake's report, the index's links lead nowhere."""
    path = path_of(outputs.TARGET_PAGE, target=target)
    return report(path, category=target, subcategory="Page", labels={"page": "answer"})


def shards_of_round(cohort, number):
    """What a review of the cohort asked to have normalized; nothing once its members are final."""
    review = getattr(checkpoints, rule_name("review_cohort", cohort))
    folder = Path(review.get(round=number).output.folder)
    names = sorted(path.stem for path in folder.glob("shards/*.json"))
    return [folder.parent / "arrays" / str(number) / f"{name}.normalized.json" for name in names]


def previous_shards(cohort, wildcards):
    return shards_of_round(cohort, int(wildcards.round) - 1) if int(wildcards.round) else []


def previous_review(cohort, wildcards):
    number = int(wildcards.round)
    return WORK / cohort.folder / "review" / str(number - 1) if number else []


def final_review(cohort, wildcards):
    """Reviews alternate with normalization, since a dropped array may need a replacement."""
    number = 0
    while has_arrays(cohort) and shards_of_round(cohort, number):
        number += 1
    return WORK / cohort.folder / "review" / str(number)


def shards_kept(stage):
    """The count that an earlier run chose, if its shards still hold."""
    return None if stage in STALE else workload.shards_on_disk(WORK / stage)


def series_folders(wildcards):
    if count := workload.count_series_jobs(SETTINGS, *INVOKED.workers()):
        count = shards_kept("series") or count
    return expand(rules.scan_series.output, shard=range(count), shards=count)


def fit_files(wildcards):
    """A target's shards, as many as suit the work and the executor unless some exist already."""
    count = shards_kept(f"targets/{wildcards.target}/selection") or shards_kept("factors")
    count = count or workload.count_selection_jobs(SETTINGS, *INVOKED.workers())
    return expand(rules.select_genes.output, shard=range(count), shards=count, **wildcards)


def comparison_of(wildcards):
    return expand(rules.tabulate_results.output.comparison, target={wildcards.target} & {*COMPARED})


def batch_settings(batch, wildcards):
    """An input that no rule makes leaves the work to each target's own rules."""
    if INVOKED.names_a_targets_rule():
        return WORK / "batches" / "not wanted"
    return [batch.file(OUT), *(STAGES[stage].settings_file(OUT) for stage in batch.stages)]


def network_shards(wildcards):
    plan = Path(checkpoints.plan_network.get().output.folder)
    return sorted(plan.with_name(path.name) for path in plan.glob("*.json"))


def refuse_network(wildcards):
    sys.exit(f"{ERROR_MARK}The config asks for no network. Add the line `network: {{}}` to it.")


def summaries_since(moment):
    paths = filter(Path.exists, [WORK / "report/summary.txt", WORK / "network/page/summary.txt"])
    return "".join(path.read_text("utf-8") for path in paths if path.stat().st_mtime >= moment)


def show_progress():
    if INVOKED.is_module or not (terminal := INVOKED.terminal()):
        return None
    from prodselect.runner.display import JOB_OUTPUT, ProgressDisplay

    shell.prefix(f"set -euo pipefail; exec 2>>{JOB_OUTPUT}; ")
    terminal.display = ProgressDisplay("" if STALE or SIMULATES else summaries_since(0))
    return terminal.display


def begin_run():
    if is_held_here(OUT):
        return
    with plain_errors():
        if INVOKED.uses_squeue():
            check_job_age()
        atexit.register(OUTDIR.begin().close)
    interrupts.leave_to_snakemake()


def show_summary():
    summary = summaries_since(STARTED) or f"\nResults are in {OUT}\n"
    if DISPLAY:
        DISPLAY.summary = summary
    else:
        print(summary, flush=True)


def show_causes():
    """They come last, below Snakemake's own account, and from cluster jobs too."""
    for cause in () if DISPLAY else causes_in(LOGS, STARTED - 1):
        print(f"\n{ERROR_MARK}{cause}", file=sys.stderr, flush=True)
