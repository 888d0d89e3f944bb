# Rscript log_cpm.R COUNTS ANSWER. log_cpm.tsv.gz is edgeR 3.40.2's answer for the made-up counts.
suppressMessages(library(edgeR))
paths <- commandArgs(trailingOnly = TRUE)
counts <- as.matrix(read.delim(paths[1], row.names = 1, check.names = FALSE))
expressed <- counts[rowSums(counts >= 10) >= ncol(counts) / 10, ]
answer <- cpm(calcNormFactors(DGEList(expressed)), log = TRUE)
write.table(round(answer, 8), paths[2], sep = "\t", quote = FALSE, col.names = NA)
