"""Which of GEO's metadata fields describe the whole study, and not one sample."""

PROTOCOL_FIELDS = frozenset(
    {
        "data_processing",
        "extract_protocol",
        "growth_protocol",
        "hyb_protocol",
        "label_protocol",
        "scan_protocol",
        "treatment_protocol",
    }
)


def describes_the_study(name: str) -> bool:
    """Submitters name protocols of their own too, so any field that ends in `_protocol` counts."""
    is_protocol = name in PROTOCOL_FIELDS or name.endswith("_protocol")
    return is_protocol or name.startswith("series_") or name == "supplementary_file"
