"""A local table of values: the user's own, or a series matrix or SOFT file saved from GEO."""

from pathlib import Path

from prodselect.sources.geo import samples_of_record
from prodselect.sources.row_labels import write_gene_ids
from prodselect.sources.source import Dataset, Request, Source
from prodselect.storage.notes import Notes


class TableSource(Source):
    key = "table"
    rule = "import_table"
    uses_known_names = True
    megabytes_per_megabyte = 15

    def read(self, request: Request, folder: Path) -> Dataset:
        from prodselect.geo.files import is_geo_file, read_geo_file
        from prodselect.sources.frames import samples_of_frame, store_values
        from prodselect.tables.expression import read_expression

        dataset, path, notes = request.dataset, Path(request.dataset.place), Notes()
        if is_geo_file(path):
            record = read_geo_file(path, dataset.platform)
            samples = samples_of_record(record, request, folder, str(path), notes)
        else:
            table = read_expression(
                path,
                dataset.format,
                known_samples=request.known_samples,
                known_features=request.known_features,
            )
            notes.decisions += table.decisions
            samples = samples_of_frame(table.metadata, dataset.name)
            store_values(
                table.values, samples, dataset.scale, folder, str(path), notes, is_array=False
            )
            write_gene_ids(folder, table.gene_ids)
        notes.read_local(path)
        return Dataset(request.kind, samples, notes)
