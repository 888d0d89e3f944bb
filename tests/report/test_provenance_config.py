import json

import pytest

from prodselect.report.provenance import write_provenance
from prodselect.storage.notes import Notes


def recorded(folder, config):
    write_provenance(folder / "provenance.json", config, Notes())
    return json.loads((folder / "provenance.json").read_text())["config"]


@pytest.mark.parametrize("pattern", ["https://[a-z]+", "http://", r"https://(www\.)?a.org/\w+@"])
def test_patterns_that_look_like_addresses_are_recorded_as_written(tmp_path, pattern):
    rules = {"cohort": {"include": {"a": [pattern]}, "exclude": {"b": [pattern]}}}
    config = rules | {"replication": [rules]}
    assert recorded(tmp_path, config) == config


@pytest.mark.parametrize(
    "address", ["https://host/geo", "https://host:port/geo", "https://[host/geo", "ftp://host/geo"]
)
def test_even_a_mistyped_address_loses_its_secrets(tmp_path, address):
    given = address.replace("//", "//me:secret@") + "?key=secret"
    assert recorded(tmp_path, {"geo": {"url": given}}) == {"geo": {"url": address}}
