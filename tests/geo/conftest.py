import socket

import pytest
from support.mirror import Mirror

from prodselect.geo.download import Downloader


@pytest.fixture
def mirror(tmp_path):
    with Mirror(tmp_path / "mirror") as running:
        yield running


@pytest.fixture
def downloader(tmp_path):
    return Downloader(tmp_path / "cache", timeout=5, retries=3, backoff=0.001)


@pytest.fixture
def closed_url():
    """A loopback port that this test holds, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


@pytest.fixture
def waits(monkeypatch):
    """The pauses asked for, which are skipped."""
    asked = []
    monkeypatch.setattr("time.sleep", asked.append)
    return asked
