# Time glmnet on one problem, with the arguments and files of solve.py.
suppressMessages(library(glmnet))
arguments <- commandArgs(trailingOnly = TRUE)
tolerance <- as.numeric(arguments[3])
in_folder <- function(name) file.path(arguments[4], name)
doubles <- function(name) readBin(in_folder(name), "double", file.size(in_folder(name)) / 8)

y <- doubles("y")
lambdas <- doubles("lambdas")
X <- matrix(doubles("X"), nrow = length(y))
settings <- if (tolerance > 0) list(thresh = tolerance, maxit = 1e8) else list()
fit <- function(levels) {
  do.call(glmnet, c(
    list(quote(X), quote(y), lambda = levels, standardize = FALSE, intercept = FALSE), settings
  ))
}

invisible(fit(lambdas[1:5]))
seconds <- c()
while (length(seconds) < 15 && sum(seconds) < 1) {
  start <- Sys.time()
  path <- fit(lambdas)
  seconds <- c(seconds, as.numeric(Sys.time() - start, units = "secs"))
}
writeBin(as.vector(as.matrix(path$beta)), in_folder("coefs"))
writeBin(seconds, in_folder("seconds"))
