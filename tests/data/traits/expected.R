# Writes a small made-up cohort with tied times, and what survival and limma make of it.
library(survival)
library(limma)
set.seed(1)
n <- 90
sheet <- data.frame(sample = paste0("S", 1:n), age = round(rnorm(n, 60, 8)), site = sample(c("a", "b", "c"), n, TRUE))
X <- matrix(round(8 + rnorm(n * 60) + 0.03 * (sheet$age - 60), 3), n, dimnames = list(sheet$sample, paste0("G", 1:60)))
sheet$months <- pmin(ceiling(6 * rexp(n, exp(0.8 * (X[, 1] - 8) + 0.04 * (sheet$age - 60)))), 12)
sheet$event <- as.integer(sheet$months < 12 & runif(n) < 0.8)
sheet$er <- ifelse(X[, 2] + rnorm(n) + (sheet$site == "a") > 8.3, "positive", "negative")
sheet$grade <- as.integer(cut(X[, 3] + rnorm(n), 3))
plain <- coxph(Surv(months, event) ~ age + site, sheet)
sheet$martingale <- residuals(plain)
sheet$surviving <- summary(survfit(Surv(months, event) ~ 1, sheet), times = 1:12)$surv[sheet$months]
sheet$stratified <- residuals(coxph(Surv(months, event) ~ age + strata(site), sheet))
cox <- t(apply(X, 2, function(x) {
  fit <- summary(coxph(Surv(months, event) ~ scale(x) + age + site, sheet))
  null <- coxph(Surv(months, event) ~ x + age + site, sheet, init = c(0, coef(plain)), iter.max = 0)
  c(fit$conf.int[1, c(1, 3, 4)], sign(fit$coefficients[1, 1]) * sqrt(null$score))
}))
colnames(cox) <- c("hazard_ratio", "hazard_ratio_low", "hazard_ratio_high", "score_z")
er <- lmFit(t(X), model.matrix(~ er + age + site, sheet))
grade <- lmFit(t(X), model.matrix(~ grade + age + site, sheet))
genes <- data.frame(gene = colnames(X), cox, log2_difference = er$coefficients[, 2],
  difference_se = er$stdev.unscaled[, 2] * er$sigma, log2_per_unit = grade$coefficients[, 2])
save <- function(table, name) write.table(format(table, digits = 9, trim = TRUE), name, sep = "\t", quote = FALSE, row.names = FALSE)
save(data.frame(sheet, X), "cohort.tsv")
save(genes, "genes.tsv")
