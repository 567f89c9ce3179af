# Rebuilds data.csv from R's plm (Debian: r-cran-plm). In this folder: Rscript build.R
data("Grunfeld", package = "plm")
write.csv(Grunfeld, "data.csv", row.names = FALSE, quote = FALSE)
