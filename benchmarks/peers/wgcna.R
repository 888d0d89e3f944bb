# Write the topological overlap of some columns of X with all, at WGCNA's default power of 6.
folder <- commandArgs(trailingOnly = TRUE)[1]
in_folder <- function(name) file.path(folder, name)
doubles <- function(name) readBin(in_folder(name), "double", file.size(in_folder(name)) / 8)

suppressMessages(library(WGCNA))
X <- matrix(doubles("X"), nrow = doubles("samples"))
overlap <- TOMsimilarity(adjacency(X), verbose = 0)
writeBin(as.vector(overlap[, doubles("targets") + 1]), in_folder("overlap"))
