# The fitted intensity at points, on pixels and over regions.

# `points` has `x`, `y` and, for a multitype model, `marks`.
intensity_at <- function(core, points) {
  predict_points(core, points, NULL)$estimate
}

# The intensity of a stationary model, for each type if it has any.
constant_intensity <- function(core) {
  types <- levels(core$X$marks)
  origin <- numeric(max(1, length(types)))
  points <- c(list(x = origin, y = origin), if (!is.null(types)) list(marks = factor(types, types)))
  stats::setNames(intensity_at(core, points), types)
}

of_type <- function(points, type, core) {
  if (is.null(type)) points else c(points, list(marks = factor(rep(type, length(points$x)), levels(core$X$marks))))
}

# The trend with other coefficients, or with some of its covariates replaced.
altered_core <- function(fit, new.coef = NULL, covariates = NULL) {
  core <- trend_core(fit)
  if (!is.null(new.coef)) {
    labels <- names(core$coefficients)
    new.coef <- without_kernel(new.coef, core_of(fit)$estimates, length(labels))
    if (!is.numeric(new.coef) || length(new.coef) != length(labels)) {
      refuse_value(new.coef, "new.coef", paste("a vector of", length(labels), "coefficients"))
    }
    core$coefficients[] <- if (setequal(names(new.coef), labels)) new.coef[labels] else new.coef
  }
  if (is.null(covariates)) core else with_new_covariates(core, covariates)
}

# The coefficients of a two-step model's full likelihood end with the `estimates` of its other parameters.
without_kernel <- function(new.coef, estimates, size) {
  if (length(estimates) == 0 || length(new.coef) != size + length(estimates)) {
    return(new.coef)
  }
  if (!isTRUE(all(new.coef[size + seq_along(estimates)] == estimates))) {
    abort_argument(
      "new.coef", "can change only the trend, and must leave ", quote_terms(names(estimates)), " as fitted"
    )
  }
  new.coef[seq_len(size)]
}

#' @rdname fit-methods
#' @export
predict.stipple_ppm <- function(object, window = NULL, ngrid = NULL, locations = NULL, covariates = NULL,
                                type = c("trend", "cif", "intensity", "count"), se = FALSE,
                                interval = c("none", "confidence", "prediction"), level = 0.95, ..., X = NULL,
                                correction = NULL, dimyx = NULL, eps = NULL, new.coef = NULL, newdata = NULL) {
  covariates <- either_covariates(covariates, newdata, list(...)[["data"]])
  foreign_types <- c("se", "SE", "covariates")
  types <- c("trend", "cif", "lambda", "intensity", "count", foreign_types)
  type <- check_choice(if (!missing(type)) type, types, "type")
  interval <- check_choice(interval, c("none", "confidence", "prediction"))
  usual <- list(ignore.hardcore = FALSE, rule.pix = "sample")
  reason <- unusual_argument(list(...), usual, c("check", "repair", "data")) %||%
    first_reason("this kind of prediction" = interval == "prediction" || type %in% foreign_types)
  if (!is.null(reason)) {
    return(hand_over(stats::predict, reason))
  }
  root <- if (check_flag(se) || interval != "none") trend_root(object)
  core <- core_for_prediction(altered_core(object, new.coef, covariates), type, X, correction, !is.null(root))
  form <- list(se = se, level = if (interval != "none") check_confidence(level))
  if (type == "count") {
    return(prediction(predict_counts(core, window %||% region_of(core$X), root), form))
  }
  locations <- grid_of_locations(locations, core, window)
  if (!is.null(locations) && !inherits(locations, "owin")) {
    points <- omitting_own(check_locations(locations, core), core$given)
    found <- predict_points(core, points, root)
    warn_of_unknown_trend(core, points, found$estimate, NULL, "is NA")
    return(prediction(found, form))
  }
  region <- locations %||% window
  mask <- prediction_mask(region %||% planar_window(core), ngrid %||% dimyx, eps)
  without_known_gaps(predict_images(core, mask, root, form), core, is_changed = !is.null(region %||% covariates))
}

# Left unread, any of the three names would give the fitted prediction in place of the one that was asked for.
either_covariates <- function(covariates, newdata, data = NULL) {
  given <- Filter(Negate(is.null), list(covariates = covariates, newdata = newdata, data = data))
  if (length(given) > 1) {
    abort_argument(names(given)[2], "is another name for `", names(given)[1], "`. Give only one of them")
  }
  covariates %||% newdata %||% data
}

# An image or a raster stands for those of its pixels that have a value, and are in any `window`.
grid_of_locations <- function(locations, core, window = NULL) {
  if (is_map_raster(locations)) {
    locations <- raster_layers(locations, "locations")[[1]]
  }
  if (!is.im(locations)) {
    return(locations)
  }
  check_same_projection(core$X, locations, "locations")
  mask <- as.owin(locations)
  if (!is.null(window)) {
    mask <- clip_mask(mask, check_window(window, "window"))
  }
  with_projection(mask, projection_of(locations))
}

# The fit has already warned of the gaps in its own covariates and window.
without_known_gaps <- function(code, core, is_changed) {
  if (isTRUE(core$has_gaps) && !is_changed) suppressWarnings(code, classes = "stipple_gaps") else code
}

planar_window <- function(core) {
  if (!is.ppp(core$X)) {
    abort_argument(
      "object", "is a fit in a box, which has no images or measures. Use `predict(locations =)`"
    )
  }
  Window(core$X)
}

# The three intensities of a Poisson model are the same. For a Gibbs model, the fit is made `given` a pattern,
# or marked as giving its `mean` intensity.
core_for_prediction <- function(core, type, X, correction, has_errors) {
  if (!is_gibbs_core(core) || type == "trend") {
    return(core)
  }
  if (type %in% c("intensity", "count")) {
    if (has_errors) {
      abort_argument("se", "is not available for the approximate intensity of a Gibbs model, and nor is `interval`")
    }
    return(replace(existing_core(core), "is_mean", TRUE))
  }
  X <- if (is.null(X)) core$X else with_marks_field(check_any_pattern(X))
  if (!identical(levels(X$marks), levels(core$X$marks)) || dimension_of(X) != dimension_of(core$X)) {
    abort_argument("X", "must have the same types and dimension as the data")
  }
  core$gibbs$correction <- check_gibbs_correction(correction %||% core$correction)
  check_parts_suit(core$gibbs$parts, region_of(X), core$gibbs$correction == "periodic", "correction")
  given_pattern(core, X)
}

check_locations <- function(locations, core) {
  axes <- axes_of(region_of(core$X))
  if (is_map_layer(locations)) {
    rows <- map_points(locations, length(axes), "locations")
    check_same_projection(core$X, rows, "locations")
    locations <- c(rows$axes, list(marks = rows$other[["marks"]]))
  }
  if (is_box_pattern(locations)) {
    locations <- sites_of(with_marks_field(locations))
  }
  points <- if (is.list(locations)) sapply(axes, function(axis) locations[[axis]], simplify = FALSE)
  is_sound <- function(values) is.numeric(values) && length(values) == length(points$x) && all(is.finite(values))
  if (is.null(points) || !all(vapply(points, is_sound, NA))) {
    refuse_value(locations, "locations", paste("a pattern, a mask, or a list of finite coordinates", quote_terms(axes)))
  }
  with_location_marks(lapply(points, as.double), locations[["marks"]], core)
}

with_location_marks <- function(points, marks, core) {
  is_typed <- "marks" %in% all.vars(core$trend) || !is.null(core$given) || isTRUE(core$is_mean)
  if (is.null(core$X$marks) || (is.null(marks) && !is_typed)) {
    return(points)
  }
  points$marks <- factor(marks, levels(core$X$marks))
  if (length(points$marks) != length(points$x) || anyNA(points$marks)) {
    abort_argument("locations", "must have `marks`, each one of ", quote_words(levels(core$X$marks)))
  }
  points
}

prediction_mask <- function(window, dimyx, eps) {
  window <- check_window(window, "window")
  with_projection(pixel_grid(window, list(dimyx = dimyx, eps = eps)), projection_of(window))
}

fitted_image <- function(values, mask, core) {
  with_projection(mask_image(mask, values, unitname(core$X)), projection_of(core$X) %||% projection_of(mask))
}

# The `estimate` and, given the `root` of the coefficients' variance, its `se`.
predict_points <- function(core, points, root) {
  if (isTRUE(core$is_mean)) {
    return(list(estimate = gibbs_intensity_at(replace(core, "is_mean", FALSE), points)))
  }
  design <- model_design(core, points)
  estimate <- design_intensity(design, core$coefficients)
  se <- if (!is.null(root)) estimate * sqrt(unname(rowSums((design$matrix %*% root)^2)))
  list(estimate = in_all_rows(estimate, design$rows), se = if (!is.null(se)) in_all_rows(se, design$rows))
}

# The mean number of points of all types in a window, or in each tile of a tessellation.
predict_counts <- function(core, window, root) {
  regions <- if (inherits(window, "tess")) spatstat.geom::tiles(window) else list(check_region(window, "window"))
  mean_intensity <- function(points, design) rows_of(intensity_at(core, points), design$rows)
  count <- function(region) {
    integrals <- trend_integrals(core, region, if (isTRUE(core$is_mean)) mean_intensity)
    c(integrals$count, if (is.null(root)) NA else sqrt(sum((integrals$total %*% root)^2)))
  }
  counts <- vapply(regions, count, numeric(2))
  list(estimate = counts[1, ], se = counts[2, ])
}

# Puts the results in the shape that the user's `form` asks for. `wrap` finishes one vector of values.
prediction <- function(found, form, wrap = identity, bind = function(limits) drop(do.call(cbind, limits))) {
  result <- if (is.null(form$level)) {
    list(estimate = wrap(found$estimate))
  } else {
    tails <- c(1 - form$level, 1 + form$level) / 2
    limits <- lapply(stats::qnorm(tails), function(z) wrap(found$estimate + z * found$se))
    list(confidence = bind(stats::setNames(limits, paste0(signif(100 * tails, 3), "%"))))
  }
  if (form$se) c(result, list(se = wrap(found$se))) else result[[1]]
}

predict_images <- function(core, mask, root, form) {
  as_image <- function(values) fitted_image(values, mask, core)
  for_type <- function(type) {
    points <- of_type(pixel_centres(mask), type, core)
    found <- predict_points(core, points, root)
    warn_of_unknown_trend(core, points, found$estimate, rep(1, length(points$x)), "is NA")
    prediction(found, form, as_image, spatstat.geom::as.solist)
  }
  if (is.null(core$X$marks)) {
    return(for_type(NULL))
  }
  by_type <- sapply(levels(core$X$marks), for_type, simplify = FALSE)
  gather <- function(results) spatstat.geom::as.solist(results, demote = TRUE)
  of_part <- function(part) gather(lapply(by_type, `[[`, part))
  if (form$se) sapply(names(by_type[[1]]), of_part, simplify = FALSE) else gather(by_type)
}

#' @rdname fit-methods
#' @export
intensity.stipple_ppm <- function(X, ..., approx = "Poisson") {
  if (is_gibbs_fit(X) && check_choice(approx, c("Poisson", "DPP")) == "DPP") {
    return(hand_over(intensity, "the determinantal approximation"))
  }
  if (!is.stationary(X)) {
    return(stats::predict(X, ..., type = "intensity"))
  }
  lambda <- constant_intensity(core_for_prediction(trend_core(X), "intensity", NULL, NULL, FALSE))
  if (is.poisson(X) && "marks" %in% all.vars(stats::formula(X))) parameters(X)$trend else lambda
}
