"""Writers of GEO's text formats, for made-up records."""

_PLAIN = {"title", "description", "platform_id", "supplementary_file", "data_processing"}
_PLAIN |= {"hyb_protocol", "scan_protocol"}
_PER_CHANNEL = {"source_name", "organism", "characteristics", "extract_protocol"}
_PER_CHANNEL |= {"growth_protocol", "label_protocol", "treatment_protocol"}


def _attributes(metadata):
    """Each !Sample_ line's label, with its cell for every sample."""
    yield "geo_accession", list(metadata.index)
    for name, column in metadata.fillna("").astype(str).items():
        if name in _PLAIN | _PER_CHANNEL:
            yield name + ("_ch1" if name in _PER_CHANNEL else ""), list(column)
        else:
            yield "characteristics_ch1", [cell and f"{name}: {cell}" for cell in column]


def _series_lines(series, template):
    return [
        template.format(key, value)
        for key, values in series.items()
        for value in ([values] if isinstance(values, str) else values)
    ]


def _quoted(cells):
    return "\t".join(f'"{cell}"' for cell in cells)


def matrix_text(series, metadata, values=None):
    lines = [*_series_lines(series, '!Series_{}\t"{}"'), ""]
    lines += [f"!Sample_{label}\t{_quoted(cells)}" for label, cells in _attributes(metadata)]
    lines += ["!series_matrix_table_begin", _quoted(["ID_REF", *metadata.index])]
    if values is not None:
        rows = values.reindex(columns=metadata.index).to_numpy(float).tolist()
        for probe, row in zip(values.index, rows, strict=True):
            lines.append(f'"{probe}"\t' + "\t".join(map(repr, row)).replace("nan", ""))
    return "\n".join([*lines, "!series_matrix_table_end", ""])


def _table(kind, frame, title=""):
    rows = frame.to_csv(sep="\t", index=False, lineterminator="\n").splitlines()
    return [f"!{kind}_table_begin{title and ' = '}{title}", *rows, f"!{kind}_table_end"]


def soft_text(series, metadata, values, tables):
    lines = ["^DATABASE = GeoMiame", f"^SERIES = {series['geo_accession']}"]
    lines += _series_lines(series, "!Series_{} = {}")
    for title, frame in tables.items():
        lines += _table("series", frame, title)
    attributes = list(_attributes(metadata))
    for number, sample in enumerate(metadata.index):
        lines.append(f"^SAMPLE = {sample}")
        lines += [f"!Sample_{key} = {cells[number]}" for key, cells in attributes if cells[number]]
        if values is not None and sample in values:
            frame = values[sample].rename("VALUE").rename_axis("ID_REF").reset_index()
            lines += ["#ID_REF = ", "#VALUE = signal", *_table("sample", frame)]
    return "\n".join([*lines, ""])


def annotation_text(annotation, platform):
    names = {"probe_set": "ID", "title": "Gene title", "gene": "Gene symbol", "entrez": "Gene ID"}
    frame = annotation.reindex(columns=list(names)).rename(columns=names)
    frame = frame.replace(" /// ", "///", regex=True)
    return "\n".join(
        ["^Annotation", f"!Annotation_platform = {platform}", *_table("platform", frame), ""]
    )
