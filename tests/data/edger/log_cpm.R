# Rscript log_cpm.R COUNTS ANSWER [MIN_COUNT]
# log_cpm.tsv.gz is edgeR 3.40.2's answer for the made-up counts.
suppressMessages(library(edgeR))
words <- c(commandArgs(trailingOnly = TRUE), "10")
counts <- as.matrix(read.delim(words[1], row.names = 1, check.names = FALSE))
expressed <- counts[rowSums(counts >= as.numeric(words[3])) >= ncol(counts) / 10, ]
answer <- cpm(calcNormFactors(DGEList(expressed)), log = TRUE)
write.table(round(answer, 8), words[2], sep = "\t", quote = FALSE, col.names = NA)
