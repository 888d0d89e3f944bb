"""What Snakemake was asked to do. Only this module reads its `workflow` object.

That object is not documented. So pyproject.toml caps Snakemake at the tested version, and whatever
cannot be read is taken to be as in a plain local run.
"""

from operator import attrgetter
from typing import Any

_OF_ONE_TARGET = ("find_answer", "screen_genes", "select_genes", "tabulate_results")


class Invocation:
    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.is_cluster_job = not self._read("is_main_process", True)  # it reads the rules again
        self.is_module = not self._read("modifier.is_main_snakefile", lambda: True)()
        self.config_files = ", ".join(map(str, self._read("configfiles", ())))

    def terminal(self) -> Any:
        """Our logger plugin, if it writes to the terminal."""
        handlers = self._read("logger_manager.get_log_handlers", list)()
        ours = (h for h in handlers if type(h).__module__ == "snakemake_logger_plugin_prodselect")
        return next((handler for handler in ours if handler.writes_to_stream), None)

    def resources_set_for(self, rule: str) -> dict[str, Any]:
        """Those of --set-resources, also under a module's prefix, as functions for another rule."""

        def evaluated(amount: Any) -> Any:
            return lambda wildcards, **facts: amount.evaluate(wildcards, **facts).value

        rules = self._read("resource_settings.overwrite_resources", {})
        given = (pair for name in rules if name.endswith(rule) for pair in rules[name].items())
        return {name: evaluated(amount) for name, amount in given}

    # The rest is not known until the rules have been read.

    def workers(self) -> tuple[int, bool]:
        """How many jobs can run at once, and whether they run on a cluster."""
        is_cluster = not self._read("executor_plugin.common_settings.local_exec", True)
        limit = self._read(f"resource_settings.{'nodes' if is_cluster else 'cores'}", 1)
        return limit or 1, is_cluster

    def runs_without_handlers(self) -> bool:
        """Snakemake ignores `onstart` in a module, and under --no-hooks."""
        execution = self._read("execution_settings", None)  # which --report and the like lack
        if not execution or self.is_cluster_job or self._read("output_settings.dryrun", False):
            return False
        return self.is_module or self._read("execution_settings.no_hooks", False)

    def uses_squeue(self) -> bool:
        return self._read("executor_settings.status_command", None) == "squeue"

    def names_a_targets_rule(self) -> bool:
        flags = (
            self._read(f"dag_settings.{flag}", ()) for flag in ("until", "omit_from", "forcerun")
        )
        return any(str(name).endswith(_OF_ONE_TARGET) for names in flags for name in names)

    def _read(self, name: str, plain: Any) -> Any:
        try:
            return attrgetter(name)(self._workflow)
        except AttributeError:
            return plain
