# spatstat's documented functions that take a fitted model: generics with a method for one, and those with such an
# argument.
functions_of_models <- function() {
  homes <- paste0("spatstat.", c("model", "explore", "random", "geom"))
  in_home <- function(home) {
    topics <- readRDS(system.file("help", "aliases.rds", package = home))
    intersect(getNamespaceExports(home), names(topics)[!grepl("internal|deprecated", topics)])
  }
  exports <- unlist(lapply(homes, in_home))
  methods <- grep("[.](ppm|kppm|dppm)$", exports, value = TRUE)
  methods <- grep("[.](leverage|influence|summary)[.]", methods, value = TRUE, invert = TRUE)
  registered <- unlist(lapply(homes, function(home) getNamespaceInfo(home, "S3methods")[, 3]))
  has_model <- function(name) {
    is.function(get(name)) && any(c("model", "fit", "object", "fittedmodel") %in% names(formals(get(name))))
  }
  generics <- sub("[.][a-z]+$", "", intersect(methods, registered))
  unique(c(generics, setdiff(methods, registered), Filter(has_model, setdiff(exports, registered))))
}

# Every number in a result, but for those of the fits, windows and records that it carries along.
numbers_in <- function(x) {
  if (inherits(x, c("ppm", "kppm", "dppm"))) {
    c(coef(x), if (inherits(x, "kppm")) x$clustpar)
  } else if (is.im(x)) {
    as.numeric(x$v)
  } else if (is.list(x)) {
    unlist(lapply(unclass(x), numbers_in), use.names = FALSE)
  } else if (is.numeric(x) || is.logical(x)) {
    as.numeric(x)
  }
}
