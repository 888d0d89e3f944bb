"""The table readers under the import paths that release 0.1 gave them."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_SAME_NAME = (
    "annotation delimited expression matrix names numbers parquet records repeats roles sheet "
    "symbols text vocabulary workbook"
)
_MOVED = {
    **{name: f"prodselect.tables.{name}" for name in _SAME_NAME.split()},
    "layout": "prodselect.tables.header",
    "options": "prodselect.config.table_format",
    "source": "prodselect.tables.opening",
}
_RENAMED = {
    "layout": {"Layout": "HeadedRows", "find_layout": "find_header"},
    "source": {"Source": "OpenTable", "open_source": "open_table"},
}


class _OldPaths(MetaPathFinder, Loader):
    """Answers an old path with today's module itself, and imports it only when asked."""

    def find_spec(self, fullname: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, name = fullname.rpartition(".")
        return ModuleSpec(fullname, self) if package == __name__ and name in _MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__.rpartition(".")[2]
        moved = sys.modules[module.__name__] = import_module(_MOVED[name])
        for old, new in _RENAMED.get(name, {}).items():
            setattr(moved, old, getattr(moved, new))


__path__: list[str] = []  # lets Python look for submodules of this file
sys.meta_path.append(_OldPaths())
