"""Snakemake finds a logger plugin by the name of its package."""

from snakemake_interface_logger_plugins.base import LogHandlerBase


class LogHandler(LogHandlerBase):
    pass
