# Fit susieR at its defaults to the files X and y of a folder, and write each column's probability.
folder <- commandArgs(trailingOnly = TRUE)[1]
in_folder <- function(name) file.path(folder, name)
doubles <- function(name) readBin(in_folder(name), "double", file.size(in_folder(name)) / 8)

y <- doubles("y")
X <- matrix(doubles("X"), nrow = length(y))
# Without a coverage it skips the credible sets, which are slow and leave the probabilities alone.
suppressMessages(library(susieR))
seconds <- system.time(fit <- suppressMessages(susie(X, y, coverage = NULL)))[["elapsed"]]
writeBin(seconds, in_folder("seconds"))
writeBin(susieR::susie_get_pip(fit), in_folder("probabilities"))
