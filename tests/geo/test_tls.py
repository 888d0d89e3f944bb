import shutil
import ssl
import subprocess

import pytest
from support.mirror import Cut, Mirror, Reply, compress

from prodselect.geo.download import Downloader
from prodselect.geo.errors import ServerError, UnavailableError
from prodselect.geo.eutils import list_series

pytestmark = pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")
BODY = compress(" ".join(map(str, range(9000))))


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    for name in ("own", "other"):
        command = (
            f"openssl req -x509 -newkey rsa:2048 -nodes -keyout {name}.key -out {name}.pem "
            f"-days 1 -subj /CN={name} -addext subjectAltName=IP:127.0.0.1"
        )
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture
def secure(keys, tmp_path, monkeypatch):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(keys / "own.pem"))
    monkeypatch.delenv("CURL_CA_BUNDLE", raising=False)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(keys / "own.pem", keys / "own.key")
    with Mirror(tmp_path / "secure", tls=context) as running:
        yield running


def test_https_is_resumed_and_never_downgraded(mirror, secure, downloader):
    url, plain = secure.add_file("a.gz", BODY), mirror.add_file("a.gz", BODY)
    secure.fail("a.gz", Reply(302, headers={"Location": plain}), Cut(5000))
    with pytest.raises(UnavailableError, match="unencrypted"):
        downloader.fetch(url)
    assert downloader.fetch(url).read_bytes() == BODY
    assert secure.requests[-1].status == 206
    assert not mirror.requests


def test_an_unknown_certificate_is_refused(secure, downloader, monkeypatch):
    monkeypatch.delenv("REQUESTS_CA_BUNDLE")
    with pytest.raises(UnavailableError, match=r"TLS failed .* set REQUESTS_CA_BUNDLE"):
        downloader.fetch(secure.add_file("a.gz", BODY))


def test_dropped_handshakes_get_every_retry_and_no_advice_on_certificates(secure, tmp_path):
    url = secure.add_file("a.gz", BODY)
    secure.handshakes_to_drop = 5
    with pytest.raises(ServerError, match="attempt 5: the server dropped") as error:
        Downloader(tmp_path, retries=4, backoff=0).fetch(url)
    assert "CA_BUNDLE" not in str(error.value)
    secure.handshakes_to_drop = 4
    assert Downloader(tmp_path, retries=4, backoff=0).fetch(url).read_bytes() == BODY


@pytest.mark.parametrize(
    ("name", "cause"),
    [("absent", "No such file"), ("own.key", "holds no certificate"), ("other.pem", "issuer's")],
)
def test_a_wrong_bundle_is_named(secure, downloader, keys, monkeypatch, name, cause):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(keys / name))
    message = f"REQUESTS_CA_BUNDLE .*{name}.*{cause}"
    with pytest.raises(UnavailableError, match=message):
        downloader.fetch(secure.add_file("a.gz", BODY))
    with pytest.raises(UnavailableError, match=message):
        list_series("GPL96", secure.eutils_url, backoff=0)
