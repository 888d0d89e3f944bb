"""`prodselect init`."""

import json
import re
import shlex
from pathlib import Path

from prodselect.core.errors import InputError
from prodselect.core.install import ROOT


def write_starter(path: Path) -> None:
    path = path / "config.yaml" if path.is_dir() else path
    text = re.sub(
        r'"(resources/[^"]+)"',
        lambda bundled: json.dumps(str(ROOT / bundled[1]), ensure_ascii=False),
        (ROOT / "config/starter.yaml").read_text(encoding="utf-8"),
    )
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as stream:
            stream.write(text)
    except OSError as error:
        raise InputError(
            f"{path} was not written: {error.strerror}. Give another name, as in "
            "`prodselect init my-study.yaml`."
        ) from error
    print(f"Wrote {path}. Edit it, then: prodselect run --configfile {shlex.quote(str(path))}")
