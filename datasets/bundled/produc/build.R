# Rebuilds data.csv from R's plm (Debian: r-cran-plm). In this folder: Rscript build.R
data("Produc", package = "plm")
write.csv(Produc, "data.csv", row.names = FALSE, quote = FALSE)
