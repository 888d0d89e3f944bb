# Writes pooled.tsv: made-up evidence of four cohorts, and what metafor makes of it.
library(metafor)
set.seed(1)
n <- c(40, 124, 198, 769)
rows <- lapply(1:40, function(gene) {
  z <- rnorm(4, rnorm(1) * sqrt(n) / 8, 1 + gene %% 3)
  r <- tanh(rnorm(4, rnorm(1) / 2, 0.2))
  absent <- sample(4, gene %% 3)
  z[absent] <- r[absent] <- NA
  fit <- suppressWarnings(rma(z / sqrt(n), 1 / n, method = "EE"))
  plain <- suppressWarnings(rma(measure = "ZCOR", ri = r, ni = n, method = "EE"))
  c(z = z, r = r, combined = fit$zval, i2 = fit$I2 / 100, correlation = tanh(plain$b[1]))
})
write.table(signif(do.call(rbind, rows), 12), "pooled.tsv", sep = "\t", quote = FALSE, row.names = FALSE)
