# Fit susieR at its defaults to the files X and y of a folder, and write each column's probability.
folder <- commandArgs(trailingOnly = TRUE)[1]
part <- function(name) file.path(folder, name)
doubles <- function(name) readBin(part(name), "double", file.size(part(name)) / 8)

y <- doubles("y")
X <- matrix(doubles("X"), nrow = length(y))
# Without a coverage it skips the credible sets, which are slow and leave the probabilities alone.
suppressMessages(library(susieR))
seconds <- system.time(fit <- suppressMessages(susie(X, y, coverage = NULL)))[["elapsed"]]
writeBin(seconds, part("seconds"))
writeBin(susieR::susie_get_pip(fit), part("probabilities"))
