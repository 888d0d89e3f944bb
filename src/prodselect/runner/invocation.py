"""What Snakemake was asked to do. Only this module reads its `workflow` object."""

from typing import Any

_OF_ONE_TARGET = ("find_answer", "screen_genes", "select_genes", "tabulate_results")


class Invocation:
    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.is_cluster_job = not workflow.is_main_process  # which reads the Snakefile again
        self.is_module = not workflow.modifier.is_main_snakefile()  # whose handlers are ignored
        self.is_dry_run = workflow.output_settings.dryrun
        self.config_files = ", ".join(map(str, workflow.configfiles))

    def terminal(self) -> Any:
        """Our logger plugin, if it writes to the terminal."""
        handlers = self._workflow.logger_manager.get_log_handlers()
        ours = (h for h in handlers if type(h).__module__ == "snakemake_logger_plugin_prodselect")
        return next((handler for handler in ours if handler.writes_to_stream), None)

    def resources_set_for(self, rule: str) -> dict[str, Any]:
        """The fixed amounts among those of --set-resources."""
        given = self._workflow.resource_settings.overwrite_resources.get(rule, {})
        return {name: amount.value for name, amount in given.items() if not amount.is_evaluable()}

    # The rest is not known until the rules have been read.

    def workers(self) -> tuple[int, bool]:
        """How many jobs can run at once, and whether they run on a cluster."""
        workflow, limits = self._workflow, self._workflow.resource_settings
        is_cluster = workflow.executor_plugin is not None and not workflow.local_exec
        return (limits.nodes if is_cluster else limits.cores) or 1, is_cluster

    def uses_squeue(self) -> bool:
        return getattr(self._workflow.executor_settings, "status_command", None) == "squeue"

    def names_a_targets_rule(self) -> bool:
        asked = self._workflow.dag_settings
        names = (*asked.until, *asked.omit_from, *asked.forcerun)
        return any(str(name).endswith(_OF_ONE_TARGET) for name in names)
