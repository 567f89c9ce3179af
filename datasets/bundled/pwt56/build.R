# Rebuilds data.csv from R's pwt (Debian: r-cran-pwt). In this folder: Rscript build.R
data("pwt5.6", package = "pwt")
extract <- na.omit(pwt5.6[c("country", "wbcode", "year", "pop", "rgdpch", "rgdpwok", "kapw")])
write.csv(extract, "data.csv", row.names = FALSE)
