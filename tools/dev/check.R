# Builds the tarball and checks it, in the folder named on the command line. A warning is a failure.
# With `--dist` after it, the tarball carries its crates, is checked as CRAN would, and is left beside DESCRIPTION.
# With `--no-vignettes`, those are not run.

package <- getwd()
folder <- commandArgs(trailingOnly = TRUE)[1]
is_dist <- "--dist" %in% commandArgs(trailingOnly = TRUE)
has_vignettes <- !"--no-vignettes" %in% commandArgs(trailingOnly = TRUE)
unlink(folder, recursive = TRUE)
dir.create(folder, recursive = TRUE)

# `R CMD build` copies a folder whole before it applies .Rbuildignore, so the caches are left behind.
copy <- file.path(folder, "stipple")
dir.create(copy)
parts <- setdiff(list.files(package, all.files = TRUE, no.. = TRUE), c(".cache", ".git"))
invisible(file.copy(parts, copy, recursive = TRUE, copy.date = TRUE))
setwd(folder)

if (is_dist) {
  source(file.path(package, "tools/dev/vendor.R"))
  add_crates("stipple")
  # The build must find no crate but its own, either on the network or in a cache.
  Sys.unsetenv(c("STIPPLE_TARGET_DIR", "CARGO_TARGET_DIR"))
  Sys.setenv(CARGO_NET_OFFLINE = "true")
}

r_cmd <- function(...) {
  system2(file.path(R.home("bin"), "R"), c("CMD", ...)) == 0
}

# The check would otherwise look up CRAN's index and its orphans, which needs a network.
dir.create("repository/src/contrib", recursive = TRUE)
invisible(file.create("repository/src/contrib/PACKAGES"))
dir.create("repository/web/packages", recursive = TRUE)
saveRDS(cbind(Package = character(), Maintainer = character()), "repository/web/packages/packages.rds")
writeLines(sprintf("options(repos = c(CRAN = %s))", deparse(paste0("file://", getwd(), "/repository"))), "profile.R")
Sys.setenv(R_PROFILE_USER = normalizePath("profile.R"), NOT_CRAN = tolower(!is_dist))
Sys.setenv("_R_CHECK_CRAN_INCOMING_REMOTE_" = "false", "_R_CHECK_SYSTEM_CLOCK_" = "false")
# A test is skipped where a package that it needs is not installed.
Sys.setenv("_R_CHECK_FORCE_SUGGESTS_" = "false")

# The build runs the vignettes, so the everyday check need not.
flags <- c(if (is_dist) "--as-cran" else "--no-vignettes", if (!is_dist || Sys.which("pdflatex") == "") "--no-manual")
built <- r_cmd("build", if (!has_vignettes) "--no-build-vignettes", "stipple")
passed <- built && r_cmd("check", flags, if (!has_vignettes) "--ignore-vignettes", Sys.glob("stipple_*.tar.gz"))
for (output in Sys.glob("stipple.Rcheck/tests/testthat.Rout*")) {
  writeLines(utils::tail(readLines(output), if (passed) 8 else 200))
}
passed <- passed && !any(grepl("^Status:.*WARNING", readLines("stipple.Rcheck/00check.log")))
if (passed && is_dist) {
  stopifnot(file.copy(Sys.glob("stipple_*.tar.gz"), package, overwrite = TRUE))
}
quit(status = as.integer(!passed))
