# Rscript calculator.R > calculator.json
# A small economy, worked with solve(), MASS::ginv, lm and sandwich.
set.seed(3)
n <- 12
output <- round(runif(n, 200, 900))
flows <- round(matrix(runif(n * n), n) %*% diag(output) / n)
factors <- round(matrix(rexp(3 * n), 3) %*% diag(output) * c(3, 0.5, 0.1), 1)
inverse <- solve(diag(n) - flows %*% diag(1 / output))
A <- t(factors %*% diag(1 / output) %*% inverse)
shadow <- lm(rep(1, n) ~ 0 + A)
actual <- output - rowSums(flows)
predicted <- drop(t(MASS::ginv(A)) %*% rowSums(factors))
line <- lm(actual ~ predicted)
gap <- coef(line) - c(0, 1)
statistic <- drop(gap %*% solve(sandwich::vcovHC(line, "HC1"), gap)) / 2
direct <- rbind(diag(factors[1, ]), factors[-1, ]) %*% diag(1 / output)
prices <- fitted(shadow)
spread <- mean((prices - mean(prices))^2)
ratio <- 2 * sum(dnorm(prices, mean(prices), sqrt(spread), TRUE) - dnorm(prices, 1, sqrt(spread), TRUE))
cat(jsonlite::toJSON(digits = NA, auto_unbox = TRUE, list(
  flows = flows, output = output, factors = factors, leontief = inverse, requirements = A,
  stolper_samuelson = MASS::ginv(A), specific = MASS::ginv(t(direct %*% inverse)),
  shadow = unname(coef(shadow)), hc1 = unname(sqrt(diag(sandwich::vcovHC(shadow, "HC1")))),
  newey_west = unname(sqrt(diag(sandwich::NeweyWest(shadow, 3, prewhite = FALSE)))),
  prices = unname(prices), price_pvalue = pchisq(ratio, 1, lower.tail = FALSE),
  predicted = predicted, line = unname(coef(line)), statistic = statistic,
  pvalue = pf(statistic, 2, n - 2, lower.tail = FALSE)
)), "\n")
