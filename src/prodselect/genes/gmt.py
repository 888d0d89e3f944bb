"""Gene sets in GMT files: on each line a name, a description and the genes, separated by tabs."""

import re
from pathlib import Path
from typing import NamedTuple

from prodselect.core.errors import InputError
from prodselect.core.install import ROOT
from prodselect.storage.compression import open_expanded, read_all

GO_PROCESSES = ROOT / "resources/genes/go_processes.gmt.gz"
LARGEST_FILE = 1 << 29
_TERM = re.compile(r"[A-Za-z]+:\d+")


class GeneSet(NamedTuple):
    identifier: str  # the description if that is a term such as GO:0006270, or else the name
    name: str
    genes: list[str]


def read_gmt(path: Path) -> list[GeneSet]:
    with open_expanded(path, LARGEST_FILE) as stream:
        content = read_all(stream)
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    sets = []
    text = content.decode(encoding, "replace").replace("\r\n", "\n").replace("\r", "\n")
    for number, line in enumerate(text.split("\n"), 1):
        name, *cells = (cell.strip(' "') for cell in line.split("\t", 2))
        rest = cells[1] if cells[1:] else ""
        genes = rest.split("\t")
        if any(sign in rest for sign in ' ",'):  # Enrichr adds a weight after a comma
            genes = [member.partition(",")[0] for cell in genes if (member := cell.strip(' "'))]
        genes = list(filter(None, genes))
        if name.startswith("#") or not (name or genes or any(cells[:1])):
            continue
        if not name or not cells:
            raise InputError(
                f"Line {number} of {path} is no gene set. In a GMT file, each line has a set's "
                "name, a description and then its genes, all separated by tabs."
            )
        sets.append(GeneSet(cells[0] if _TERM.fullmatch(cells[0]) else name, name, genes))
    if not any(found.genes for found in sets):
        raise InputError(f"{path} holds no gene set. Name a GMT file under gene_sets, or go.")
    return sets
