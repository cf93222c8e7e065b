# Makes sure that there is a library to write to, and installs the named packages from CRAN.

if (file.access(.libPaths()[1], mode = 2) != 0) {
  own_library <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1]
  dir.create(own_library, recursive = TRUE, showWarnings = FALSE)
  .libPaths(c(own_library, .libPaths()))
}

wanted <- commandArgs(trailingOnly = TRUE)
if (length(wanted) > 0) {
  if ("@CRAN@" %in% getOption("repos")) {
    utils::chooseCRANmirror(ind = 1, local.only = TRUE)
  }
  utils::install.packages(wanted)
  failed <- setdiff(wanted, rownames(utils::installed.packages()))
  if (length(failed) > 0) {
    stop("could not install ", toString(failed), call. = FALSE)
  }
}
