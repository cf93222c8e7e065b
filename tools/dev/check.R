# Builds the tarball and checks it, in the folder named on the command line. A warning is a failure.

package <- getwd()
folder <- commandArgs(trailingOnly = TRUE)[1]
unlink(folder, recursive = TRUE)
dir.create(folder, recursive = TRUE)

# `R CMD build` copies a folder whole before it applies .Rbuildignore, so the caches are left behind.
copy <- file.path(folder, "stipple")
dir.create(copy)
parts <- setdiff(list.files(package, all.files = TRUE, no.. = TRUE), c(".cache", ".git"))
invisible(file.copy(parts, copy, recursive = TRUE, copy.date = TRUE))
setwd(folder)

r_cmd <- function(...) {
  system2(file.path(R.home("bin"), "R"), c("CMD", ...)) == 0
}

# The check would otherwise look up CRAN's index, which needs a network.
dir.create("repository/src/contrib", recursive = TRUE)
invisible(file.create("repository/src/contrib/PACKAGES"))
writeLines(sprintf("options(repos = c(CRAN = %s))", deparse(paste0("file://", getwd(), "/repository"))), "profile.R")
Sys.setenv(R_PROFILE_USER = normalizePath("profile.R"), NOT_CRAN = "true")
# The comparison with GET is skipped where that package is not installed.
Sys.setenv("_R_CHECK_FORCE_SUGGESTS_" = "false")

# The build runs the vignettes, so the check need not.
passed <- r_cmd("build", "stipple") && r_cmd("check", "--no-manual", "--no-vignettes", Sys.glob("stipple_*.tar.gz"))
for (output in Sys.glob("stipple.Rcheck/tests/testthat.Rout*")) {
  writeLines(utils::tail(readLines(output), if (passed) 8 else 200))
}
quit(status = as.integer(!passed || any(grepl("^Status:.*WARNING", readLines("stipple.Rcheck/00check.log")))))
