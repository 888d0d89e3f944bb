# Writes the tables of this folder: Rscript expected.R
library(survival)
set.seed(1)
gene <- round(rnorm(80, 8), 1)
months <- pmin(ceiling(rexp(80, exp(gene - 8) / 30)), 72) # with ties, also at the axis's ticks
event <- as.integer(runif(80) < 0.7 & months < 72)
high <- gene > median(gene)
fit <- survfit(Surv(months, event) ~ high)
put <- function(name, ...) write.table(data.frame(...), name, sep = "\t", quote = FALSE, row.names = FALSE)
put("samples.tsv", gene, months, event)
with(summary(fit, censored = TRUE), put("curves.tsv", strata, time, surv, censored = n.censor))
with(summary(fit, times = seq(0, 72, 6), extend = TRUE), put("at_risk.tsv", strata, time, at_risk = n.risk))
cox <- summary(coxph(Surv(months, event) ~ scale(gene)))$conf.int
put("tests.tsv", ratio = cox[1], low = cox[3], high = cox[4], log_rank = survdiff(Surv(months, event) ~ high)$pvalue)
