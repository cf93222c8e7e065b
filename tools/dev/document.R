# Writes the generated files: the R wrappers of the engine, NAMESPACE and man/.
# Run it from the top of the package, after the engine has been built in src/.

engine <- dyn.load(file.path("src", paste0("stipple", .Platform$dynlib.ext)))
wrappers <- .Call(getNativeSymbolInfo("wrap__make_stipple_wrappers", engine), TRUE, "stipple")
code <- grep("^[a-z_]+ <- function", strsplit(wrappers, "\n")[[1]], value = TRUE)
writeLines(c("# Generated from src/rust/bindings by `make document`. Do not edit.", "", code), "R/extendr-wrappers.R")
roxygen2::roxygenise(load_code = "source", clean = TRUE)
