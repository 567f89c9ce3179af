# Rebuilds data.csv.gz from R's collapse and pwt9 (Debian: r-cran-collapse, r-cran-pwt9).
# In this folder: Rscript build.R
data("GGDC10S", package = "collapse")
data("pwt9.1", package = "pwt9")
sectors <- c(AGR = "Agriculture", MIN = "Mining", MAN = "Manufacturing", PU = "Utilities",
             CON = "Construction", WRT = "Trade", TRA = "Transport", FIRE = "Finance",
             OTH = "Other services")

value <- as.data.frame(GGDC10S)
value <- value[value$Variable == "VA", ]
value$Country[value$Country == "MOR"] <- "MAR"
# Some countries report government within other services, so the two are one sector for all.
value$OTH <- value$OTH + ifelse(is.na(value$GOV), 0, value$GOV)
# A sector that is zero or negative distorts the total, and so every share of that year.
value <- value[which(rowSums(value[names(sectors)] > 0) == length(sectors)), ]
value[names(sectors)] <- 100 * value[names(sectors)] / rowSums(value[names(sectors)])

factors <- na.omit(with(pwt9.1, data.frame(
  Country = as.character(isocode), Year = year, capital = cn, labor = emp,
  human_capital = emp * (hc - 1), output_per_worker = rgdpo / emp)))
wide <- merge(value, factors, by = c("Country", "Year"))
wide <- wide[order(wide$Country, wide$Year, method = "radix"), ]

long <- do.call(rbind, lapply(names(sectors), function(code) data.frame(
  sector = sectors[[code]], country = wide$Country, region = wide$Region, year = wide$Year,
  share = signif(wide[[code]], 7), signif(wide[names(factors)[-(1:2)]], 7))))
write.csv(long, gzfile("data.csv.gz", compression = 9), row.names = FALSE, quote = FALSE)
