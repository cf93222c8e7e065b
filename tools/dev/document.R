# Writes the generated files: the R wrappers of the engine, NAMESPACE and man/.
# Run it from the top of the package, after the engine has been built in src/.
# With `--check`, it fails if any of them was out of date.

fingerprints <- function() {
  files <- c("R/extendr-wrappers.R", "NAMESPACE", list.files("man", full.names = TRUE))
  paste(files, tools::md5sum(files))
}

write_wrappers <- function() {
  engine <- dyn.load(file.path("src", paste0("stipple", .Platform$dynlib.ext)))
  wrappers <- .Call(getNativeSymbolInfo("wrap__make_stipple_wrappers", engine), TRUE, "stipple")
  code <- grep("^[a-z_]+ <- function", strsplit(wrappers, "\n")[[1]], value = TRUE)
  header <- c("# Generated from src/rust/bindings by `make document`. Do not edit.", "")
  writeLines(c(header, code), "R/extendr-wrappers.R")
}

checking <- "--check" %in% commandArgs(trailingOnly = TRUE)
before <- fingerprints()
write_wrappers()
# Other versions of roxygen2 lay the same pages out differently.
if (checking && packageVersion("roxygen2") != read.dcf("DESCRIPTION", "RoxygenNote")[1]) {
  message("man/ and NAMESPACE are not checked: they were written by another version of roxygen2")
} else {
  roxygen2::roxygenise(load_code = "source", clean = !checking)
}
after <- fingerprints()
stale <- unique(sub(" .*", "", c(setdiff(before, after), setdiff(after, before))))
if (checking && length(stale) > 0) {
  stop("these were out of date, and have been written again: ", toString(stale), call. = FALSE)
}
