# Rebuilds data.csv from R's plm (Debian: r-cran-plm). In this folder: Rscript build.R
data("EmplUK", package = "plm")
write.csv(EmplUK, "data.csv", row.names = FALSE, quote = FALSE)
