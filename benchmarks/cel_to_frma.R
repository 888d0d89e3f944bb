# Usage: Rscript cel_to_frma.R LAYOUT.rda REPEATS CEL...
# Prints the best time of affy's ReadAffy + rma over all the files, in seconds.
suppressPackageStartupMessages(library(affy))

arguments <- commandArgs(trailingOnly = TRUE)
# With the layout in the global environment, affy has no package to download.
layout <- grep("cdf$", load(arguments[1], envir = globalenv()), value = TRUE)
files <- arguments[-(1:2)]

run <- function(files) rma(ReadAffy(filenames = files, cdfname = layout), verbose = FALSE)
invisible(run(files[1:2]))
seconds <- replicate(as.integer(arguments[2]), system.time(run(files))[["elapsed"]])
cat(min(seconds), "\n")
