# Shared by the scripts beside it. Run each from this folder: Rscript closed_forms.R
suppressMessages({library(plm); library(jsonlite)})
data(Grunfeld, Produc, EmplUK, package = "plm")

# Each panel has the columns id, t, y, x1, x2, x3, w (a weight) and group (nesting the entities).
panel <- function(id, t, y, x1, x2, x3) {
  id <- as.integer(factor(id))
  data.frame(id, t, y, x1, x2, x3, w = 1 + (id + 2 * t) %% 4, group = id %% 5)
}

holes <- function() {
  set.seed(20)
  id <- rep(1:16, each = 14); t <- rep(1991:2004, 16)
  noise <- unlist(lapply(1:16, function(i) arima.sim(list(ar = 0.5), 14, sd = 0.5 + i %% 3 / 2)))
  effect <- rnorm(16, sd = 2)[id]
  x1 <- rnorm(224) + effect / 4; x2 <- rnorm(16)[id] + rnorm(224, sd = 0.5); x3 <- x1 / 2 + rnorm(224)
  full <- panel(id, t, round(1 + x1 - x2 / 2 + effect + noise, 4), round(x1, 4), round(x2, 4), round(x3, 4))
  full[runif(224) > 0.2 & t != 1997, ]
}

panels <- list(
  grunfeld = with(Grunfeld, panel(firm, year, inv, value, capital, sqrt(capital))),
  produc = with(Produc, panel(state, year, log(gsp), log(pc), log(emp), unemp)),
  empluk = with(EmplUK, panel(firm, year, log(emp), log(wage), log(capital), log(output))),
  holes = holes()
)
write.csv(panels$holes, "holes.csv", row.names = FALSE)

terms <- function(x) setNames(as.list(unname(x)), sub("(Intercept)", "Intercept", names(x), fixed = TRUE))
slopes <- function(x) terms(x[names(x) %in% c("(Intercept)", "x1", "x2", "x3")])
errors <- function(v) slopes(sqrt(diag(as.matrix(v))))

# plm refuses Mundlak's terms, whose between regression is singular. They leave the Swamy–Arora
# variances as they are, so the model is least squares on data quasi-demeaned with plm's theta.
mundlak_lm <- function(d, random) {
  theta <- as.vector(ercomp(random)$theta)
  z <- with(d, data.frame(y, one = 1, x1, x2, m1 = ave(x1, id), m2 = ave(x2, id)))
  lm(y ~ 0 + ., as.data.frame(lapply(z, function(v) v - theta * ave(v, d$id))))
}

freeze <- function(name, answers, packages) {
  answers$versions <- c(list(R = as.character(getRversion())),
                        sapply(packages, function(p) as.character(packageVersion(p)), simplify = FALSE))
  write_json(answers, paste0(name, ".json"), digits = I(15), auto_unbox = TRUE, pretty = TRUE)
}
