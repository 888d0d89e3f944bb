"""Find the genes that go with a target gene, by PROD and its competitors."""

__version__ = "0.1.0"
