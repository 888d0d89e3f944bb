# The settings, and the few functions that rules need while the job graph is built.
#
# A rule gives its script one dictionary of settings, `params.job`, from prodselect.runner.stages.

import atexit
import importlib.util
import logging
import re
import sys
import time
from functools import cache, partial
from pathlib import Path

# A checkout brings its own library. Snakemake passes sys.path on to jobs in conda environments.
SOURCE = Path(str(workflow.current_basedir)).parent.parent.joinpath("src")
if SOURCE.joinpath("prodselect").is_dir():
    sys.path.insert(0, str(SOURCE))
elif importlib.util.find_spec("prodselect") is None:
    sys.exit("Error: the prodselect library is missing. Run `pip install .` in a clone of it.")

from prodselect.runner import interrupts

# As a module, or in a cluster's job, the process is not ours to set up.
IS_OURS = workflow.is_main_process and workflow.modifier.is_main_snakefile()
if IS_OURS:
    interrupts.stop_quietly()  # before the slow imports

from snakemake.settings.enums import RerunTrigger

from prodselect import __version__ as VERSION
from prodselect.answer.tables import answer_tables
from prodselect.comparison.tables import SCREEN, comparison_tables
from prodselect.runner.cluster import check_job_age, explain_failures_of
from prodselect.config.places import annotation_files, local_files
from prodselect.config.settings import FEW_TARGETS, SimulationSettings
from prodselect.core.errors import InputError
from prodselect.core.install import ROOT
from prodselect.runner.jobs import ERROR_MARK, causes_in, share_library_with_jobs
from prodselect.methods.registry import methods_of, preparations_of
from prodselect.runner import outputs, stages as outdir_stages
from prodselect.runner.phases import TARGET_GROUP as SHARED_JOB
from prodselect.runner.events import on_event
from prodselect.runner.lock import check_not_overtaken
from prodselect.runner.records import record_of
from prodselect.runner.run import Run
from prodselect.runner.switching import Dependents, fresh_signal
from prodselect.runner.survey import Clearance, survey_outdir
from prodselect.study.planning import plan_run
from prodselect.runner.display import JOB_OUTPUT, ProgressDisplay
from prodselect.sources.registry import SOURCES, has_arrays
from prodselect.runner.workload import (
    count_parts,
    count_series_jobs,
    count_shares,
    is_light,
    megabytes_of,
    parts_on_disk,
    selects_quickly,
    target_batches,
)

try:
    SETTINGS = plan_run(config, ", ".join(map(str, workflow.configfiles)) or "the config")
    STAGES = outdir_stages.stages_of(SETTINGS)
    OUT, CLEARANCE = Path(SETTINGS.outdir), Clearance()
    if workflow.is_main_process:
        CLEARANCE = survey_outdir(SETTINGS, STAGES)
    else:  # a cluster job reads this file again, in the middle of the run
        check_not_overtaken(OUT)
except InputError as error:
    sys.exit(f"{ERROR_MARK}{error}")

share_library_with_jobs()
STARTED = time.time()
RESOURCES = ROOT / "resources"
RUN = Run(OUT, CLEARANCE)
STALE = [stage.name for stage in CLEARANCE.stale]
WORK = OUT / outdir_stages.WORK
LOGS = OUT / "logs"
SNAKEMAKE_MEGABYTES = 250
UNWRITTEN_MEGABYTES = 12  # of a file that a job's own group has yet to write; an answer has 11
SIMULATES = isinstance(SETTINGS, SimulationSettings)
# Steps of a second or two stay on a cluster's login node.
LIGHT = not SIMULATES and is_light(SETTINGS)
BATCHES = [] if SIMULATES else target_batches(SETTINGS)
TARGET_GROUP = SHARED_JOB if BATCHES else None


def growing(amount):
    """A resource that doubles with each retry."""
    return lambda wildcards, attempt: amount * 2 ** (attempt - 1)


def growing_with_input(base, per_mb):
    """A resource of `base` plus `per_mb` for each megabyte of input, doubling with each retry."""

    def amount(wildcards, input, attempt):
        # Not input.size_mb, which starts an event loop that `snakemake --report` cannot run.
        written = [Path(path) for path in input if Path(path).exists()]
        megabytes = sum(map(megabytes_of, written))
        megabytes += UNWRITTEN_MEGABYTES * (len(written) < len(input))
        return int(base + per_mb * megabytes) * 2 ** (attempt - 1)

    return amount


def memory(base, per_mb=0):
    """The megabytes of a job's own work, and of the Snakemake processes that a cluster adds."""
    total = base + SNAKEMAKE_MEGABYTES
    return growing_with_input(total, per_mb) if per_mb else growing(total)


def record(stage):
    """The file with a stage's settings. Its name may hold wildcards, here and in `job_of`."""
    return record_of(OUT, stage)


def job_of(stage):
    return lambda wildcards: STAGES[stage.format(**wildcards)].job


def dependents(stage, is_download):
    return lambda wildcards: Dependents(OUT, stage.format(**wildcards) if is_download else None)


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


def rule_name(step, cohort):
    """Every cohort has its own rules. Those of a replication cohort end in its name."""
    return re.sub(r"\W", "_", f"{step}_{cohort.name}") if cohort.name else step


def log_of(step, cohort, wildcards=""):
    name = Path(rule_name(step, cohort), wildcards)
    return LOGS / f"{name}.log"


def parsed_sheet(cohort):
    return WORK / cohort.folder / "sheet.json" if cohort.sheet else []


def dataset_of(cohort, wildcards):
    return next(dataset for dataset in cohort.datasets if dataset.name == wildcards.dataset)


def dataset_files(cohort, wildcards):
    dataset = dataset_of(cohort, wildcards)
    return [dataset.place] if dataset.is_local else []


def path_of(output, **names):
    return OUT / (output.of(**names) if names else output).path


def target_tables(tables):
    """Those that this run writes for each target, marked for `snakemake --report`."""
    written = outputs.of_tables((table for table in tables if table.when(SETTINGS)), "{target}")
    return [marked_table(path_of(table)) for table in written]


def marked_table(path):
    labels = {"table": path.stem.replace("_", " ")}
    return report(path, "../report/table.rst", "{target}", "Tables", labels)


def marked_page(page):
    """Within Snakemake's report, the index's links lead nowhere."""
    path = path_of(page)
    return report(path, category=path.parent.name, subcategory="Page", labels={"page": "answer"})


def on_cluster():
    """It is not known until the rules have been read, so only input functions may ask."""
    return workflow.executor_plugin is not None and not workflow.local_exec


def shards_of_round(cohort, number):
    """What a review of the cohort asked to have normalized; nothing once the cohort is settled."""
    review = getattr(checkpoints, rule_name("review_cohort", cohort))
    folder = Path(review.get(round=number).output.folder)
    names = sorted(path.stem for path in folder.glob("shards/*.json"))
    arrays = WORK / cohort.folder / "arrays" / str(number)
    return [arrays / f"{name}.normalized.json" for name in names]


def previous_shards(cohort, wildcards):
    return shards_of_round(cohort, int(wildcards.round) - 1) if int(wildcards.round) else []


def previous_review(cohort, wildcards):
    number = int(wildcards.round)
    return WORK / cohort.folder / "review" / str(number - 1) if number else []


def settled_review(cohort, wildcards):
    """Reviews alternate with normalization, since a dropped array may need a replacement."""
    number = 0
    while has_arrays(cohort) and shards_of_round(cohort, number):
        number += 1
    return WORK / cohort.folder / "review" / str(number)


def workers():
    limits = workflow.resource_settings
    return (limits.nodes if on_cluster() else limits.cores) or 1


def parts_kept(stage, folder):
    """The count that an earlier run chose, if its parts still hold."""
    return None if stage in STALE else parts_on_disk(folder)


def series_folders(wildcards):
    if parts := count_series_jobs(SETTINGS, workers(), on_cluster()):
        parts = parts_kept("series", WORK / "series") or parts
    return expand(rules.scan_series.output, part=range(parts), parts=parts)


def shares_of_targets(wildcards):
    parts = count_shares(SETTINGS, workers(), on_cluster())
    return expand(rules.answer_many.output, part=range(parts), parts=parts)


def keeps_going(wildcards):
    """A cluster's job is not told, but our profile asks for it."""
    return not workflow.is_main_process or getattr(workflow.execution_settings, "keep_going", False)


@cache
def has_many_to_answer():
    """Not if the user names rules, which must then be among the jobs."""
    asked = workflow.dag_settings
    is_due = lambda at: f"{at}/answer" in STALE or not (WORK / at / "answer.json").exists()
    due = sum(is_due(at) or f"{at}/selection" in STALE for at in map("targets/{}".format, TARGETS))
    return due > FEW_TARGETS and not (
        asked.until or asked.omit_from or asked.forcerun or asked.forceall
    )


def fit_files(wildcards):
    """A target's parts, as many as suit the work and the executor unless some exist already."""
    folder = WORK / "targets" / wildcards.target
    parts = (
        parts_kept(f"targets/{wildcards.target}/selection", folder)
        or parts_kept("factors", WORK / "prepared")
        or count_parts(SETTINGS, workers(), on_cluster())
    )
    return [folder / f"fits-{part}of{parts}.json" for part in range(parts)]


def comparison_of(wildcards):
    return expand(rules.tabulate_results.output.comparison, target={wildcards.target} & {*COMPARED})


def finished_batches(wildcards):
    return expand(rules.finish_batch.output, batch=range(len(BATCHES) if on_cluster() else 0))


def figures_of_batch(wildcards):
    return expand(rules.draw_target.output.folder, target=BATCHES[int(wildcards.batch)])


def network_shards(wildcards):
    plan = Path(checkpoints.plan_network.get().output.folder)
    return sorted(plan.with_name(f"edges-{path.name}") for path in plan.glob("*.json"))


def refuse_network(wildcards):
    sys.exit(f"{ERROR_MARK}The config asks for no network. Add the line `network: {{}}` to it.")


def final_results(wildcards):
    if SIMULATES:
        return rules.simulation_report.output
    if has_many_to_answer():
        checkpoints.await_many.get()
    return [
        *rules.assemble_cohort.output,
        *rules.collapse_genes.output,
        *expand(rules.find_answer.output, target=TARGETS),
        *expand(rules.screen_genes.output, target=COMPARED),
        *expand(rules.tabulate_results.output, target=COMPARED),
        *expand(rules.draw_target.output, target=DRAWN),
        *rules.draw_cohort.output,
        *rules.record_provenance.output,
        *rules.write_report.output,
    ]


def network_results():
    """Planned from the start: Snakemake overlooks a finished checkpoint that it meets mid-run."""
    return [] if SIMULATES or SETTINGS.config["network"] is None else rules.write_network.output


def take_over_terminal():
    """Unless the user asked Snakemake for more, for less, or for another logger."""
    asked = workflow.output_settings
    streams = (own for own in logger.handlers if isinstance(own, logging.StreamHandler))
    terminals = [own for own in streams if not isinstance(own, logging.FileHandler)]
    if not IS_OURS or not terminals or asked.dryrun or asked.verbose or asked.quiet:
        return None
    display = ProgressDisplay(
        lambda: [job.rule.name for job in workflow.dag.needrun_jobs(False)],
        lambda: "" if CLEARANCE.stale else summaries_since(0),
        lambda rule: str(workflow.get_rule(rule).group),
    )
    terminals[0].addFilter(display)
    shell.prefix(f"set -euo pipefail; exec 2>>{JOB_OUTPUT}; ")
    return display


def begin_run():
    """Snakemake is about to plan jobs, as it is not for --lint or --report."""
    if IS_OURS:
        # The folder's own lock and records replace Snakemake's, which know only this working folder.
        workflow.execution_settings.lock = False
        workflow.execution_settings.ignore_incomplete = True
        if workflow.dag_settings.rerun_triggers == RerunTrigger.all():
            workflow.dag_settings.rerun_triggers = {RerunTrigger.MTIME, RerunTrigger.SOFTWARE_ENV}
    if workflow.output_settings.dryrun:
        RUN.preview()
    elif workflow.is_main_process:
        atexit.register(RUN.close)
        RUN.begin()


def watch_cluster():
    if on_cluster():
        explain_failures_of(workflow.executor_plugin.executor)
    if getattr(workflow.executor_settings, "status_command", None) == "squeue":
        try:
            check_job_age()
        except InputError as error:
            sys.exit(f"{ERROR_MARK}{error}")


def summaries_since(moment):
    paths = filter(Path.exists, [WORK / "summary.txt", WORK / "network" / "summary.txt"])
    return "".join(path.read_text("utf-8") for path in paths if path.stat().st_mtime >= moment)


def show_summary():
    if DISPLAY:
        DISPLAY.close()
    print(summaries_since(STARTED) or f"\nResults are in {OUT}", flush=True)


def end_in_failure():
    """The cause comes last, below Snakemake's own account, and from cluster jobs too."""
    if DISPLAY:
        DISPLAY.close()
    causes = causes_in(LOGS, STARTED - 1)
    is_stopped = DISPLAY.is_stopped if DISPLAY else not causes
    if not is_stopped:  # a stopped run will be resumed
        RUN.fail()
    if not (DISPLAY and DISPLAY.explain_failure()):
        for cause in causes:
            print(f"\n{ERROR_MARK}{cause}", file=sys.stderr, flush=True)
