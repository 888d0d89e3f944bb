"""The table readers, under the import paths and names that earlier releases gave them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from types import ModuleType
from typing import Any

_SAME_NAME = (
    "annotation delimited expression matrix names numbers parquet records repeats roles sheet "
    "symbols text vocabulary workbook"
)
_MOVED = {name: f"tables.{name}" for name in _SAME_NAME.split()} | {
    "layout": "tables.header",
    "options": "config.table_format",
    "source": "tables.opening",
}
_RENAMED = {
    "Layout": "HeadedRows",
    "Source": "OpenTable",
    "find_layout": "find_header",
    "open_source": "open_table",
    "settle_text_columns": "classify_text_columns",
}


def _forwarding_module(released: str, current: str) -> ModuleType:
    """It imports its reader on first use, since some readers are slow to import."""

    def public_names() -> dict[str, Any]:
        names = vars(import_module(current))
        found = {name: value for name, value in names.items() if not name.startswith("_")}
        return found | {old: found[new] for old, new in _RENAMED.items() if new in found}

    def attribute(name: str) -> Any:
        if name == "__all__":
            return list(public_names())
        if name.startswith("_") or name not in public_names():
            raise AttributeError(f"module {released!r} has no attribute {name!r}")
        return public_names()[name]

    module = module_from_spec(ModuleSpec(released, loader=None))
    vars(module).update(__getattr__=attribute, __dir__=public_names)
    return module


__path__: list[str] = []
for _name, _current in _MOVED.items():
    _path = f"{__name__}.{_name}"
    globals()[_name] = sys.modules[_path] = _forwarding_module(_path, f"prodselect.{_current}")
