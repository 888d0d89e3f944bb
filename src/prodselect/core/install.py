"""Where the workflow's own files are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

# A wheel carries the Snakefile and its folders inside the package; a checkout has them at its top.
IS_CHECKOUT = not (_PACKAGE / "pipeline" / "Snakefile").is_file()
ROOT = _PACKAGE.parents[1] if IS_CHECKOUT else _PACKAGE / "pipeline"
