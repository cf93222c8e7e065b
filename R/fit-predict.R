# The fitted intensity at points, on pixels and over regions.

# `points` has `x`, `y` and, for a multitype model, `marks`.
intensity_at <- function(record, points) {
  predict_points(record, points, NULL)$estimate
}

# The intensity of a stationary model, for each type if it has any.
constant_intensity <- function(record) {
  types <- levels(record$data$X$marks)
  origin <- numeric(max(1, length(types)))
  points <- c(list(x = origin, y = origin), if (!is.null(types)) list(marks = factor(types, types)))
  stats::setNames(intensity_at(record, points), types)
}

of_type <- function(points, type, record) {
  types <- levels(record$data$X$marks)
  if (is.null(type)) points else c(points, list(marks = factor(rep(type, length(points$x)), types)))
}

# The trend with other coefficients, or with some of its covariates replaced.
altered_record <- function(fit, new.coef = NULL, covariates = NULL) {
  record <- trend_record(fit)
  if (!is.null(new.coef)) {
    labels <- names(record$estimate$coefficients)
    new.coef <- without_kernel(new.coef, record_of(fit)$estimate$parameters, length(labels))
    if (!is.numeric(new.coef) || length(new.coef) != length(labels)) {
      refuse_value(new.coef, "new.coef", paste("a vector of", length(labels), "coefficients"))
    }
    record$estimate$coefficients[] <- if (setequal(names(new.coef), labels)) new.coef[labels] else new.coef
  }
  if (is.null(covariates)) record else with_new_covariates(record, covariates)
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

#' Predict from a fitted model
#'
#' The fitted trend, conditional intensity or intensity, as an image or at points, or the expected number of points in
#' a region. `intensity()` gives a number for a stationary model, and otherwise an image.
#'
#' The intensity of a Gibbs model has no closed form. Its `"intensity"` and `"count"` use the Poisson-saddlepoint
#' approximation, which is within a few percent for mild interactions, and can be out by a quarter for strong ones.
#' Counts integrate the trend as [fit-simulate] describes.
#'
#' @section New places and covariates:
#' A new covariate must be of the fitted kind. Labels are matched by name, in any order, and labels that are numbers
#' may stand for numbers. Anything else is an error. Where a covariate is `NA`, or has a level that was not fitted, the
#' prediction is `NA` and no point is simulated, and a warning of class `stipple_gaps` gives the share and the cause.
#' Images keep the projection of the data, and [asRaster()] takes them to terra.
#'
#' @param object A fit from [ppm()], [kppm()] or [dppm()].
#' @param window The window in which to predict, by default that of the data. For a `"count"` it may be a tessellation.
#' @param ngrid,dimyx,eps One or two numbers: how many pixels there are along `y` and `x`, or for `eps` their size.
#' @param locations Where to predict: a pattern, points from sf or terra, a list with `x`, `y` and any `marks`, or a
#'   mask. An image or a raster stands for its pixels that have a value and are in any `window`.
#' @param covariates,newdata A named list, a raster with named layers, or a data frame, that replaces some of the
#'   covariates. `data` is a third name for it.
#' @param type A string: the `"trend"`, the conditional intensity `"cif"`, the `"intensity"`, or the expected `"count"`
#'   in the window. The first three differ only for a Gibbs model.
#' @param se Logical: whether to give standard errors too, by the delta method.
#' @param interval A string: `"confidence"` gives the estimate plus and minus a multiple of its standard
#'   error. `"prediction"` hands the call over.
#' @param level A number between 0 and 1: the coverage of the interval.
#' @param ... Other arguments hand the call over to spatstat: see [stipple-package].
#' @param X For `intensity()`, a fit. For `predict()`, the pattern on which a `"cif"` is conditional, by default the
#'   data.
#' @param correction A string: the edge correction of a `"cif"`, by default that of the fit.
#' @param new.coef A numeric vector that replaces the coefficients.
#' @param approx A string: `"Poisson"` for the saddlepoint. `"DPP"` hands the call over.
#' @return An image, a list with one for each type, or a vector. With `se`, a list of the `estimate` and its `se`.
#' @references
#' Baddeley, A. and Nair, G. (2012). Fast approximation of the intensity of Gibbs point processes. *Electronic Journal
#' of Statistics* 6, 1155-1169.
#' @examples
#' fit <- ppm(bei ~ elev + grad, data = bei.extra)
#' plot(predict(fit))
#' predict(fit, type = "count", window = square(100), se = TRUE)
#' @name fit-predict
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
  record <- record_for_prediction(altered_record(object, new.coef, covariates), type, X, correction, !is.null(root))
  form <- list(se = se, level = if (interval != "none") check_confidence(level))
  if (type == "count") {
    return(prediction(predict_counts(record, window %||% region_of(record$data$X), root), form))
  }
  locations <- grid_of_locations(locations, record, window)
  if (!is.null(locations) && !inherits(locations, "owin")) {
    points <- omitting_own(check_locations(locations, record), record$prediction$given)
    found <- predict_points(record, points, root)
    warn_of_unknown_trend(record, points, found$estimate, NULL, "is NA")
    return(prediction(found, form))
  }
  region <- locations %||% window
  mask <- prediction_mask(region %||% planar_window(record), ngrid %||% dimyx, eps)
  without_known_gaps(predict_images(record, mask, root, form), record, is_changed = !is.null(region %||% covariates))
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
grid_of_locations <- function(locations, record, window = NULL) {
  if (is_map_raster(locations)) {
    locations <- raster_layers(locations, "locations")[[1]]
  }
  if (!is.im(locations)) {
    return(locations)
  }
  check_same_projection(record$data$X, locations, "locations")
  mask <- as.owin(locations)
  if (!is.null(window)) {
    mask <- clip_mask(mask, check_window(window, "window"))
  }
  with_projection(mask, projection_of(locations))
}

# The fit has already warned of the gaps in its own covariates and window.
without_known_gaps <- function(code, record, is_changed) {
  if (isTRUE(record$quadrature$has_gaps) && !is_changed) suppressWarnings(code, classes = "stipple_gaps") else code
}

planar_window <- function(record) {
  if (!is.ppp(record$data$X)) {
    abort_argument(
      "object", "is a fit in a box, which has no images or measures. Use `predict(locations =)`"
    )
  }
  Window(record$data$X)
}

# The three intensities of a Poisson model are the same. For a Gibbs model, the fit is made `given` a pattern,
# or marked as giving its `mean` intensity.
record_for_prediction <- function(record, type, X, correction, has_errors) {
  if (!is_gibbs_record(record) || type == "trend") {
    return(record)
  }
  if (type %in% c("intensity", "count")) {
    if (has_errors) {
      abort_argument("se", "is not available for the approximate intensity of a Gibbs model, and nor is `interval`")
    }
    return(with_mean_intensity(existing_record(record)))
  }
  X <- if (is.null(X)) record$data$X else with_marks_field(check_any_pattern(X))
  if (!identical(levels(X$marks), levels(record$data$X$marks)) || dimension_of(X) != dimension_of(record$data$X)) {
    abort_argument("X", "must have the same types and dimension as the data")
  }
  record$interaction$correction <- check_gibbs_correction(correction %||% record$settings$correction)
  check_parts_suit(record$interaction$parts, region_of(X), record$interaction$correction == "periodic", "correction")
  given_pattern(record, X)
}

with_mean_intensity <- function(record, is_mean = TRUE) {
  record$prediction$is_mean <- is_mean
  record
}

check_locations <- function(locations, record) {
  axes <- axes_of(region_of(record$data$X))
  if (is_map_layer(locations)) {
    rows <- map_points(locations, length(axes), "locations")
    check_same_projection(record$data$X, rows, "locations")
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
  with_location_marks(lapply(points, as.double), locations[["marks"]], record)
}

with_location_marks <- function(points, marks, record) {
  uses_interaction <- !is.null(record$prediction$given) || isTRUE(record$prediction$is_mean)
  is_typed <- uses_interaction || "marks" %in% all.vars(record$trend$formula)
  if (is.null(record$data$X$marks) || (is.null(marks) && !is_typed)) {
    return(points)
  }
  points$marks <- factor(marks, levels(record$data$X$marks))
  if (length(points$marks) != length(points$x) || anyNA(points$marks)) {
    abort_argument("locations", "must have `marks`, each one of ", quote_words(levels(record$data$X$marks)))
  }
  points
}

prediction_mask <- function(window, dimyx, eps) {
  window <- check_window(window, "window")
  with_projection(pixel_grid(window, list(dimyx = dimyx, eps = eps)), projection_of(window))
}

fitted_image <- function(values, mask, record) {
  X <- record$data$X
  with_projection(mask_image(mask, values, unitname(X)), projection_of(X) %||% projection_of(mask))
}

# The `estimate` and, given the `root` of the coefficients' variance, its `se`.
predict_points <- function(record, points, root) {
  if (isTRUE(record$prediction$is_mean)) {
    return(list(estimate = gibbs_intensity_at(with_mean_intensity(record, FALSE), points)))
  }
  design <- model_design(record, points)
  estimate <- design_intensity(design, record$estimate$coefficients)
  se <- if (!is.null(root)) estimate * sqrt(unname(rowSums((design$matrix %*% root)^2)))
  list(estimate = in_all_rows(estimate, design$rows), se = if (!is.null(se)) in_all_rows(se, design$rows))
}

# The mean number of points of all types in a window, or in each tile of a tessellation.
predict_counts <- function(record, window, root) {
  regions <- if (inherits(window, "tess")) spatstat.geom::tiles(window) else list(check_region(window, "window"))
  mean_intensity <- function(points, design) rows_of(intensity_at(record, points), design$rows)
  count <- function(region) {
    integrals <- trend_integrals(record, region, if (isTRUE(record$prediction$is_mean)) mean_intensity)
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

predict_images <- function(record, mask, root, form) {
  as_image <- function(values) fitted_image(values, mask, record)
  for_type <- function(type) {
    points <- of_type(pixel_centres(mask), type, record)
    found <- predict_points(record, points, root)
    warn_of_unknown_trend(record, points, found$estimate, rep(1, length(points$x)), "is NA")
    prediction(found, form, as_image, spatstat.geom::as.solist)
  }
  if (is.null(record$data$X$marks)) {
    return(for_type(NULL))
  }
  by_type <- sapply(levels(record$data$X$marks), for_type, simplify = FALSE)
  gather <- function(results) spatstat.geom::as.solist(results, demote = TRUE)
  of_part <- function(part) gather(lapply(by_type, `[[`, part))
  if (form$se) sapply(names(by_type[[1]]), of_part, simplify = FALSE) else gather(by_type)
}

#' @rdname fit-predict
#' @export
intensity.stipple_ppm <- function(X, ..., approx = "Poisson") {
  if (is_gibbs_fit(X) && check_choice(approx, c("Poisson", "DPP")) == "DPP") {
    return(hand_over(intensity, "the determinantal approximation"))
  }
  if (!is.stationary(X)) {
    return(stats::predict(X, ..., type = "intensity"))
  }
  lambda <- constant_intensity(record_for_prediction(trend_record(X), "intensity", NULL, NULL, FALSE))
  if (is.poisson(X) && "marks" %in% all.vars(stats::formula(X))) parameters(X)$trend else lambda
}
