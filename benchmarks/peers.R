# Rscript peers.R lme4|nlme FILE ROWS COLUMN...
# Prints seconds, peak bytes, the coefficients and their errors. Loading is not timed.
arguments <- commandArgs(TRUE)
rows <- as.integer(arguments[3]); columns <- arguments[-(1:3)]
d <- as.data.frame(matrix(readBin(arguments[2], "double", rows * length(columns)), rows, dimnames = list(NULL, columns)))
regressors <- grep("^x", columns, value = TRUE)
suppressMessages(library(arguments[1], character.only = TRUE))
before <- sum(gc(reset = TRUE)[, 2])
seconds <- system.time({
  m <- if (arguments[1] == "lme4") lmer(reformulate(c(regressors, "(1 | id)"), "y"), d)
       else lme(reformulate(regressors, "y"), d, random = ~ 1 | id, weights = varIdent(form = ~ 1 | id),
                control = lmeControl(maxIter = 500, msMaxIter = 500, msMaxEval = 2000))
  figures <- c(fixef(m), sqrt(diag(as.matrix(vcov(m)))))
})[["elapsed"]]
after <- gc()
cat("[", paste(sprintf("%.15g", c(seconds, (sum(after[, ncol(after)]) - before) * 2^20, figures)), collapse = ","), "]")
