"""Bioconductor's layout and frozen vectors for HG-U133A (GPL96)."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Package:
    """A source tarball. `sha256` is the one that the bioconda and Spack recipes pin."""

    name: str
    version: str
    sha256: str

    @property
    def file_name(self) -> str:
        return f"{self.name}_{self.version}.tar.gz"

    @property
    def urls(self) -> tuple[str, ...]:
        """Mirrors of the same bytes, in the order to try them."""
        recipe = f"bioconductor-{self.name}"
        return (
            f"https://bioconductor.org/packages/3.18/data/annotation/src/contrib/{self.file_name}",
            f"https://bioarchive.galaxyproject.org/{self.file_name}",
            f"https://depot.galaxyproject.org/software/{recipe}/"
            f"{recipe}_{self.version}_src_all.tar.gz",
        )


PLATFORM = "GPL96"
LAYOUT = Package(
    "hgu133acdf", "2.18.0", "865964787e1ce061f3ff03c8ae0ee3fbeb8f9cd0a6fc2ccb34625d48fe064a81"
)
FROZEN_VECTORS = Package(
    "hgu133afrmavecs", "1.5.0", "46ce7ac063953b7048b31b0e778ec7f134924316c2af308f89c4b5c0683c03b6"
)
