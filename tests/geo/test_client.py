import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from support.mirror import Reply, compress

from prodselect.core.errors import InputError
from prodselect.geo.addresses import record_folder
from prodselect.geo.client import GeoClient
from prodselect.geo.download import Downloader
from prodselect.geo.errors import CorruptError, MissingError, UnavailableError
from prodselect.geo.files import read_geo_annotation

SAMPLES = ["GSM1", "GSM2", "GSM3", "GSM4"]
METADATA = pd.DataFrame({"title": list("abcd"), "tissue": "breast"}, index=SAMPLES)
MIXED = METADATA.assign(platform_id=["GPL96", "GPL96", "GPL96", "GPL97"])
VALUES = pd.DataFrame(np.arange(8.0).reshape(2, 4), index=["a_at", "b_at"], columns=SAMPLES)
FORMS = [{}, {"parts": 2}, {"matrix": False, "soft": True}]


@pytest.fixture
def client(mirror, downloader):
    return GeoClient(mirror.url, downloader)


def offline(url, downloader):
    return GeoClient(url, Downloader(downloader.root.parent, offline=True))


def test_folders_follow_geo():
    assert [record_folder(name) for name in ("GPL96", "GDS507", "GSE2034", "GSM1332201")] == [
        "platforms/GPLnnn/GPL96",
        "datasets/GDSnnn/GDS507",
        "series/GSE2nnn/GSE2034",
        "samples/GSM1332nnn/GSM1332201",
    ]


@pytest.mark.parametrize("access", ["listings", "no listings", "forbidden", "folder", "file"])
@pytest.mark.parametrize("form", FORMS, ids=str)
@pytest.mark.parametrize("metadata", [METADATA, MIXED], ids=["one platform", "two"])
def test_every_form_of_a_series_reads_alike(mirror, downloader, access, form, metadata):
    mirror.add_series("GSE1001", metadata, VALUES, **form)
    mirror.listings = access == "listings"
    if access == "forbidden":
        mirror.fail("matrix/", 403, forever=True)
    base = {"folder": mirror.root, "file": mirror.root.as_uri()}.get(access, mirror.url + "/")
    client = GeoClient(base, downloader)
    table = client.samples("gse1001", "gpl96")
    expected = SAMPLES[:3] if metadata is MIXED else SAMPLES
    assert table.values is None
    assert table.metadata["tissue"].to_dict() == dict.fromkeys(expected, "breast")
    assert set(table.metadata["series_id"]) == {"GSE1001"}
    assert list(table.skipped) == SAMPLES[len(expected) :]
    assert len(table.sources) == form.get("parts", 1)
    assert bool(table.decisions) == ("soft" in form)
    # Without a listing, nothing proves that a matrix is absent, or that the last part was the last.
    is_unlisted = access in ("no listings", "forbidden")
    is_doubtful = is_unlisted and ("soft" in form or ("parts" in form and metadata is MIXED))
    assert bool(client.locate("GSE1001", "GPL96").doubt) == is_doubtful
    mirror.requests.clear()
    pd.testing.assert_frame_equal(
        client.values("GSE1001", "GPL96").values, VALUES[expected], check_names=False
    )
    assert bool(mirror.requests) == is_doubtful


@pytest.mark.parametrize("form", FORMS, ids=str)
def test_a_cache_filled_by_hand_is_only_read(mirror, client, downloader, form):
    mirror.add_series("GSE1", METADATA, VALUES, cels={"GSM1": b"[CEL]"}, **form)
    genes = pd.DataFrame({"probe_set": ["a_at"], "gene": ["A /// B"]})
    mirror.add_annotation(genes)
    shutil.copytree(mirror.root, downloader.root / "geo")
    before = sorted(downloader.root.rglob("*"))
    table = client.values("GSE1", "GPL96")
    assert table.values.shape == (2, 4)
    assert table.sources[0].address.startswith(downloader.root.as_uri())
    assert client.cel("GSM1", table.cel_files["GSM1"]) == client.cel_path("GSM1", "GSM1.CEL.gz")
    assert list(read_geo_annotation(client.annotation("GPL96"))["gene"]) == ["A /// B"]
    assert not mirror.requests
    assert sorted(downloader.root.rglob("*")) == before


@pytest.mark.parametrize("listings", [True, False])
def test_an_interrupted_split_series_is_not_taken_for_whole(mirror, client, downloader, listings):
    mirror.listings = listings
    mirror.add_series("GSE1", METADATA, VALUES, parts=2)
    mirror.fail("matrix-2.txt.gz", 503, forever=True)
    with pytest.raises(UnavailableError, match="503"):
        client.samples("GSE1", "GPL96")
    with pytest.raises(UnavailableError, match="Only some parts"):
        offline(mirror.url, downloader).samples("GSE1", "GPL96")
    mirror.heal()
    assert list(client.samples("GSE1", "GPL96").metadata.index) == SAMPLES


@pytest.mark.parametrize("status", [403, 404])
@pytest.mark.parametrize(("ending", "parts"), [("matrix/", 2), ("GSE1_series_matrix.txt.gz", 1)])
def test_passing_refusals_lose_no_series(mirror, client, status, ending, parts):
    mirror.listings = parts > 1
    mirror.add_series("GSE1", METADATA, VALUES, parts=parts)
    mirror.fail(ending, status, status)
    assert client.values("GSE1", "GPL96").values.shape == (2, 4)
    assert [request.status for request in mirror.asked(ending)] == [status, status, 200]


def test_an_unknown_series_is_named_after_short_waits(mirror, tmp_path, waits):
    with pytest.raises(MissingError, match=r"GSE9000001 .* unknown, private or withdrawn"):
        GeoClient(mirror.url, Downloader(tmp_path)).samples("GSE9000001", "GPL96")
    assert sum(waits) <= 3


@pytest.mark.parametrize("metadata", [METADATA, MIXED])
def test_a_series_of_other_platforms_costs_no_soft_download(mirror, client, metadata):
    mirror.add_series("GSE1", metadata, VALUES, soft=True)
    with pytest.raises(MissingError, match="no samples on GPL570, only on GPL96"):
        client.samples("GSE1", "GPL570")
    assert not mirror.asked(".soft.gz")


def test_soft_is_read_on_request_and_leaves_later_reads_alone(mirror, client, downloader):
    clinical = pd.DataFrame({"ID": ["GSM2"], "ER": ["1"]})
    mirror.add_series("GSE1", METADATA, VALUES, soft=True, tables={"clinical": clinical})
    assert list(client.samples("GSE1", "GPL96", soft=True).metadata["er"]) == ["", "1", "", ""]
    assert offline(mirror.url, downloader).values("GSE1", "GPL96").values.shape == (2, 4)
    assert "er" not in client.samples("GSE1", "GPL96").metadata


def test_a_dataset(mirror, client, shared_data):
    mirror.add_file(
        "datasets/GDSnnn/GDS820/soft/GDS820.soft.gz", shared_data / "geo/GDS820.soft.gz"
    )
    assert client.values("GDS820", "GPL96").values.shape == (14, 6)


def test_a_real_listing(mirror, downloader, shared_data):
    page = (shared_data / "geo/listing_GSE185553_matrix.html").read_bytes()
    mirror.fail("matrix/", Reply(200, page))
    assert "GSE185553_series_matrix.txt.gz" in downloader.list_folder(f"{mirror.url}/matrix")


def test_a_matrix_cut_before_it_was_compressed_is_not_cached(mirror, client, downloader):
    place = "series/GSEnnn/GSE1/matrix/GSE1_series_matrix.txt.gz"
    mirror.add_file(place, compress('!Series_title\t"t"\n!series_matrix_table_begin\n"ID_REF"\n'))
    with pytest.raises(CorruptError, match="no end line"):
        client.samples("GSE1", "GPL96")
    assert not downloader.path(f"geo/{place}").exists()


def test_cel_files_come_from_the_mirror_whatever_host_the_series_names(mirror, client):
    mirror.add_series("GSE1", METADATA, cels={"GSM1": b"[CEL]", "GSM2": b"", "GSM3": None})
    files = client.samples("GSE1", "GPL96").cel_files
    assert list(files) == SAMPLES[:3]
    assert client.cel("GSM1", files["GSM1"]).read_bytes() == compress(b"[CEL]")
    with pytest.raises(CorruptError, match=r"GSM2\.CEL\.gz is empty"):
        client.cel("GSM2", files["GSM2"])
    with pytest.raises(MissingError, match=r"GSM3\.CEL\.gz does not exist"):
        client.cel("GSM3", files["GSM3"])


@pytest.mark.parametrize("local", [True, False])
def test_odd_names_are_fetched_and_deleting_them_spares_the_mirror(mirror, downloader, local):
    name = "GSM1_µ #1 (50%).cel.gz"
    mirror.add_file(f"samples/GSMnnn/GSM1/suppl/{name}", compress("[CEL]"))
    GeoClient(mirror.root if local else mirror.url, downloader).cel("GSM1", name).unlink()
    assert [path.name for path in mirror.root.rglob("*.gz")] == [name]


@pytest.mark.parametrize(
    ("sample", "name"), [("GSM1", "../x.CEL"), ("GSM1", "a/x.CEL"), ("../GSM1", "x.CEL")]
)
def test_names_from_a_series_cannot_choose_the_folder(client, sample, name):
    with pytest.raises(CorruptError, match=r"refused as a file name|not a sample accession"):
        client.cel_path(sample, name)


def test_no_annotation_file_means_no_family_download(mirror, client):
    with pytest.raises(MissingError, match="GEO gave no annotation file for GPL96"):
        client.annotation("GPL96")
    assert mirror.asked("GPL96.annot.gz") == mirror.requests


def test_trouble_with_the_whole_source_is_not_blamed_on_the_series(
    mirror, downloader, closed_url, tmp_path
):
    for client, reason in [
        (GeoClient(closed_url, downloader), "Cannot reach"),
        (GeoClient(tmp_path / "unmounted", downloader), "is not a folder"),
        (offline(mirror.url, downloader), "put a copy of .*GSE1_series_matrix"),
    ]:
        with pytest.raises(UnavailableError, match=reason):
            client.samples("GSE1", "GPL96")
    assert not mirror.requests


@pytest.mark.parametrize(
    "url", ["ftp://localhost/geo", "http://geo.invalid", "https://", "https://localhost:x"]
)
def test_unusable_addresses_are_refused_before_any_request(downloader, url):
    with pytest.raises(InputError, match="https"):
        GeoClient(url, downloader)


@pytest.mark.parametrize("accession", ["200000042", "GSM1", "GSE1/..", "GSE", ""])
def test_only_series_and_datasets_are_accepted(client, accession):
    with pytest.raises(InputError, match="GSE or GDS"):
        client.samples(accession, "GPL96")


def test_imports_are_light():
    code = (
        "import sys, prodselect.geo.client, prodselect.geo.files, prodselect.geo.eutils;"
        "print(*{'GEOparse', 'requests', 'pandas', 'numpy'} & set(sys.modules))"
    )
    assert not subprocess.check_output([sys.executable, "-c", code]).strip()
