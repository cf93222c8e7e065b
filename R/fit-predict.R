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

# Pixels along the boundary have their centres outside the window, where a covariate may be undefined.
intensity_on_raster <- function(core, raster, type = NULL) {
  fill_raster(raster, suppressWarnings(intensity_at(core, of_type(raster_centres(raster), type, core))))
}

# At least as fine as the covariates, within reason.
fine_grid_size <- function(core, window) {
  if (is_box(window)) {
    return(box_grid_size(window))
  }
  finest <- covariate_resolution(core, window)
  if (is.mask(window)) rev(window$dim) * ceiling(256 / rev(window$dim)) else pmin(pmax(finest, 256), 2048)
}

# The pixels of the finest image that would cover the window.
covariate_resolution <- function(core, window) {
  steps <- lapply(Filter(is.im, core$recipe$covariates), function(image) c(image$xstep, image$ystep))
  ceiling(region_sides(window) / do.call(pmin, c(list(Inf), unname(steps))) * (1 - 1e-9))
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
  checked <- check_covariates(covariates, "covariates")
  replaced <- intersect(names(core$recipe$covariates), names(checked))
  kept <- setdiff(names(Filter(is_varying, core$recipe$covariates)), replaced)
  for (stray in if (length(kept) > 0) setdiff(names(covariates), c(replaced, reserved_variables))) {
    abort_argument("covariates", "has `", stray, "`, which the model does not use, and lacks ", quote_terms(kept))
  }
  core$recipe$covariates[replaced] <- find_covariates(replaced, checked, emptyenv())
  Map(check_same_projection, list(core$X), core$recipe$covariates[replaced], replaced)
  core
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
                                correction = NULL, dimyx = NULL, eps = NULL, new.coef = NULL) {
  foreign_types <- c("se", "SE", "covariates")
  types <- c("trend", "cif", "lambda", "intensity", "count", foreign_types)
  type <- check_choice(if (!missing(type)) type, types, "type")
  interval <- check_choice(interval, c("none", "confidence", "prediction"))
  reason <- unusual_argument(list(...), list(ignore.hardcore = FALSE, rule.pix = "sample"), c("check", "repair")) %||%
    first_reason("this kind of prediction" = interval == "prediction" || type %in% foreign_types)
  if (!is.null(reason)) {
    object <- spatstat_view(object, reason)
    return(hand_over(stats::predict, reason))
  }
  root <- if (check_flag(se) || interval != "none") trend_root(object)
  core <- core_for_prediction(altered_core(object, new.coef, covariates), type, X, correction, !is.null(root))
  form <- list(se = se, level = if (interval != "none") check_confidence(level))
  if (type == "count") {
    return(prediction(predict_counts(core, window %||% region_of(core$X), root), form))
  }
  if (!is.null(locations) && !inherits(locations, "owin")) {
    return(prediction(predict_points(core, omitting_own(check_locations(locations, core), core$given), root), form))
  }
  mask <- prediction_mask(locations %||% window %||% planar_window(core), ngrid %||% dimyx, eps)
  predict_images(core, mask, root, form)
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
  pixel_grid(check_window(window, "window"), list(dimyx = dimyx, eps = eps))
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
  count <- function(region) {
    raster <- new_raster(region, fine_grid_size(core, region))
    areas <- rep_len(raster$shares, prod(raster$size))[raster$touched] * raster$cell
    of_each <- function(type) {
      points <- of_type(raster_centres(raster), type, core)
      design <- model_design(core, points)
      lambda <- if (isTRUE(core$is_mean)) rows_of(intensity_at(core, points), design$rows)
      masses <- (lambda %||% design_intensity(design, core$coefficients)) * rows_of(areas, design$rows)
      c(sum(masses), sum(areas) - sum(rows_of(areas, design$rows)), crossprod(masses, design$matrix))
    }
    totals <- Reduce(`+`, lapply(levels(core$X$marks) %||% list(NULL), of_each))
    if (totals[2] > 0.002 * sum(areas)) {
      warn_argument("window", "has a part in which a covariate is NA, and the count leaves that out")
    }
    c(totals[1], if (is.null(root)) NA else sqrt(sum((totals[-(1:2)] %*% root)^2)))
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
  as_image <- function(values) mask_image(mask, values, unitname(core$X))
  for_type <- function(type) {
    found <- predict_points(core, of_type(pixel_centres(mask), type, core), root)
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
    return(ask_view(intensity, X, "the determinantal approximation", ..., approx = "DPP"))
  }
  if (!is.stationary(X)) {
    return(stats::predict(X, ..., type = "intensity"))
  }
  lambda <- constant_intensity(core_for_prediction(trend_core(X), "intensity", NULL, NULL, FALSE))
  if (is.poisson(X) && "marks" %in% all.vars(stats::formula(X))) parameters(X)$trend else lambda
}
