# Writes the R files of this folder from the first 40 genes of forms/htseq.tsv. Run it from here.
suppressMessages({
  library(DESeq2)
  library(SingleCellExperiment)
})
counts <- as.matrix(read.delim("../forms/htseq.tsv", row.names = 1))[1:40, ]
logged <- round(log2(counts + 1) + 0.123, 2)
fields <- data.frame(
  arm = factor(rep(c("a", "b"), 30)), age = c(NA, 41:99), smoker = rep(c(TRUE, FALSE), each = 30),
  seen = as.Date("2020-01-01") + 0:59, row.names = colnames(counts)
)
genes <- read.delim("../forms/salmon.tsv")[1:40, 1:2]
by_id <- function(values) `rownames<-`(values, genes$gene_id)
keep <- function(object, name) saveRDS(object, paste0(name, ".rds"), compress = "xz")

keep(counts, "matrix")
saveRDS(counts, "matrix_as_text.rds", ascii = TRUE)
keep(Matrix::Matrix(counts, sparse = TRUE), "sparse")
keep(as.data.frame(counts), "frame")
keep(data.frame(sample = colnames(counts), fields[1:2], t(counts), row.names = NULL), "frame_on_its_side")
keep(edgeR::DGEList(by_id(counts), samples = fields, genes = genes), "dge_list")
keep(unname(counts), "nameless")
keep(as.matrix(data.frame(gene = rownames(counts), counts, row.names = NULL)), "characters")
keep(as.data.frame(`mode<-`(counts, "character")), "frame_of_characters")
keep(letters, "words")
save(logged, fields, counts, file = "workspace.RData", compress = "bzip2")
on_its_side <- t(counts)
responses <- data.frame(response = rep(c("PR", "SD"), 30), gene = "TP53", row.names = colnames(counts))
correlations <- `dimnames<-`(diag(100), list(paste0("g", 1:100), paste0("g", 1:100)))
save(correlations, on_its_side, responses, file = "network.RData", compress = "xz")

probes <- paste0(200000 + 1:40, "_at")
keep(ExpressionSet(
  `rownames<-`(logged, probes), AnnotatedDataFrame(fields),
  AnnotatedDataFrame(data.frame(`Gene Symbol` = genes$gene_name, row.names = probes, check.names = FALSE))
), "expression_set")

assays <- list(logged = by_id(logged), reads = by_id(counts))
keep(SummarizedExperiment(assays, rowData = genes, colData = fields), "experiment")
places <- GRanges("chr1", IRanges(1:40 * 1000, width = 500), symbol = genes$gene_name)
names(places) <- genes$gene_id
ranged <- SummarizedExperiment(list(counts = by_id(counts)), rowRanges = places, colData = fields)
keep(DESeq(DESeqDataSet(ranged, ~arm), fitType = "mean", quiet = TRUE), "deseq")
keep(SingleCellExperiment(list(counts = counts)), "cells")

# A session's other objects, each of which R writes in a way of its own.
local({
  fields$rank <- 60:1
  fields$code <- as.character(100000:100059)
  long <- data.frame(x = rep(1:2, 2000), y = 1)
  fit <- glm(y ~ x, data = long, model = FALSE)
  plot <- lattice::xyplot(y ~ x, long)
  components <- prcomp(t(counts))
  helper <- compiler::cmpfun(function(x, ...) sapply(x, function(y = 1) switch(y, a = 1, 2)))
  others <- list(mean, sum, as.raw(1:3), 1i, 1:1e9, pairlist(1, 2), as.environment("package:stats"))
  for (at in 1:1500) assign(paste0("v", at), at)
  save(list = c(ls(), "counts"), file = "session.RData", compress = "xz")
})
