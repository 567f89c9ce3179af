# Likelihood fits from nlme. Its corAR1 follows the calendar, and its sigma is that of the
# AR(1) error, so the innovation's variance is sigma² (1 − ρ²).
source("common.R")
library(nlme)
f <- y ~ x1 + x2; dummies <- y ~ 0 + x1 + x2 + factor(id)
mixed <- lmeControl(maxIter = 500, msMaxIter = 2000, msMaxEval = 5000, niterEM = 50, apVar = FALSE)
general <- glsControl(maxIter = 500, msMaxIter = 2000, apVar = FALSE)

describe <- function(m, d) {
  rho <- 0
  if (!is.null(m$modelStruct$corStruct)) rho <- unname(coef(m$modelStruct$corStruct, unconstrained = FALSE))
  ratios <- 1
  if (inherits(m$modelStruct$varStruct, "varIdent"))
    ratios <- unname(coef(m$modelStruct$varStruct, unconstrained = FALSE, allCoef = TRUE)[as.character(unique(d$id))])
  found <- list(llf = c(logLik(m)), rho = rho, residual_variance = (m$sigma * ratios)^2 * (1 - rho^2))
  if (inherits(m, "lme")) c(found, list(params = slopes(fixef(m)), bse = errors(vcov(m)),
    effect_variance = getVarCov(m)[1, 1], effects = ranef(m)[as.character(unique(d$id)), 1]))
  else c(found, list(params = slopes(coef(m)), bse = errors(vcov(m))))
}

fits <- function(name) {
  d <- panels[[name]]
  e <- resid(lm(dummies, d)); lagged <- e[match(paste(d$id, d$t - 1), paste(d$id, d$t))]
  two_step <- unname(coef(lm(e ~ 0 + lagged)))
  own <- varIdent(form = ~ 1 | id)
  # corAR1 turns into corARMA where there are gaps; corCAR1 is the same model for a positive ρ.
  ar <- function(rho, fixed) if (name == "holes") corCAR1(rho, ~ t | id, fixed) else corAR1(rho, ~ t | id, fixed)
  re <- function(...) describe(lme(f, d, random = ~ 1 | id, control = mixed, ...), d)
  fe <- function(..., model = dummies) describe(do.call(gls, list(model, d, control = general, ...)), d)
  cases <- list(
    random = re(), random_ml = re(method = "ML"), random_weighted = re(weights = varFixed(~ I(1 / w))),
    random_two_step = re(correlation = ar(two_step, TRUE)), fixed_two_step = fe(correlation = ar(two_step, TRUE)),
    fixed_ml_given = fe(correlation = ar(0.4, TRUE), method = "ML"),
    pooled_joint = fe(correlation = ar(0.5, FALSE), method = "ML", model = f))
  if (name != "produc") cases <- c(cases, list(
    random_joint = re(correlation = ar(0.5, FALSE)), fixed_joint = fe(correlation = ar(0.5, FALSE)),
    random_ml_joint = re(correlation = ar(0.5, FALSE), method = "ML")))
  if (name != "empluk") cases <- c(cases, list(
    random_entity = re(weights = own), fixed_entity = fe(weights = own),
    random_entity_two_step = re(weights = own, correlation = ar(two_step, TRUE))))
  if (name %in% c("grunfeld", "holes")) cases <- c(cases, list(
    random_entity_ml = re(weights = own, method = "ML"), fixed_entity_ml = fe(weights = own, method = "ML"),
    twoway_entity_given = fe(weights = own, correlation = ar(0.4, TRUE), model = update(dummies, ~ . + factor(t)))))
  if (name == "holes") cases <- c(cases, list(
    random_entity_joint = re(weights = own, correlation = ar(0.5, FALSE)),
    fixed_entity_joint = fe(weights = own, correlation = ar(0.5, FALSE))))
  cases
}
freeze("likelihoods", sapply(names(panels), fits, simplify = FALSE), "nlme")
