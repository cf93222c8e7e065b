# Lints all the R code. stipple must be installed, so that lintr can see its functions.

suppressPackageStartupMessages({
  library(stipple)
  library(testthat)
})
invisible(source_test_helpers("tests/testthat", env = globalenv()))
files <- list.files(c("R", "tests", "tools", "inst", "vignettes"), "[.]R(md)?$", full.names = TRUE, recursive = TRUE)
lints <- unlist(lapply(files, lintr::lint), recursive = FALSE)
invisible(lapply(lints, print))
cat("lintr:", length(lints), "lints in", length(files), "files\n")
quit(status = as.integer(length(lints) > 0))
