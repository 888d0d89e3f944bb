"""The workflow's steps that make cohorts, run one after another in this process."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from prodselect.cohort import steps
from prodselect.cohort.cohort import Cohort
from prodselect.config.settings import CohortSettings, GeoSettings, Settings
from prodselect.core.wording import listing
from prodselect.normalization.normalize import normalize_shard
from prodselect.normalization.references import References, convert_references, fetch_references
from prodselect.normalization.shards import download_shard, read_shard
from prodselect.sources.registry import SOURCES, has_arrays
from prodselect.storage.json_files import write_json
from prodselect.study.frames import dataset_of_frame, sheet_of_frame

Frames = Mapping[str, pd.DataFrame]  # by the name of a dataset


def make_cohorts(
    settings: Settings,
    values: Frames | None = None,
    sheets: Frames | None = None,
    known_features: Sequence[str] = (),
) -> list[Cohort]:
    """`values` and `sheets` stand in for the files of the datasets that they name."""
    with tempfile.TemporaryDirectory() as scratch:
        places = write_cohorts(settings, Path(scratch), values, sheets, known_features)
        return [Cohort.load(*own) for own in places]


def write_cohorts(
    settings: Settings,
    scratch: Path,
    values: Frames | None = None,
    sheets: Frames | None = None,
    known_features: Sequence[str] = (),
) -> list[tuple[Path, Path]]:
    """As `make_cohorts`, but it gives the arguments of `Cohort.load` for each."""
    made: list[tuple[str, Path, Path]] = []
    for cohort in settings.cohorts:
        at = scratch / cohort.folder
        sheet = _sheet(cohort, sheets or {}, at / "sheet")
        folders = [at / "datasets" / dataset.name for dataset in cohort.datasets]
        for dataset, folder in zip(cohort.datasets, folders, strict=True):
            if values and dataset.name in values:
                dataset_of_frame(values[dataset.name], dataset, folder).save(folder)
            else:
                request = SOURCES[dataset.source].request(dataset, cohort, settings.geo)
                request = replace(request, known_features=known_features)
                steps.import_dataset(request, folder, sheet)
        reviewed = _reviewed(cohort, settings.geo, folders, sheet, at)
        steps.annotate_rows(cohort.annotation, settings.geo, reviewed, at / "annotated")
        files = at / "matrix", at / "finished"
        steps.finish_cohort(cohort.finish, reviewed, at / "annotated", made, at / "tsv", *files)
        made.append((cohort.name or listing((own.name for own in cohort.datasets), 1), *files))
    return [(matrix, folder) for _, matrix, folder in made]


def _sheet(cohort: CohortSettings, frames: Frames, parsed: Path) -> Path | None:
    if not cohort.sheet:
        return None
    if (name := cohort.datasets[0].name) in frames:
        write_json(parsed, sheet_of_frame(frames[name], name, cohort.sheet))
    else:
        steps.read_sheet(cohort.sheet, parsed)
    return parsed


def _reviewed(
    cohort: CohortSettings, geo: GeoSettings, datasets: Sequence[Path], sheet: Path | None, at: Path
) -> Path:
    """Reviews alternate with normalization, until one asks for no more arrays."""
    references = at / "references" if has_arrays(cohort) else None
    if references:
        fetch_references(cohort.references, geo, at / "fetched")
        convert_references(cohort.references, geo.cache, at / "fetched", references)
    folder, earlier, shards = at / "review", None, list[Path]()
    while True:
        steps.review(cohort.membership, datasets, folder, sheet, references, earlier, shards)
        if not references or not (shards := sorted(folder.glob("shards/*.json"))):
            return folder
        for shard in shards:
            arrays = read_shard(shard)
            download_shard(arrays, geo, cohort.membership.all_arrays)
            normalize_shard(arrays, References.load(references), cohort.keep_raw)
            write_json(shard, arrays)
        folder, earlier = folder / "next", folder
