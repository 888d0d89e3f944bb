"""A small study on a made-up chip, published on a loopback mirror."""

import pandas as pd
from support.chips import SyntheticChip, write_package
from support.mirror import compress
from support.runs import planted_cohort


class GeoStudy:
    def __init__(self, mirror, folder, samples=40):
        self.mirror, self.chip = mirror, SyntheticChip(200)
        genes = planted_cohort(samples)
        self.values = genes.set_axis(self.chip.probe_sets).rename(columns=self.accession)
        mirror.add_annotation(
            pd.DataFrame({"probe_set": self.chip.probe_sets, "gene": genes.index})
        )
        layout = self.chip.write_layout(folder / "toy1cdf.rda")
        vectors = self.chip.write_vectors(
            folder / "toy1frmavecs.rda", self.values.mean(axis=1).to_numpy()
        )
        self.normalization = {
            key: mirror.add_file(f"{key}.tar.gz", write_package(folder / f"{key}.tar.gz", rda))
            for key, rda in (("layout", layout), ("frozen_vectors", vectors))
        }

    @staticmethod
    def accession(name):
        return f"GSM{100 + int(name[1:])}"

    def cel(self, sample, **options):
        intensities = self.chip.intensities(self.values[sample].to_numpy(), seed=int(sample[3:]))
        return compress(self.chip.cel_bytes(intensities, **options))

    def publish(self, series, numbers, cels=None, linear=False, form=None, **fields):
        """`cels` replaces some samples' files, and `form` goes to `Mirror.add_series`."""
        samples = list(self.values.columns[list(numbers)])
        metadata = pd.DataFrame({"title": samples, "tissue": "breast tumour", **fields}, samples)
        files = {sample: self.cel(sample) for sample in samples} | (cels or {})
        values = 2 ** self.values[samples] if linear else self.values[samples]
        self.mirror.add_series(series, metadata, values, cels=files, **(form or {}))

    def config(self, *accessions, **normalization):
        return {
            "datasets": [{"name": name.lower(), "geo": name} for name in accessions],
            "normalization": self.normalization | normalization,
            "geo": {
                "url": self.mirror.url,
                "eutils_url": self.mirror.eutils_url,
                "retries": 1,
                "patience": 0.5,
            },
            "methods": ["licm", "lasso"],
        }

    def fetched_arrays(self):
        requests = (request.path for request in self.mirror.requests if "/suppl/" in request.path)
        return {path.split("/")[-3] for path in requests}
