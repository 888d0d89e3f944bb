"""Accessions, their places in GEO's tree, and addresses that are safe to show."""

import ipaddress
import re
from pathlib import Path
from urllib.parse import SplitResult, urlsplit, urlunsplit

from prodselect.core.errors import InputError
from prodselect.geo.errors import CorruptError

_FOLDERS = {"GSE": "series", "GSM": "samples", "GPL": "platforms", "GDS": "datasets"}
_ACCESSION = re.compile(r"(GSE|GSM|GPL|GDS)[1-9][0-9]{0,9}")
_UNSAFE_NAME = re.compile(r"^\.|[/\\\x00-\x1f\x7f]")


def checked_accession(text: str, *kinds: str) -> str:
    """Return `text` in upper case if it is an accession with one of the prefixes `kinds`."""
    accession = text.strip().upper()
    if not _ACCESSION.fullmatch(accession) or accession[:3] not in kinds:
        raise InputError(
            f"{text!r} is not the kind of GEO accession needed here. "
            f"Write {' or '.join(kinds)} followed by a number."
        )
    return accession


def record_folder(accession: str) -> str:
    """The folder of a checked accession: GSE2034 is in series/GSE2nnn/GSE2034."""
    kind, digits = accession[:3], accession[3:]
    return f"{_FOLDERS[kind]}/{kind}{digits[:-3]}nnn/{accession}"


def checked_name(name: str) -> str:
    """Return `name` if it can only mean an ordinary file directly inside a folder."""
    if not name or _UNSAFE_NAME.search(name) or len(name.encode(errors="replace")) > 230:
        raise CorruptError(
            f"{name[:80]!r} is refused as a file name: it must be short, not hidden, "
            "and free of slashes and control characters."
        )
    return name


def split_url(location: str) -> SplitResult:
    """Take apart an http, https or file URL; a plain path counts as a file URL."""
    if "://" not in location:
        location = Path(location).expanduser().absolute().as_uri()
    try:
        split = urlsplit(location)
        valid = split.port != 0 and (
            split.netloc in ("", "localhost")
            if split.scheme == "file"
            else split.scheme in ("http", "https") and split.hostname
        )
    except ValueError:
        valid = False
    if not valid:
        shown = re.sub(r"//.*@", "//", location).partition("?")[0]
        raise InputError(
            f"{shown} is not an address that can be fetched. "
            "Use https://HOST/PATH, file:///PATH or a plain path."
        )
    return split


def public_address(url: str) -> str:
    """`url` without the parts that may hold a secret: user, password and query."""
    split = split_url(url)
    return urlunsplit((split.scheme, split.netloc.rpartition("@")[2], split.path, "", ""))


def local_path(url: str) -> Path | None:
    """The path behind a file URL, or None for a remote one."""
    from urllib.request import url2pathname

    split = split_url(url)
    return Path(url2pathname(split.path)) if split.scheme == "file" else None


def is_loopback(url: str) -> bool:
    host = split_url(url).hostname or ""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def checked_server(url: str, setting: str) -> str:
    """Return a base URL without its last slash. GEO has no checksums, so insist on TLS."""
    split = split_url(url)
    if split.scheme == "http" and not is_loopback(url):
        raise InputError(
            f"{public_address(url)} is not encrypted. Set {setting} to an https address; "
            "http is accepted for this machine only."
        )
    if split.query or split.fragment:
        raise InputError(f"{setting} must end with a path, without a part after ? or #.")
    return split.geturl().rstrip("/")
