# Prints the number of genes that limma finds for each trait. Usage: Rscript limma_traits.R FOLDER
library(limma)
read <- function(name) as.matrix(read.delim(file.path(commandArgs(TRUE)[1], name), row.names = 1))
genes <- read("genes.tsv")
cat(apply(read("traits.tsv"), 2, function(y) nrow(topTable(eBayes(lmFit(genes, cbind(1, y))), 2, Inf, p.value = 0.05))))
