"""The terminal of a prodselect run. Snakemake finds a logger plugin by the name of its package.

Every start of Snakemake imports this, whatever the workflow, so it imports nothing of prodselect.
"""

import sys
from logging import LogRecord
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase


class LogHandler(LogHandlerBase):
    """It prints what Snakemake would, until the Snakefile gives it a `ProgressDisplay`."""

    display: Any = None
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    @property
    def writes_to_stream(self) -> bool:
        """Snakemake keeps the terminal if the user has asked it for more or for less."""
        asked = self.common_settings
        return not (asked.dryrun or asked.verbose or asked.quiet or asked.debug_dag)

    def emit(self, record: LogRecord) -> None:
        is_shown = self.writes_to_stream and (not self.display or self.display.passes_on(record))
        if is_shown and (text := self.format(record)) not in ("", "None", None):
            print(text, file=sys.stderr, flush=True)

    def close(self) -> None:
        if self.display:
            self.display.close()
        super().close()
