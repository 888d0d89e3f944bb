import json
import logging
import traceback

import pytest
from support.mirror import Reply

from prodselect.geo.errors import ChallengeError, MissingError, UnavailableError
from prodselect.geo.eutils import accession_of_uid, list_series

SERIES = [f"GSE{number}" for number in range(1, 26)]
KEY = "made-up-key"


def result(count, *uids):
    return Reply(200, json.dumps({"esearchresult": {"count": count, "idlist": uids}}).encode())


def test_uids_are_not_accessions():
    uids = (200000042, 300000007, 100000096, 5)
    assert list(map(accession_of_uid, uids)) == ["GSE42", "GSM7", "GPL96", "GDS5"]


@pytest.mark.parametrize(("key", "per_second"), [(None, 3), (KEY, 10)])
def test_pages_and_retries_keep_to_the_rate_limit(mirror, waits, key, per_second):
    mirror.series["GPL96"] = SERIES
    mirror.fail("esearch.fcgi", None, 503)
    found = list_series("GPL96", mirror.eutils_url, api_key=key, page_size=10, backoff=0)
    assert found == SERIES
    assert [request.query["retstart"] for request in mirror.requests] == ["0", "10", "10", "20"]
    assert {request.query.get("api_key") for request in mirror.requests} == {key}
    assert len(waits) == 3
    assert min(waits) >= 1 / per_second


def test_the_query_and_other_kinds_of_record(mirror):
    mirror.fail("/eutils/esearch.fcgi", result(3, "200000042", "100000096", "5"))
    url = f"{mirror.eutils_url}/esearch.fcgi"
    assert list_series("GPL96", url, email="me@example.org", with_cel=True) == ["GSE42"]
    query = mirror.requests[0].query
    assert query["term"] == "GPL96[ACCN] AND gse[ETYP] AND cel[suppFile]"
    assert (query["db"], query["tool"], query["email"]) == ("gds", "prodselect", "me@example.org")


@pytest.mark.parametrize(
    ("replies", "kind", "reason"),
    [
        ([result(2, "200000001"), result(2)], UnavailableError, "counts 2 .* listed 1"),
        ([result(9, "200000001")], UnavailableError, "counts 9 .* listed 1"),
        ([result(0)], MissingError, "no series of GPL96"),
        ([Reply(200, f'{{"error": "bad key {KEY}"}}'.encode())], UnavailableError, "status 200"),
        ([Reply(200, b'{"esearchresult": {"ERROR": "down"}}')], UnavailableError, "status 200"),
        ([Reply(200, b"[1]")], UnavailableError, "not a search result"),
        ([Reply(200, b"<html>Checking your browser")], ChallengeError, "web page"),
        ([Reply(429, KEY.encode(), {"Retry-After": 2})], UnavailableError, "429"),
        ([404], UnavailableError, "geo.eutils_url"),
    ],
)
def test_failures_are_named_without_the_key(mirror, waits, caplog, replies, kind, reason):
    caplog.set_level(logging.DEBUG)
    mirror.fail("esearch.fcgi", *replies, forever=True)
    with pytest.raises(kind, match=reason) as error:
        list_series("GPL96", mirror.eutils_url, api_key=KEY)
    assert "esearch.fcgi" in caplog.text
    assert KEY not in caplog.text + "".join(traceback.format_exception(error.value))


def test_no_network_does_not_show_the_key(closed_url, waits):
    with pytest.raises(UnavailableError, match="Cannot reach") as error:
        list_series("GPL96", closed_url, api_key=KEY)
    assert KEY not in "".join(traceback.format_exception(error.value))
