"""The toy method, target and table of docs/architecture.md, as another package would ship them."""

import re

from support.runs import ROOT

NAMES = {"methods": "TopTwo", "targets": "Ratio", "answer_tables": "FALLING"}
MODULES = [f"toy_{group}" for group in NAMES]


def install(folder):
    """They count as installed wherever `folder` is on Python's path."""
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/architecture.md").read_text(), re.S)
    installed, entries = folder / "toys-1.dist-info", ""
    installed.mkdir(parents=True)
    for module, (group, name) in zip(MODULES, NAMES.items(), strict=True):
        (code,) = (block for block in blocks if re.search(rf"^(class )?{name}\b", block, re.M))
        (folder / f"{module}.py").write_text(code)
        entries += f"[prodselect.{group}]\ntoy = {module}:{name}\n"
    (installed / "METADATA").write_text("Name: toys\nVersion: 1\n")
    (installed / "entry_points.txt").write_text(entries.replace("toy =", "top_two =", 1))
    return folder
