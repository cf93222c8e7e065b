# Fits that an earlier release saved. Up to format 3, a record was one flat list.

# The result is made once, and kept in the fit's cache.
migrated_record <- function(flat, is_ppm) {
  cache <- flat[["cache"]]
  if (!identical(cache$migrated$format, fit_format)) {
    record <- if (is_ppm) migrated_ppm(flat) else migrated_second_step(flat)
    cache$migrated <- c(record, list(call = flat[["call"]], format = fit_format, deferred = flat[["deferred"]]))
  }
  c(cache$migrated, list(cache = cache))
}

migrated_second_step <- function(flat) {
  estimate <- c(fields_for(second_step_schema$estimate, flat), list(parameters = flat[["estimates"]]))
  # One field, `amount`, held either kappa or the variance.
  names(estimate$model)[names(estimate$model) == "amount"] <- if (isTRUE(flat$model$is_field)) "variance" else "kappa"
  validate_record(new_second_step(flat[["settings"]], estimate), second_step_schema)
}

migrated_ppm <- function(flat) {
  record <- new_record(flat, flat[["recipe"]])
  record$estimate <- fields_for(ppm_schema$estimate, flat)
  record$quadrature <- list(
    scheme = flat[["quadrature"]], border = flat[["border"]] %||% 0, used = flat[["used"]],
    points_used = flat[["points_used"]], has_gaps = isTRUE(flat[["has_gaps"]])
  )
  gibbs <- flat[["gibbs"]]
  if (!is.null(gibbs)) {
    record$interaction <- c(fields_for(ppm_schema$interaction, gibbs), list(object = gibbs[["interaction"]]))
    record$interaction$parts <- migrated_parts(gibbs[["parts"]])
  }
  if (flat[["format"]] < 3) {
    record$trend$data <- without_lost_rasters(record$trend)
    record$trend$recipe <- relearnt_recipe(record)
  }
  validate_record(record, ppm_schema)
}

# Before format 3, the `data` could hold terra's objects, which do not survive saving.
without_lost_rasters <- function(trend) {
  lost <- names(Filter(is_terra, if (!is.data.frame(trend$data)) trend$data))
  if (length(lost) == 0) {
    return(trend$data)
  }
  converted <- trend$recipe$covariates
  c(trend$data[!names(trend$data) %in% lost], converted[names(converted) %in% lost])
}

# Before format 3, a term could keep a summary such as `max(z)`, which would be taken again at new places.
relearnt_recipe <- function(record) {
  recipe <- record$trend$recipe
  if (!any(vapply(as.list(attr(recipe$terms, "predvars"))[-1], is.call, NA))) {
    return(recipe)
  }
  attr(recipe$terms, "predvars") <- NULL
  found <- suppressWarnings(frame_at(replace(recipe, "levels", list(NULL)), scheme_points(quadrature_of(record))))
  learn_terms(recipe, found)
}
