"""Writes the .h5ad files of this folder with anndata, from make.R's genes. Run it from here."""

import anndata
import numpy as np
import pandas as pd
from scipy import sparse

anndata.settings.allow_write_nullable_strings = True
counts = pd.read_csv("../forms/htseq.tsv", sep="\t", index_col=0)[:40].T
genes = pd.read_csv("../forms/salmon.tsv", sep="\t", index_col="gene_id")[:40][["gene_name"]]
fields = pd.DataFrame(
    {"arm": pd.Categorical(["a", "b"] * 30), "age": pd.array([None, *range(41, 100)], "Int64")},
    counts.index,
)
logged = (np.log2(counts + 1) + 0.123).round(2).to_numpy(np.float32)
layers = {"reads": sparse.csr_matrix(counts.to_numpy())}
anndata.AnnData(logged, fields, genes, layers=layers).write("layers.h5ad", compression="gzip")

whole = anndata.AnnData(sparse.csc_matrix(counts.to_numpy()), fields, pd.DataFrame(index=[*counts]))
part = whole[:, :10].copy()
part.X, part.raw = logged[:, :10], whole
part.write("raw.h5ad", compression="gzip")
