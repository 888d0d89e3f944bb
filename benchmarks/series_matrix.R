# Usage: Rscript series_matrix.R FILE REPEATS
# Prints GEOquery's version, the rows, columns and sum that it read, then each run's seconds.
arguments <- commandArgs(trailingOnly = TRUE)
data.table::setDTthreads(1)
read <- function() suppressMessages(GEOquery::getGEO(filename = arguments[1], getGPL = FALSE))
values <- Biobase::exprs(read())
seconds <- replicate(as.integer(arguments[2]), system.time(read())[["elapsed"]])
cat(format(packageVersion("GEOquery")), dim(values), sprintf("%.6f", sum(values)), seconds, "\n")
