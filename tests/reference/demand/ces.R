# Rscript ces.R > ces.json
# Berndt and Wood's four inputs stand in for goods. The shares are written here as Herrendorf,
# Rogerson and Valentinyi print them, with c-bar, and minimised by nlminb from random starts.
suppressMessages({library(AER); library(jsonlite)})
data("ManufactCosts")
d <- as.data.frame(ManufactCosts)
s <- as.matrix(d[c("capitalcost", "laborcost", "energycost", "materialscost")])
p <- as.matrix(d[c("capitalprice", "laborprice", "energyprice", "materialsprice")])
C <- d$cost * rowSums(s)
s <- s / rowSums(s)
n <- nrow(s)

shares <- function(sigma, w, cbar) sapply(1:4, function(i)
  (1 + p %*% cbar / C) / ((p / p[, i])^(1 - sigma) %*% (w / w[i])) - p[, i] * cbar[i] / C)

fit <- function(sigma = NULL, free = 1:3, ml = FALSE) {
  unpack <- function(x) {
    cbar <- numeric(4)
    cbar[free] <- 10 * x[-(1:4)]
    list(sigma = if (is.null(sigma)) x[1] else sigma, w = exp(c(x[2:4], 0)) / sum(exp(c(x[2:4], 0))),
         cbar = cbar)
  }
  errors <- function(x) with(unpack(x), s - shares(sigma, w, cbar))
  llf <- function(x) -n / 2 * (3 * (1 + log(2 * pi)) + log(det(crossprod(errors(x)[, -2]) / n)))
  f <- function(x) if (ml) -llf(x) else n * log(sum(errors(x)^2))
  lower <- c(0, rep(-Inf, 3 + length(free)))
  set.seed(1)
  ends <- lapply(1:20, function(k) suppressWarnings(nlminb(
    c(runif(1, 0, 2), log(colMeans(s)[1:3] / mean(s[, 4])) + rnorm(3, 0, 0.3), rnorm(length(free), 0, 0.2)),
    f, lower = lower, control = list(iter.max = 2000, eval.max = 4000))))
  x <- ends[[which.min(sapply(ends, `[[`, "objective"))]]$par
  moving <- if (is.null(sigma) && x[1] > 0) seq_along(x) else seq_along(x)[-1]
  g <- function(y) f(replace(x, moving, y))
  for (k in 1:3) x[moving] <- x[moving] -
    solve(numDeriv::hessian(g, x[moving], method.args = list(d = 0.01)), numDeriv::grad(g, x[moving]))
  with(unpack(x), list(sigma = sigma, weights = w, subsistence = -cbar,
                       loss = sqrt(sum(errors(x)^2)), llf = llf(x)))
}

cat(toJSON(list(
  default = fit(free = 1:4),
  one_zero = fit(),
  stone_geary = fit(sigma = 1),
  leontief = fit(sigma = 0),
  homothetic = fit(free = integer()),
  ml = fit(ml = TRUE),
  ml_stone_geary = fit(sigma = 1, free = 1:4, ml = TRUE),
  ml_homothetic = fit(free = integer(), ml = TRUE)
), digits = 12, auto_unbox = TRUE, pretty = TRUE), "\n")
