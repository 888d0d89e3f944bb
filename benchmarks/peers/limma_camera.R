# The time of a further target with limma, metafor and camera. What all targets share is not timed.
# Usage: Rscript limma_camera.R FOLDER. answer_speed.py writes the folder, and reads what is printed.
suppressPackageStartupMessages({ library(limma); library(metafor) })
folder <- commandArgs(TRUE)[1]
lines <- function(name) readLines(file.path(folder, name))
read <- function(name) as.matrix(read.delim(file.path(folder, name), row.names = 1, check.names = FALSE))
sets <- strsplit(lines("sets.txt"), " ")
cohorts <- lapply(lines("cohorts.txt"), function(name) {
  values <- read(paste0(name, ".tsv"))
  known <- cbind(read(paste0(name, ".covariates.tsv")), svd(scale(t(values)), 10, 0)$u)
  list(values = values, known = known, sets = Filter(function(set) length(set) >= 5, ids2indices(sets, rownames(values))))
})
genes <- unique(unlist(lapply(cohorts, function(cohort) rownames(cohort$values))))
cpu <- function(work) sum(system.time(work)[1:2])
cat("limma\tmetafor\tcamera\n")
for (target in lines("targets.txt")) {
  effects <- variances <- matrix(NA, length(genes), length(cohorts), dimnames = list(genes))
  fitting <- testing <- 0
  for (k in seq_along(cohorts)) {
    cohort <- cohorts[[k]]
    if (!target %in% rownames(cohort$values)) next
    fitting <- fitting + cpu(fit <- eBayes(lmFit(cohort$values, cbind(cohort$values[target, ], cohort$known))))
    # cameraPR is camera on statistics at hand, so the model is not fitted twice.
    testing <- testing + cpu(cameraPR(replace(fit$t[, 1], target, 0), cohort$sets))
    r <- fit$t[, 1] / sqrt(fit$t[, 1]^2 + fit$df.residual)
    effects[rownames(cohort$values), k] <- atanh(pmin(pmax(r, -0.999), 0.999))
    variances[rownames(cohort$values), k] <- 1 / (fit$df.residual - 1)
  }
  # metafor takes milliseconds for a gene, so it is given only the best hundred.
  rough <- rowSums(effects / variances, na.rm = TRUE) / sqrt(rowSums(1 / variances, na.rm = TRUE))
  pooling <- cpu(for (gene in head(order(-abs(rough)), 100)) {
    suppressWarnings(rma(effects[gene, ], variances[gene, ], method = "EE"))
  })
  cat(fitting, pooling, paste0(testing, "\n"), sep = "\t")
}
