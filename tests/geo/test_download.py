import hashlib
import random
import socket
import subprocess
import sys
import time
from email.utils import formatdate

import pytest
from support.mirror import Cut, Delay, Mirror, Reply, Stall, compress

from prodselect.core.errors import InputError
from prodselect.geo.download import Downloader
from prodselect.geo.errors import ChallengeError, CorruptError, MissingError, UnavailableError
from prodselect.geo.integrity import Expected
from prodselect.storage.input_files import InputFile

BODY = compress(random.Random(1).randbytes(20_000))
SHA = hashlib.sha256(BODY).hexdigest()
BAD_CRC = BODY[:-8] + bytes([BODY[-8] ^ 1]) + BODY[-7:]
FETCH = """
import sys
from prodselect.geo.download import Downloader
for url in sys.argv[2:]:
    Downloader(sys.argv[1], max_parallel=2).fetch(url, url.rpartition("/")[2])
"""


@pytest.fixture
def url(mirror):
    return mirror.add_file("a.gz", BODY)


def job(downloader, *urls):
    return subprocess.Popen([sys.executable, "-c", FETCH, downloader.root.parent, *urls])


def stored(downloader):
    return [p for p in downloader.root.rglob("*") if p.is_file() and p.parent.name != ".locks"]


def test_a_file_is_fetched_once_and_its_origin_outlives_it(mirror, downloader, url):
    path = downloader.fetch(url.replace("//", "//me:secret@") + "?token=secret", "x/a.gz")
    assert path == downloader.root.parent / "v1/x/a.gz"
    assert downloader.fetch(url, "x/a.gz").read_bytes() == BODY
    assert len(mirror.requests) == 1
    assert "Authorization" in mirror.requests[0].headers
    path.unlink()
    assert downloader.source(path) == InputFile(url, SHA)


def test_secrets_stay_out_of_errors_logs_and_the_cache(mirror, downloader, url, caplog):
    mirror.fail("a.gz", Cut(10), 503, forever=True)
    with pytest.raises(UnavailableError, match="status 503") as error:
        downloader.fetch(url.replace("//", "//me:secret@") + "?token=secret")
    assert "secret" not in str(error.value) + caplog.text
    assert stored(downloader)
    assert not any(b"secret" in path.read_bytes() for path in stored(downloader))


@pytest.mark.parametrize("faults", [(403, 403), (404, 404), (500, 502, 503), (429,), (408,)])
def test_passing_refusals_are_retried(mirror, downloader, url, faults):
    mirror.fail("a.gz", *faults)
    assert downloader.fetch(url).read_bytes() == BODY
    assert [request.status for request in mirror.requests] == [*faults, 200]


@pytest.mark.parametrize(
    ("status", "kind", "requests", "most_seconds"),
    [
        (404, MissingError, 3, 0.75),
        (403, MissingError, 4, 9),
        (503, UnavailableError, 6, 39),
        (401, UnavailableError, 1, 0),
    ],
)
def test_lasting_refusals(mirror, tmp_path, url, waits, status, kind, requests, most_seconds):
    mirror.fail("a.gz", status, forever=True)
    with pytest.raises(kind, match=f"a.gz.*{status}"):
        Downloader(tmp_path).fetch(url)
    assert len(mirror.requests) == requests
    assert waits == sorted(waits)
    assert sum(waits) <= most_seconds


def test_retry_after_is_honoured_as_seconds_or_a_date(mirror, downloader, url, waits):
    pauses = ["2", formatdate(time.time() + 60, usegmt=True), "soon"]
    mirror.fail("a.gz", *(Reply(429, headers={"Retry-After": pause}) for pause in pauses))
    downloader.fetch(url)
    assert [2 <= waits[0] < 3, 30 < waits[1] < 61, waits[2] < 1] == [True] * 3


def test_a_very_long_retry_after_stops_the_run(mirror, downloader, url):
    mirror.fail("a.gz", Reply(429, headers={"Retry-After": "3600"}))
    with pytest.raises(UnavailableError, match="wait 60 minutes"):
        downloader.fetch(url)


def test_no_network_is_reported_after_one_retry(tmp_path, closed_url, waits):
    with pytest.raises(UnavailableError, match=r"Cannot reach .*refused"):
        Downloader(tmp_path).fetch(f"{closed_url}/a.gz")
    assert len(waits) == 1


def test_a_name_that_does_not_resolve(downloader, url, monkeypatch):
    def fail(*_, **__):
        raise socket.gaierror(socket.EAI_NONAME, "unknown")

    monkeypatch.setattr(socket, "getaddrinfo", fail)
    with pytest.raises(UnavailableError, match="does not resolve"):
        downloader.fetch(url)


def test_loopback_is_not_sent_to_a_proxy(downloader, url, closed_url, monkeypatch):
    monkeypatch.setenv("http_proxy", closed_url)
    monkeypatch.delenv("no_proxy", raising=False)
    monkeypatch.delenv("NO_PROXY", raising=False)
    assert downloader.fetch(url).read_bytes() == BODY


@pytest.mark.parametrize("fault", [Stall(), Stall(5000), Delay(30)])
def test_silence_times_out_and_is_retried(mirror, tmp_path, url, fault):
    mirror.fail("a.gz", fault)
    assert Downloader(tmp_path, timeout=0.3, backoff=0).fetch(url).read_bytes() == BODY
    assert len(mirror.requests) > 1


def test_cut_transfers_resume_for_as_long_as_they_advance(mirror, downloader, url):
    mirror.fail("a.gz", Cut(3000), forever=True)
    assert downloader.fetch(url).read_bytes() == BODY
    ranges = [request.headers.get("Range") for request in mirror.requests]
    assert ranges == [None, *(f"bytes={start}-" for start in range(3000, len(BODY), 3000))]


def test_a_server_without_ranges_starts_again(mirror, downloader, url):
    mirror.ranges = False
    mirror.fail("a.gz", Cut(600), forever=True)
    with pytest.raises(UnavailableError, match="cut short"):
        downloader.fetch(url, "a.gz")
    assert not downloader.path("a.gz").exists()
    mirror.heal()
    assert downloader.fetch(url, "a.gz").read_bytes() == BODY


@pytest.mark.parametrize("etags", [True, False])
@pytest.mark.parametrize("name", ["a.gz", "a.bin"])
@pytest.mark.parametrize("size", [100, 20_000, 30_000])
def test_two_versions_of_a_file_are_never_spliced(mirror, downloader, etags, name, size):
    mirror.etags = etags
    url = mirror.add_file(name, BODY)
    newer = compress(random.Random(2).randbytes(size))
    mirror.fail(name, Cut(5000), lambda _: mirror.add_file(name, newer) and None)
    assert downloader.fetch(url).read_bytes() == newer


@pytest.mark.slow
def test_a_killed_download_resumes_and_frees_its_locks(mirror, downloader, url):
    mirror.fail("a.gz", Stall(7000))
    with job(downloader, url) as process:
        deadline = time.monotonic() + 30
        while time.monotonic() < deadline and not any(
            part.stat().st_size == 7000 for part in downloader.root.glob(".partial/*.part")
        ):
            time.sleep(0.01)
        process.kill()
    assert not downloader.path("a.gz").exists()
    assert (
        Downloader(downloader.root.parent, max_parallel=1).fetch(url, "a.gz").read_bytes() == BODY
    )
    assert mirror.requests[-1].headers["Range"] == "bytes=7000-"
    assert not list(downloader.root.glob(".partial/*"))


@pytest.mark.slow
def test_processes_share_the_cap_and_fetch_each_file_once(mirror, downloader):
    urls = [mirror.add_file(f"{number}.gz", BODY) for number in range(8)]
    mirror.fail(".gz", Delay(0.25), forever=True)
    jobs = [job(downloader, *urls[start:], *urls[:start]) for start in (0, 2, 4, 6)]
    assert [process.wait(60) for process in jobs] == [0] * 4
    assert mirror.most_at_once == 2
    assert len(mirror.requests) == 8


@pytest.mark.parametrize(
    ("body", "kind", "reason"),
    [
        (b"<html><title>Checking your browser</title></html>", ChallengeError, "CAPTCHA"),
        (b"<html>GSE9000001 is currently private</html>", MissingError, "private"),
        (b"\n<!DOCTYPE html>GSE1 was deleted by the GEO staff", MissingError, "deleted"),
        (BAD_CRC, CorruptError, "damaged"),
        (BODY[:600], CorruptError, "cut short"),
        (b"", CorruptError, "empty"),
        (compress(b""), CorruptError, "empty"),
        (b"plain words", CorruptError, "not gzip"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_bodies_are_named_and_never_cached(mirror, downloader, body, kind, reason):
    with pytest.raises(kind, match=reason):
        downloader.fetch(mirror.add_file("a.gz", body))
    assert not stored(downloader)


def test_damage_in_transit_gets_a_second_try(mirror, downloader, url):
    mirror.fail("a.gz", Reply(200, BAD_CRC))
    assert downloader.fetch(url).read_bytes() == BODY


def test_a_gzip_file_labelled_as_encoded_is_stored_as_sent(mirror, downloader, url):
    mirror.fail("a.gz", Reply(200, BODY, {"Content-Encoding": "gzip"}))
    assert downloader.fetch(url, sha256=SHA).read_bytes() == BODY


@pytest.mark.parametrize("fetched_before", [True, False])
@pytest.mark.parametrize("bad", [BODY[:10_000], BAD_CRC, b"<html>", b""], ids=len)
def test_a_bad_cached_file_is_fetched_again(downloader, url, bad, fetched_before):
    path = downloader.fetch(url, "a.gz") if fetched_before else downloader.path("a.gz")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(bad)
    with pytest.raises(UnavailableError, match=r"geo\.offline"):
        Downloader(downloader.root.parent, offline=True).fetch(url, "a.gz")
    assert downloader.fetch(url, "a.gz").read_bytes() == BODY


def test_a_changed_file_with_no_checksum_of_its_own_is_fetched_again(mirror, downloader):
    url = mirror.add_file("a.txt", b"whole")
    downloader.fetch(url).write_bytes(b"who")
    assert downloader.fetch(url).read_bytes() == b"whole"


@pytest.mark.parametrize("headers", [{}, {"Content-Length": None}])
def test_oversized_downloads_are_refused(mirror, downloader, url, headers):
    mirror.fail("a.gz", Reply(200, bytes(2 << 20), headers))
    with pytest.raises(CorruptError, match="larger than 1 MB"):
        downloader.fetch(url, expected=Expected(max_bytes=1 << 20))
    assert not stored(downloader)


def test_files_that_expand_too_far_are_refused(mirror, downloader):
    url = mirror.add_file("a.gz", compress(bytes(3 << 20)))
    with pytest.raises(CorruptError, match="expands to more than 1 MB"):
        downloader.fetch(url, expected=Expected(max_expanded=1 << 20))


@pytest.mark.parametrize("key", ["../a", "/a", "x/../../a", "x//a", "a\\b", ".locks/a", "a\0", ""])
def test_keys_cannot_leave_the_cache(mirror, downloader, url, key):
    with pytest.raises(InputError, match="refused as a file name"):
        downloader.fetch(url, key)
    assert not mirror.requests


def test_redirects_to_another_server_need_leave(mirror, downloader, url, tmp_path):
    with Mirror(tmp_path / "other") as other:
        moved = Reply(302, b"moved", {"Location": other.add_file("b.gz", BODY)})
        mirror.fail("a.gz", moved, forever=True)
        with pytest.raises(UnavailableError, match="redirects"):
            downloader.fetch(url, same_host=True)
        assert not other.requests
        assert downloader.fetch(url.replace("//", "//me:secret@")).read_bytes() == BODY
        assert "Authorization" not in other.requests[0].headers


def test_a_redirect_loop_ends(mirror, downloader, url):
    mirror.fail("a.gz", Reply(302, headers={"Location": url}), forever=True)
    with pytest.raises(UnavailableError, match="TooManyRedirects"):
        downloader.fetch(url)


def test_fetch_first_passes_over_dead_absent_and_wrong_sources(mirror, downloader, url, closed_url):
    dead, absent = f"{closed_url}/a.gz", f"{mirror.url}/absent/a.gz"
    wrong = mirror.add_file("wrong/a.gz", compress("other"))
    for urls, kind, reason in [
        ([absent], MissingError, "404"),
        ([absent, wrong], CorruptError, f"not the expected {SHA}"),
        ([wrong, dead], UnavailableError, "Cannot reach"),
    ]:
        with pytest.raises(kind, match=reason):
            downloader.fetch_first(urls, SHA)
    path = downloader.fetch_first([dead, absent, wrong, url], SHA.upper())
    assert path == downloader.path("packages/a.gz")
    assert downloader.source(path) == InputFile(url, SHA)
    assert downloader.fetch_first([dead], SHA) == path


def test_local_files_are_used_in_place_unless_given_a_key(downloader, tmp_path):
    path = tmp_path / "my file.gz"
    path.write_bytes(BODY)
    assert downloader.fetch(path.as_uri()) == downloader.fetch(str(path)) == path
    assert downloader.source(downloader.fetch(str(path), "b.gz")) == InputFile(path.as_uri(), SHA)
    with pytest.raises(MissingError, match="does not exist"):
        downloader.fetch(str(tmp_path / "absent"))


def test_an_unusable_cache_stops_the_run(tmp_path, url):
    (tmp_path / "file").touch()
    with pytest.raises(UnavailableError, match=r"The cache .* cannot be used"):
        Downloader(tmp_path / "file").fetch(url)
