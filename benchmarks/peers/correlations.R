# Print the CPU seconds of the correlation matrix of X's columns, by `cor` of the package given.
arguments <- commandArgs(trailingOnly = TRUE)
X <- readBin(arguments[1], "double", file.size(arguments[1]) / 8)
X <- matrix(X, nrow = as.integer(arguments[2]))
correlate <- getExportedValue(arguments[3], "cor")
cat("\n", sum(system.time(correlate(X))[1:2]))
