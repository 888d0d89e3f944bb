# Writes samples.tsv, three made-up cohorts with ties and gaps, and what R makes of their links.
library(survival)
library(metafor)
set.seed(1)
made <- function(cohort, n, strength) {
  age <- round(rnorm(n, 60, 10))
  site <- sample(c("north", "south", "west"), n, TRUE)
  shared <- rnorm(n) + (age - 60) / 15 + (site == "west") / 2
  d <- data.frame(cohort, age, site, G1 = round(8 + shared + rnorm(n), 1))
  d$G2 <- round(8 + strength * shared + rnorm(n), 1)
  d$G3 <- round(8 + shared / 2 + rnorm(n), 2)
  d$size <- round(exp(3 + shared / 4 + rnorm(n) / 3))
  d$er <- rbinom(n, 1, plogis(strength * shared))
  d$node <- rbinom(n, 1, plogis(shared - 0.5))
  d$months <- ceiling(20 * rweibull(n, 1 + d$er, exp(-strength * shared / 2)))
  d$event <- rbinom(n, 1, 0.7)
  for (field in c("age", "size", "er", "months", "G2")) d[sample(n, 3), field] <- NA
  d
}
samples <- rbind(made("a", 90, 1), made("b", 60, 0.2), made("c", 120, 0.6))
write.table(samples, "samples.tsv", sep = "\t", quote = FALSE, row.names = FALSE, na = "")

# Each gives the samples, the estimate and its variance on the scale of pooling, the interval and p.
correlation <- function(d, x, y, others, ranks = FALSE) {
  if (ranks) d[] <- lapply(d, function(v) if (is.numeric(v)) rank(v) else v)
  fits <- lapply(c(x, y), function(v) lm(reformulate(c("1", others), v), d))
  r <- cor(resid(fits[[1]]), resid(fits[[2]]))
  v <- (1 + ranks * r^2 / 2) / (fits[[1]]$df.residual - 2) # Bonett and Wright's, for ranks
  ends <- tanh(atanh(r) + qnorm(c(0.025, 0.975)) * sqrt(v))
  p <- coef(summary(lm(reformulate(c(x, others), y), d)))[x, 4]
  if (!length(others)) {
    test <- cor.test(d[[x]], d[[y]], method = if (ranks) "spearman" else "pearson", exact = FALSE)
    r <- test$estimate
    p <- test$p.value
    if (!ranks) ends <- test$conf.int
  }
  c(atanh(r), v, ends, p)
}
of_fit <- function(fit, ends, at) {
  row <- coef(summary(fit))[at, ]
  c(coef(fit)[at], vcov(fit)[at, at], ends[at, ], row[length(row)])
}
cox <- function(d, x, others) {
  if (length(unique(d[[x]])) > 2) d[[x]] <- as.vector(scale(d[[x]]))
  coxph(reformulate(c(x, others), "Surv(months, event)"), d, model = TRUE)
}
difference <- function(d, x, y, others) {
  fit <- lm(reformulate(c(x, others), y), d)
  of_fit(fit, confint(fit), x)
}
measures <- list(
  pearson = correlation,
  spearman = function(...) correlation(..., ranks = TRUE),
  log2_difference = difference,
  difference = difference,
  hazard_ratio = function(d, x, y, others) {
    fit <- cox(d, x, others)
    of_fit(fit, exp(confint(fit)), x)
  },
  odds_ratio = function(d, x, y, others) {
    fit <- glm(reformulate(c(x, others), y), binomial, d, epsilon = 1e-12)
    of_fit(fit, exp(confint.default(fit)), x)
  }
)
links <- list(
  c("G1", "G2", "pearson"), c("G1", "G2", "spearman"), c("size", "G1", "pearson"),
  c("size", "G1", "spearman"), c("er", "G2", "log2_difference"), c("er", "size", "difference"),
  c("G2", "months", "hazard_ratio"), c("er", "months", "hazard_ratio"),
  c("er", "node", "odds_ratio")
)
rows <- tests <- NULL
for (link in links) for (model in c("plain", "adjusted")) {
  x <- link[1]
  y <- link[2]
  measure <- link[3]
  back <- if (grepl("ratio", measure)) exp else if (grepl("difference", measure)) c else tanh
  # Only cohort c has a covariate of its own.
  others <- function(name) c(if (name == "c") "site", if (model == "adjusted") c("age", "G3"))
  used <- na.omit(samples[c("cohort", "event", x, y, others("c"))])
  cohorts <- split(used, used$cohort)
  fits <- sapply(names(cohorts), function(k) measures[[measure]](cohorts[[k]], x, y, others(k)))
  add <- function(cohort, samples, estimate, low, high, p_value, i2 = NA, q = NA) {
    rows <<- rbind(rows, data.frame(
      x, y, model, cohort, samples, measure, estimate, low, high, p_value, i2,
      heterogeneity_p_value = q
    ))
  }
  add(names(cohorts), sapply(cohorts, nrow), back(fits[1, ]), fits[3, ], fits[4, ], fits[5, ])
  for (method in c("EE", "REML")) {
    fit <- rma(fits[1, ], fits[2, ], method = method, control = list(threshold = 1e-12))
    add(
      if (method == "EE") "fixed" else "random", nrow(used), back(fit$b[1]), back(fit$ci.lb),
      back(fit$ci.ub), fit$pval, fit$I2 / 100, fit$QEp
    )
  }
  if (y != "months") next
  test <- function(test, cohort, chi_square) {
    p_value <- pchisq(chi_square, 1, lower.tail = FALSE)
    tests <<- rbind(tests, data.frame(x, test, model, cohort, chi_square, p_value))
  }
  for (k in names(cohorts)) {
    test("proportional_hazards", k, cox.zph(cox(cohorts[[k]], x, others(k)))$table[x, "chisq"])
  }
  if (model == "adjusted") next
  used$high <- if (x == "er") used$er else used[[x]] > ave(used[[x]], used$cohort, FUN = median)
  for (k in names(cohorts)) {
    test("log_rank", k, survdiff(Surv(months, event) ~ high, used[used$cohort == k, ])$chisq)
  }
  test("log_rank", "stratified", survdiff(Surv(months, event) ~ high + strata(cohort), used)$chisq)
}
save_table <- function(d, name) {
  d[] <- lapply(d, function(v) if (is.double(v)) signif(v, 8) else v)
  write.table(d, name, sep = "\t", quote = FALSE, row.names = FALSE, na = "")
}
save_table(rows, "links.tsv")
save_table(tests, "tests.tsv")

# One cohort of three datasets, and the score test of a column beside the covariates.
d <- na.omit(samples[c("cohort", "months", "event", "age", "G1")])
without <- coxph(Surv(months, event) ~ age + strata(cohort), d)
with <- coxph(Surv(months, event) ~ age + G1 + strata(cohort), d)
at_zero <- update(with, init = c(coef(without), 0), iter.max = 0)
save_table(data.frame(score = at_zero$score, zph = cox.zph(with)$table["G1", 1]), "stratified.tsv")
