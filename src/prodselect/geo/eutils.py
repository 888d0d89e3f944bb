"""Listing the series of a platform through NCBI's E-utilities."""

import json
import logging
import re
import time
from typing import TYPE_CHECKING, Any

from prodselect.core.errors import InputError
from prodselect.geo.addresses import checked_accession, checked_server, local_path, public_address
from prodselect.geo.errors import (
    ForbiddenError,
    MissingError,
    RecordError,
    ServerError,
    UnavailableError,
)
from prodselect.geo.integrity import refuse_web_page

if TYPE_CHECKING:
    import requests

_UID_KINDS = ("GDS", "GPL", "GSE", "GSM")
_UID_STRIDE = 100_000_000


def accession_of_uid(uid: int) -> str:
    """Entrez numbers GEO's records in blocks of 100,000,000: 200000042 is GSE42."""
    block, number = divmod(uid, _UID_STRIDE)
    if not 0 <= block < len(_UID_KINDS) or not number:
        raise ValueError(f"{uid} is not the UID of a GEO record")
    return f"{_UID_KINDS[block]}{number}"


def list_series(
    platform: str,
    url: str,
    *,
    api_key: str | None = None,
    email: str | None = None,
    with_cel: bool = False,
    page_size: int = 5000,
    timeout: float = 60,
    retries: int = 5,
    backoff: float = 1,
) -> list[str]:
    """Every public series with samples on `platform`, in order of accession.

    `url` is the address of esearch.fcgi or of its folder. `with_cel` keeps only the series that
    have CEL files. The list is complete or an error is raised.
    """
    from prodselect.geo.transport import Transport

    platform = checked_accession(platform, "GPL")
    url = checked_server(url, "geo.eutils_url").removesuffix("/esearch.fcgi") + "/esearch.fcgi"
    if local_path(url) or not 1 <= page_size <= 10_000:
        raise InputError("geo.eutils_url must be a web address, and page_size from 1 to 10,000.")
    query: dict[str, Any] = {
        "db": "gds",
        "term": f"{platform}[ACCN] AND gse[ETYP]" + (" AND cel[suppFile]" if with_cel else ""),
        "retmode": "json",
        "retmax": page_size,
        "tool": "prodselect",
        "email": email or None,
        "api_key": api_key or None,
    }
    logging.getLogger("urllib3.connectionpool").addFilter(_hide_key)
    logging.getLogger("urllib3.connection").addFilter(_hide_key)
    gap = 0.11 if api_key else 0.34  # NCBI allows 10 requests a second with a key, 3 without
    transport = Transport(timeout, retries, backoff, least_wait=gap)
    accessions: list[str] = []
    while True:
        try:
            count, page = transport.get(
                url, _read_page, params=query | {"retstart": len(accessions)}, same_host=True
            )
        except ForbiddenError as error:
            raise ServerError(error.fact, "Run again later.", error.retry_after) from None
        except RecordError as error:
            raise UnavailableError(f"{error} Is geo.eutils_url right?") from None
        accessions += page
        if not page or len(accessions) >= count or len(set(accessions)) < len(accessions):
            break
        time.sleep(gap)
    if not count == len(accessions) == len(set(accessions)):
        raise ServerError(
            f"{public_address(url)} counts {count} series of {platform} but listed "
            f"{len(set(accessions))}.",
            "The list may have changed meanwhile; run again.",
        )
    series = [accession for accession in accessions if accession.startswith("GSE")]
    if not series:
        raise MissingError(f"GEO lists no series of {platform}. Check the platform's accession.")
    return sorted(series, key=lambda accession: int(accession[3:]))


def _read_page(response: "requests.Response") -> tuple[int, list[str]]:
    from prodselect.geo.transport import RetryableError, small_body

    body = small_body(response)
    refuse_web_page(body, public_address(response.url))
    # The text of an error is left out, since it can repeat the key or the caller's IP address.
    try:
        reply = json.loads(body)
        if "error" in reply or "ERROR" in reply["esearchresult"]:
            raise RetryableError("E-utilities reported an error with status 200")
        result = reply["esearchresult"]
        return int(result["count"]), [accession_of_uid(int(uid)) for uid in result["idlist"]]
    except (ValueError, KeyError, TypeError):
        raise RetryableError("the reply is not a search result") from None


def _hide_key(record: logging.LogRecord) -> bool:
    """urllib3 logs whole request lines when debugging is on."""
    record.msg, record.args = re.sub(r"api_key=[^&\s]*", "api_key=...", record.getMessage()), ()
    return True
