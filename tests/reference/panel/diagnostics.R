# Specification tests, from plm.
source("common.R")
f <- y ~ x1 + x2
test <- function(x) list(statistic = unname(c(x$statistic)), pvalue = unname(c(x$p.value)))
answers <- lapply(panels, function(d) {
  p <- pdata.frame(d, c("id", "t"))
  fixed <- plm(f, p); random <- plm(f, p, model = "random"); pooled <- plm(f, p, model = "pooling")
  contrast <- coef(fixed) - coef(random)[-1]
  mundlak <- mundlak_lm(d, random)
  means <- coef(mundlak)[4:5]
  found <- list(
    # phtest takes the absolute value, so the sign is kept beside it.
    hausman = c(test(phtest(fixed, random)), sign = sign(c(contrast %*% solve(vcov(fixed) - vcov(random)[-1, -1], contrast)))),
    mundlak = list(statistic = c(means %*% solve(sandwich::vcovCL(mundlak, d$id, type = "HC1")[4:5, 4:5], means)) / 2),
    breusch_pagan = test(plmtest(pooled, type = "bp")), f_effects = test(pFtest(fixed, pooled)),
    f_twoway = test(pFtest(plm(f, p, effect = "twoways"), pooled)),
    pesaran_cd = test(pcdtest(fixed, test = "cd")),
    durbin_watson = list(statistic = unname(pbnftest(fixed)$statistic)),
    baltagi_wu = list(statistic = unname(pbnftest(fixed, test = "lbi")$statistic)))
  if (all(diff(d$t)[diff(d$id) == 0] == 1)) {
    found$wooldridge <- test(pwfdtest(f, p, h0 = "fe"))
  }
  found
})
freeze("diagnostics", answers, "plm")
