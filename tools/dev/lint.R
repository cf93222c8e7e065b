# Lints all the R code. stipple must be installed, so that lintr can see its functions.

suppressPackageStartupMessages({
  library(stipple)
  library(testthat)
})
invisible(source_test_helpers("tests/testthat", env = globalenv()))
files <- list.files(c("R", "tests", "tools", "inst", "vignettes"), "[.]R(md)?$", full.names = TRUE, recursive = TRUE)

# Complexity is a limit on functions. Measuring it for every test as well would add half to the time.
is_definition <- function(code) grepl("^[^\n]* <- function", code[1])
measure_complexity <- lintr::cyclocomp_linter()
linters <- eval(str2lang(read.dcf(".lintr", "linters")), asNamespace("lintr"))
linters$cyclocomp_linter <- lintr::Linter(function(source_expression) {
  if (isTRUE(is_definition(source_expression$content))) measure_complexity(source_expression) else list()
})
lints <- unlist(lapply(files, lintr::lint, linters = linters), recursive = FALSE)
invisible(lapply(lints, print))
cat("lintr:", length(lints), "lints in", length(files), "files\n")

# R lets the later of two definitions win in silence.
defined <- sub(" <- .*", "", grep("^[^ #]+ <- ", unlist(lapply(Sys.glob("R/*.R"), readLines)), value = TRUE))
for (name in defined[duplicated(defined)]) {
  cat("R/ defines", name, "twice\n")
}
quit(status = as.integer(length(lints) > 0 || anyDuplicated(defined) > 0))
