# Fits that an earlier release saved.

# Before format 3, a term could keep a summary such as `max(z)`, and the `data` could hold terra's objects, which
# do not survive saving. The mended recipe is made once, and kept in the fit's cache.
migrated_core <- function(core) {
  if (!is.null(core$recipe)) {
    core$cache$recipe <- core$cache$recipe %||% relearnt_recipe(core)
    core$recipe <- core$cache$recipe
  }
  lost <- names(Filter(is_terra, if (!is.data.frame(core$data)) core$data))
  if (length(lost) > 0) {
    converted <- core$recipe$covariates
    core$data <- c(core$data[!names(core$data) %in% lost], converted[names(converted) %in% lost])
  }
  replace(core, "format", fit_format)
}

relearnt_recipe <- function(core) {
  recipe <- core$recipe
  if (!any(vapply(as.list(attr(recipe$terms, "predvars"))[-1], is.call, NA))) {
    return(recipe)
  }
  attr(recipe$terms, "predvars") <- NULL
  found <- suppressWarnings(frame_at(replace(recipe, "levels", list(NULL)), scheme_points(quadrature_of(core))))
  learn_terms(recipe, found)
}
