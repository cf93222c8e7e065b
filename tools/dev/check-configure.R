# Checks that a missing or old Rust stops the installation with advice.

configure_with <- function(tools) {
  folder <- tempfile()
  dir.create(folder)
  for (name in names(tools)) {
    writeLines(c("#!/bin/sh", paste("echo", name, tools[[name]])), file.path(folder, name))
    Sys.chmod(file.path(folder, name), "755")
  }
  script <- sprintf("Sys.setenv(PATH = %1$s, CARGO_HOME = %1$s); source('tools/configure.R')", deparse(folder))
  rscript <- file.path(R.home("bin"), "Rscript")
  suppressWarnings(system2(rscript, c("-e", shQuote(script)), stdout = TRUE, stderr = TRUE))
}

expect_advice <- function(output, problem) {
  testthat::expect_identical(attr(output, "status"), 1L)
  testthat::expect_match(paste(output, collapse = " "), paste0(problem, ".*needs Rust 1.*rustup"))
}

expect_advice(configure_with(list()), "cargo was not found")
expect_advice(configure_with(list(cargo = "1.90.0", rustc = "1.63.0")), "rustc 1.63.0 is too old")
cat("configure: advises on a missing and on an old Rust\n")
