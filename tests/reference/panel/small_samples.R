# CR2 with Satterthwaite's and Hotelling's degrees of freedom, from clubSandwich.
source("common.R")
suppressMessages({library(clubSandwich); library(nlme)})
cr2 <- function(m, d, ...) {
  v <- vcovCR(m, cluster = d$id, type = "CR2", ...)
  tests <- coef_test(m, v, coefs = c("x1", "x2"))
  joint <- Wald_test(m, constrain_zero(c("x1", "x2")), v, test = "HTZ")
  list(bse = tests$SE, df = tests$df_Satt, pvalues = tests$p_Satt, f = joint$Fstat, f_df = joint$df_denom)
}
answers <- lapply(panels[c("grunfeld", "empluk", "holes")], function(d) {
  current <<- d  # clubSandwich looks a gls model's data up by name.
  p <- pdata.frame(d, c("id", "t"))
  list(
    ols = cr2(lm(y ~ x1 + x2, d), d),
    ols_weighted = cr2(lm(y ~ x1 + x2, d, weights = w), d, inverse_var = TRUE),
    fixed = cr2(plm(y ~ x1 + x2, p), d),
    fixed_weighted = cr2(lm(y ~ x1 + x2 + factor(id), d, weights = w), d, inverse_var = TRUE),
    twoway = cr2(lm(y ~ x1 + x2 + factor(id) + factor(t), d), d),
    swamy_arora = cr2(plm(y ~ x1 + x2, p, model = "random"), d),
    prais_given = cr2(gls(y ~ x1 + x2, current, corCAR1(0.4, ~ t | id, fixed = TRUE)), d))
})
freeze("small_samples", answers, c("plm", "clubSandwich"))
