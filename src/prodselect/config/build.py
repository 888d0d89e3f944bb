"""Dealing a complete config out to the stages of a run."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from prodselect.config.question import links_of, question_of
from prodselect.config.schema import DEFAULT_PLATFORM, default_section, name_of_target, source_keys
from prodselect.config.settings import (
    AnnotationSettings,
    AnswerSettings,
    AssemblySettings,
    CohortSettings,
    CovariateSettings,
    DatasetSettings,
    DesignSettings,
    GeoSettings,
    MembershipSettings,
    NetworkSettings,
    ReferenceSettings,
    ResamplingSettings,
    SelectionSettings,
    Settings,
    SheetSettings,
    SimulationSettings,
)
from prodselect.config.table_format import TableFormat
from prodselect.core.install import ROOT
from prodselect.core.wording import shortened

Config = Mapping[str, Any]
MOST_DRAWN = 20  # targets; the figures of one take several times as long as its answer


def draws_targets(config: Config, count: int) -> bool:
    return count <= MOST_DRAWN if config["figures"] is None else bool(config["figures"])


def analysis_settings(config: Config) -> Settings:
    resampling = {**config["resampling"], "group": _field_name(config["resampling"]["group"])}
    cohort = _cohort("", {**config, "group": resampling["group"]}, None)
    folders = {Path(dataset.place).resolve().parent for dataset in cohort.datasets}
    return Settings(
        outdir=config["outdir"],
        geo=GeoSettings(cache=config["cache"], **config["geo"]),
        cohort=cohort,
        replication=tuple(
            _cohort(entry["name"], {**config, **entry, "datasets": [entry]}, resampling["group"])
            for entry in config["replication"]
        ),
        targets={name_of_target(entry): entry for entry in config["targets"]},
        selection=_selection(config, config["methods"]),
        network=_network(config),
        resampling=ResamplingSettings(seed=config["seed"], **resampling),
        answer=AnswerSettings(
            seed=config["seed"],
            split_by=_field_name(config["split_by"]),
            gene_sets=tuple(config["gene_sets"]),
            **config["mixed_model"],
        ),
        compare_by=_field_name(config["compare_by"]),
        draws_targets=draws_targets(config, len(config["targets"])),
        is_example=folders == {ROOT / "resources/example"},
        config=config,
        question=question_of(config),
        links=tuple(links_of(config).items()),
    )


def simulation_settings(config: Config) -> SimulationSettings:
    shared = {key: config[key] for key in ("outdir", "replicates", "roc", "reading", "seed")}
    return SimulationSettings(tables=tuple(sorted(config["tables"])), **shared)


def _selection(config: Config, methods: list[str]) -> SelectionSettings:
    return SelectionSettings(
        methods=tuple(methods),
        criterion=config["criterion"],
        equal_length=config["equal_length"],
        seed=config["seed"],
        ranks=config["mixed_model"]["ranks"],
        **config["screen"],
        **config["selector"],
    )


def _network(config: Config) -> NetworkSettings:
    network = config["network"] or default_section("network")
    is_all = "all" in map(str.casefold, network["targets"])  # ALL is an alias of BCR too
    targets = None if is_all else tuple(network["targets"])
    return NetworkSettings(_selection(config, [network["method"]]), targets)


def _cohort(name: str, config: Config, shared_group: str | None) -> CohortSettings:
    platform = config["platform"] or DEFAULT_PLATFORM
    normalization, rules = config["normalization"], config["cohort"]
    references = {key: normalization[key] for key in ("method", "layout", "frozen_vectors", "chip")}
    datasets = tuple(_dataset(entry, platform) for entry in config["datasets"])
    membership = dict(rules)
    most_missing, min_count = map(membership.pop, ("max_missing_per_probe_set", "min_count"))
    copy_correlation = membership.pop("copy_correlation")
    sheet, sheet_format = config["sample_sheet"], _format(config, "sample_sheet_format")
    return CohortSettings(
        name=name,
        datasets=datasets,
        sheet=SheetSettings(sheet, sheet_format) if sheet else None,
        references=ReferenceSettings(platform=platform, **references),
        keep_raw=normalization["keep_raw"],
        membership=MembershipSettings(
            metadata={entry["name"]: entry["metadata"] for entry in config["datasets"]},
            fields=config["fields"],
            seed=config["seed"] if rules["size"] else 0,  # or a new seed would remake the cohort
            max_failed=normalization["max_failed"],
            all_arrays=normalization["arrays"] == "all",
            **membership,
        ),
        assembly=AssemblySettings(most_missing, normalization["quantile"], min_count),
        annotation=AnnotationSettings(
            config["annotation"],
            _format(config, "annotation_format"),
            platform,
            bool(config["platform"]),
            tuple(name for dataset in datasets for name in dataset.format.measurements),
        ),
        collapse=config["collapse"],
        design=DesignSettings(
            label=config["label"],
            filters=_filters(rules),
            covariates=covariates_of(config),
            group=_field_name(config["group"]),
            shared_covariates=CovariateSettings((), ()),
            shared_group=shared_group,
            is_lenient=False,
            copy_correlation=copy_correlation,
        ),
    )


def _dataset(entry: Config, platform: str) -> DatasetSettings:
    ((source, names),) = ((key, names) for key, names in source_keys().items() if key in entry)
    return DatasetSettings(
        name=entry["name"],
        source=source,
        place=entry[source],
        is_local=names != "accession",
        platform=platform,
        scale=entry["scale"],
        soft=entry["soft"],
        format=_format(entry, "format"),
    )


def _format(config: Config, key: str) -> TableFormat:
    return TableFormat.from_mapping(config[key], key)


def _filters(rules: Config) -> str:
    said = [
        f"{start}{field}: {shortened(', '.join(patterns), 30)}"
        for start, kind in (("", "include"), ("not ", "exclude"))
        for field, patterns in rules[kind].items()
    ]
    return "; ".join(said + [f"{rules['size']} drawn at random"] * bool(rules["size"]))


def covariates_of(config: Config) -> CovariateSettings:
    categorical = _field_names(config["categorical_covariates"])
    return CovariateSettings(_field_names([*config["covariates"], *categorical]), categorical)


def _field_name(name: str | None) -> str | None:
    return (name or "").strip().lower() or None


def _field_names(names: list[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name.strip().lower() for name in names))
