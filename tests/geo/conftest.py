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
