# Rebuilds data.csv from R's AER (Debian: r-cran-aer). In this folder: Rscript build.R
data("ManufactCosts", package = "AER")
costs <- data.frame(year = as.integer(time(ManufactCosts)), ManufactCosts)
write.csv(costs, "data.csv", row.names = FALSE, quote = FALSE)
