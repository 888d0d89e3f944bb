import dataclasses
import tarfile

import pytest
from support.chips import write_tar

from prodselect.arrays import finding
from prodselect.arrays.finding import CelSource, list_cel_files, read_sources
from prodselect.core.errors import InputError
from prodselect.storage.notes import Notes


@pytest.fixture(params=["folder", "scans.tar", "scans.tar.gz"])
def pack(request, tmp_path):
    def write(files):
        place = tmp_path / request.param
        if request.param != "folder":
            return write_tar(place, files)
        for name, content in files.items():
            (place / name).parent.mkdir(parents=True, exist_ok=True)
            (place / name).write_bytes(content)
        return place

    return write


def contents(sources):
    return {source.sample: content for source, content in read_sources(sources)}


def test_cel_files_are_named_and_read_and_the_rest_ignored(pack):
    others = dict.fromkeys(["GSM1.CHP.gz", "GSM1.EXP", "._a.CEL", "deep/._b.cel"], b"no")
    place = pack({"GSM123_x.cel.gz": b"1", "deep/a.b.CEL": b"2", "gsm7.Cel.GZ": b"3", **others})
    rebuilt = [CelSource(**dataclasses.asdict(source)) for source in list_cel_files(place)]
    assert contents(rebuilt) == {"GSM123": b"1", "a.b": b"2", "GSM7": b"3"}


def test_names_that_would_collide_stay_longer(pack):
    files = ["GSM1_a.CEL", "GSM1_b.CEL", "x/s.CEL", "y/s.CEL", "t.CEL", "t.CEL.gz"]
    samples = [source.sample for source in list_cel_files(pack(dict.fromkeys(files, b"")))]
    assert sorted(samples) == ["GSM1_a", "GSM1_b", "t.CEL", "t.CEL.gz", "x/s", "y/s"]


def test_an_oversized_file_does_not_stop_the_others(pack, monkeypatch):
    monkeypatch.setattr(finding, "CEL_LIMIT", 10)
    found = contents(list_cel_files(pack({"a.CEL": bytes(11), "b.CEL": b"2"})))
    assert "larger than" in str(found["a"])
    assert found["b"] == b"2"


def test_a_place_without_cel_files_is_an_error(pack, tmp_path):
    with pytest.raises(InputError, match="holds no file named"):
        list_cel_files(pack({"a.txt": b""}))
    with pytest.raises(InputError, match="does not exist"):
        list_cel_files(tmp_path / "absent")


def test_links_in_an_archive_are_ignored(tmp_path):
    path = write_tar(tmp_path / "a.tar", {"a.CEL": b"1"})
    with tarfile.open(path, "a") as archive:
        for kind in (tarfile.SYMTYPE, tarfile.LNKTYPE):
            link = tarfile.TarInfo(f"link{kind.decode()}.CEL")
            link.type, link.linkname = kind, "a.CEL"
            archive.addfile(link)
    assert contents(list_cel_files(path)) == {"a": b"1"}


def test_a_dangling_link_in_a_folder_is_reported_by_name(tmp_path):
    (tmp_path / "a.CEL").symlink_to(tmp_path / "gone")
    assert "a.CEL is missing" in str(contents(list_cel_files(tmp_path))["a"])


def test_linked_folders_are_read_once_and_links_that_lead_nowhere_are_noted(tmp_path):
    for name in ("cel/own/a", "disk/batch/deep/b", "disk/unasked", "neighbour/c"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / f"{name}.CEL").write_bytes(name.encode())
    links = {
        "cel/linked": "disk/batch",
        "cel/alias": "cel/own",
        "cel/up": ".",
        "cel/unmounted": "gone",
        "cel/itself": "cel/itself",
        "disk/batch/loop": "cel",
        "disk/batch/above": "disk",
    }
    for link, target in links.items():
        (tmp_path / link).symlink_to(tmp_path / target)
    notes = Notes()
    sources = list_cel_files(tmp_path / "cel", notes)
    assert contents(sources) == {"a": b"cel/own/a", "b": b"disk/batch/deep/b"}
    assert sources[1].path == str(tmp_path / "cel/own/a.CEL")
    causes = {note.choice.rpartition("/")[2]: note.reason for note in notes.decisions}
    assert set(causes) == {"alias", "up", "unmounted", "itself", "loop", "above"}
    assert causes["unmounted"] == f"it is a broken link to {tmp_path / 'gone'}"


@pytest.mark.parametrize("length", [1024, 1100, 1540], ids=["between", "in header", "in data"])
def test_a_cut_archive_loses_nothing_silently(tmp_path, length):
    path = write_tar(tmp_path / "a.tar", {"a.CEL": b"1", "b.CEL": bytes(99), "c.CEL": b"3"})
    sources = list_cel_files(path)
    path.write_bytes(path.read_bytes()[:length])
    with pytest.raises(InputError, match="whole tar archive"):
        list_cel_files(path)
    found = contents(sources)
    assert found["a"] == b"1"
    assert all("whole tar archive" in str(found[sample]) for sample in "bc")


def test_a_file_that_is_no_archive_is_an_error(tmp_path):
    (tmp_path / "a.zip").write_bytes(b"PK" * 999)
    with pytest.raises(InputError, match="whole tar archive"):
        list_cel_files(tmp_path / "a.zip")
