# What people use today: limma with principal components as covariates, pooled by metafor.
# Usage: Rscript limma_metafor.R FOLDER. answer.py writes the folder, and reads limma.tsv from it.
suppressPackageStartupMessages({ library(limma); library(metafor) })
folder <- commandArgs(TRUE)[1]
components <- 10
read <- function(name) as.matrix(read.delim(file.path(folder, name), row.names = 1, check.names = FALSE))
cohorts <- lapply(readLines(file.path(folder, "cohorts.txt")), function(name) {
  values <- read(paste0(name, ".tsv"))
  known <- read(paste0(name, ".covariates.tsv"))
  list(values = values, known = cbind(known, svd(scale(t(values)), components, 0)$u))
})
candidates <- read.delim(file.path(folder, "candidates.tsv"), colClasses = "character")
genes <- unique(unlist(lapply(cohorts, function(cohort) rownames(cohort$values))))
results <- lapply(unique(candidates$target), function(target) {
  effects <- variances <- matrix(NA, length(genes), length(cohorts), dimnames = list(genes))
  for (k in seq_along(cohorts)) {
    cohort <- cohorts[[k]]
    if (!target %in% rownames(cohort$values)) next
    fit <- eBayes(lmFit(cohort$values, cbind(cohort$values[target, ], cohort$known)))
    r <- fit$t[, 1] / sqrt(fit$t[, 1]^2 + fit$df.residual)
    effects[rownames(cohort$values), k] <- atanh(pmin(pmax(r, -0.999), 0.999))
    variances[rownames(cohort$values), k] <- 1 / (fit$df.residual - 1)
  }
  rough <- rowSums(effects / variances, na.rm = TRUE) / sqrt(rowSums(1 / variances, na.rm = TRUE))
  # metafor takes milliseconds for a gene, so it is given only those that could make the list.
  do.call(rbind, lapply(split(candidates[candidates$target == target, ], ~place), function(wanted) {
    names <- intersect(strsplit(wanted$genes, " ")[[1]], genes)
    best <- head(names[order(-abs(rough[names]))], as.integer(wanted$count))
    z <- vapply(best, function(gene) suppressWarnings(rma(effects[gene, ], variances[gene, ], method = "EE")$zval), 0)
    data.frame(target = rep(target, length(z)), place = rep(wanted$place, length(z)), gene = best, z = z)
  }))
})
write.table(do.call(rbind, results), file.path(folder, "limma.tsv"), sep = "\t", quote = FALSE, row.names = FALSE)
