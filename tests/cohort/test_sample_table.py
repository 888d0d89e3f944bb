import json

import pandas as pd

from prodselect.cohort.sample_table import write_sample_table
from prodselect.sources.drop_reasons import DropKind, DropReason
from prodselect.sources.samples import Sample

FIXED = ["sample", "dataset", "included", "reason"]


def series_with_own_fields(count):
    """Five samples and ten fields a series. Only the first series is in the cohort."""
    out = DropReason.of(DropKind.NO_CEL_FILE)
    return [
        Sample(
            f"GSM{series}_{k}",
            "a",
            {"title": f"t{k}"} | {f"field {series}.{n}": f'µ "{k}"; a: b' for n in range(10)},
            out if series else None,
        )
        for series in range(count)
        for k in range(5)
    ]


def written(path, samples):
    write_sample_table(path, samples)
    return pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False)


def test_an_ordinary_cohort_has_a_column_for_each_field_however_many(tmp_path):
    wide = [Sample(name, "a", {f"f{n}": "x" for n in range(2000)}) for name in "xyz"]
    for samples in (series_with_own_fields(40), wide):
        fields = dict.fromkeys(name for sample in samples for name in sample.fields)
        assert list(written(tmp_path / "a.tsv", samples)) == [*FIXED, *fields]


def test_many_series_grow_the_table_in_proportion_and_lose_no_metadata(tmp_path):
    write_sample_table(tmp_path / "small.tsv", series_with_own_fields(100))
    samples = series_with_own_fields(400)
    for sample in samples:
        sample.fields["other_metadata"] = "a\tb"
    table = written(tmp_path / "large.tsv", samples)
    assert (tmp_path / "large.tsv").stat().st_size < 5 * (tmp_path / "small.tsv").stat().st_size
    assert list(table) == [*FIXED, "title", *(f"field 0.{n}" for n in range(10)), "other_metadata"]
    for sample, row in zip(samples, table.drop(columns=FIXED).to_dict("records"), strict=True):
        others = json.loads(row.pop("other_metadata"))
        assert {name: value for name, value in row.items() if value} | others == sample.fields
