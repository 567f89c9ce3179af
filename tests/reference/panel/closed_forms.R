# Estimators and covariances that have a closed form, from lm, plm, sandwich and AER.
source("common.R")
suppressMessages({library(sandwich); library(AER)})
f <- y ~ x1 + x2
whites <- function(m) sapply(c(hc0 = "HC0", hc1 = "HC1", hc2 = "HC2", hc3 = "HC3"),
                             function(type) errors(vcovHC(m, type = type)), simplify = FALSE)

from_lm <- function(m, d, nested = 0) {
  n <- nobs(m); G <- length(unique(d$id))
  cr0 <- vcovCL(m, cluster = d$id, type = "HC0", cadjust = FALSE)
  list(params = slopes(coef(m)), df_resid = df.residual(m), bse = c(whites(m), list(
    classical = errors(vcov(m)), cr0 = errors(cr0),
    cluster = errors(cr0 * G / (G - 1) * (n - 1) / (df.residual(m) + nested)))))
}

from_plm <- function(m, d) {
  bse <- list(classical = errors(vcov(m)), cr0 = errors(vcovHC(m, method = "arellano", type = "HC0")),
              hc0 = errors(vcovHC(m, method = "white1", type = "HC0")),
              pcse = errors(vcovBK(m, cluster = "time")))
  # plm counts lags in periods that occur, so a year that every entity lacks is checked elsewhere.
  if (all(diff(sort(unique(d$t))) == 1)) {
    bse$newey_west <- errors(vcovNW(m, maxlag = 2))
    bse$driscoll_kraay <- errors(vcovSCC(m, maxlag = 2))
  }
  list(params = slopes(coef(m)), df_resid = df.residual(m), bse = bse)
}

answers <- lapply(panels, function(d) {
  p <- pdata.frame(d, c("id", "t")); G <- length(unique(d$id))
  pooled <- lm(f, d); dummies <- lm(y ~ 0 + x1 + x2 + factor(id), d)
  twoway <- lm(y ~ 0 + x1 + x2 + factor(id) + factor(t), d)
  within <- plm(f, p, model = "within"); random <- plm(f, p, model = "random", random.method = "swar")
  between <- plm(f, p, model = "between")
  means <- aggregate(cbind(y, x1, x2) ~ id, d, mean); means$n <- as.vector(table(d$id))
  previous <- match(paste(d$id, d$t - 1), paste(d$id, d$t))
  changes <- na.omit(cbind(d["id"], d[c("y", "x1", "x2")] - d[previous, c("y", "x1", "x2")]))
  mundlak <- mundlak_lm(d, random)
  iv <- ivreg(y ~ x1 + x2 | x1 + x3 + w, data = d)
  iv_fixed <- ivreg(y ~ x1 + x2 + factor(id) + factor(t) | x1 + x3 + w + factor(id) + factor(t), data = d)
  from_iv <- function(m, nested = 0) {
    cr0 <- vcovCL(m, cluster = d$id, type = "HC0", cadjust = FALSE)
    list(params = slopes(coef(m)), df_resid = df.residual(m),
         first_stage_f = summary(m, diagnostics = TRUE)$diagnostics[1, "statistic"],
         bse = list(classical = errors(vcov(m)), hc1 = errors(vcovHC(m, type = "HC1")), cr0 = errors(cr0),
                    cluster = errors(cr0 * G / (G - 1) * (nrow(d) - 1) / (df.residual(m) + nested))))
  }
  leave_out <- t(sapply(unique(d$id), function(i) coef(plm(f, d[d$id != i, ], index = c("id", "t"), model = "random"))))
  cases <- list(
    ols = c(from_lm(pooled, d), list(rsquared = summary(pooled)$r.squared, llf = c(logLik(pooled)),
                                     aic = AIC(pooled), bic = BIC(pooled))),
    ols_weighted = c(from_lm(m <- lm(f, d, weights = w), d), list(rsquared = summary(m)$r.squared, aic = AIC(m))),
    ols_plm = from_plm(plm(f, p, model = "pooling"), d),
    fixed = c(from_lm(dummies, d, G - 1), list(aic = AIC(dummies), llf = c(logLik(dummies, REML = TRUE)))),
    fixed_weighted = from_lm(lm(y ~ 0 + x1 + x2 + factor(id), d, weights = w), d, G - 1),
    fixed_plm = c(from_plm(within, d), list(rsquared = r.squared(within), effects = as.vector(fixef(within)))),
    twoway = c(from_lm(twoway, d, G - 1), list(aic = AIC(twoway), llf = c(logLik(twoway, REML = TRUE)),
                                               rsquared = r.squared(plm(f, p, effect = "twoways")))),
    twoway_weighted = from_lm(lm(y ~ 0 + x1 + x2 + factor(id) + factor(t), d, weights = w), d, G - 1),
    swamy_arora = c(from_plm(random, d), list(residual_variance = ercomp(random)$sigma2[["idios"]],
                                              effect_variance = ercomp(random)$sigma2[["id"]])),
    mundlak = list(params = setNames(terms(coef(mundlak)), c("Intercept", "x1", "x2", "mean(x1)", "mean(x2)")),
                   bse = list(classical = errors(vcov(mundlak)))),
    between = list(params = slopes(coef(between)), rsquared = r.squared(between), bse = list(classical = errors(vcov(between)))),
    between_periods = from_lm(lm(f, means, weights = n), means),
    first_difference = from_lm(lm(f, changes), changes),
    iv = from_iv(iv), iv_twoway = from_iv(iv_fixed, G - 1))
  cases$iv_twoway$params$Intercept <- NULL
  cases$iv_twoway$bse <- lapply(cases$iv_twoway$bse, function(x) x[c("x1", "x2")])
  cases$ols$bse$two_way <- errors(vcovCL(pooled, cluster = d[c("id", "t")], type = "HC1"))
  cases$ols$bse$group <- errors(vcovCL(pooled, cluster = d$group, type = "HC1"))
  cases$fixed$bse$by_time <- errors(vcovCL(dummies, cluster = d$t, type = "HC1"))
  cases$swamy_arora$bse$cluster <- errors(vcovHC(random, type = "sss"))
  cases$swamy_arora$bse$jackknife <- errors(cov(leave_out) * (G - 1)^2 / G)
  if (all(diff(d$t)[diff(d$id) == 0] == 1)) {
    fd <- plm(f, p, model = "fd")
    cases$first_difference_plm <- list(params = slopes(coef(fd)), bse = list(classical = errors(vcov(fd))))
  }
  cases
})
series <- lm(f, panels$grunfeld[panels$grunfeld$id == 1, ])
answers$series_newey_west <- errors(NeweyWest(series, lag = 3, prewhite = FALSE, adjust = FALSE))
freeze("closed_forms", answers, c("plm", "sandwich", "AER"))
