# The fitted intensity at points, on pixels and over regions, and the residuals.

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
  steps <- lapply(Filter(is.im, core$recipe$covariates), function(image) c(image$xstep, image$ystep))
  finest <- ceiling(region_sides(window) / do.call(pmin, c(list(Inf), unname(steps))) * (1 - 1e-9))
  if (is.mask(window)) rev(window$dim) * ceiling(256 / rev(window$dim)) else pmin(pmax(finest, 256), 2048)
}

# The trend with other coefficients, or with some of its covariates replaced.
altered_core <- function(fit, new.coef = NULL, covariates = NULL) {
  core <- trend_core(fit)
  if (!is.null(new.coef)) {
    labels <- names(core$coefficients)
    if (!is.numeric(new.coef) || length(new.coef) != length(labels)) {
      refuse_value(new.coef, "new.coef", paste("a vector of", length(labels), "coefficients"))
    }
    core$coefficients[] <- if (setequal(names(new.coef), labels)) new.coef[labels] else new.coef
  }
  replaced <- intersect(names(core$recipe$covariates), names(check_covariates(covariates, "covariates")))
  kept <- setdiff(names(Filter(is_varying, core$recipe$covariates)), replaced)
  for (stray in if (length(kept) > 0) setdiff(names(covariates), c(replaced, reserved_variables))) {
    abort_argument("covariates", "has `", stray, "`, which the model does not use, and lacks ", quote_terms(kept))
  }
  core$recipe$covariates[replaced] <- find_covariates(replaced, covariates, emptyenv())
  core
}

#' @rdname fit-methods
#' @export
predict.stipple_ppm <- function(object, window = NULL, ngrid = NULL, locations = NULL, covariates = NULL,
                                type = c("trend", "cif", "intensity", "count"), se = FALSE,
                                interval = c("none", "confidence", "prediction"), level = 0.95, ..., dimyx = NULL,
                                eps = NULL, new.coef = NULL) {
  type <- check_choice(if (!missing(type)) type, c("trend", "cif", "lambda", "intensity", "count", "se"), "type")
  interval <- check_choice(interval, c("none", "confidence", "prediction"))
  reason <- unknown_argument(list(...), "check") %||%
    first_reason("this kind of prediction" = interval == "prediction" || type == "se")
  if (!is.null(reason)) {
    object <- spatstat_view(object, reason)
    return(hand_over(stats::predict, reason))
  }
  core <- altered_core(object, new.coef, covariates)
  root <- if (check_flag(se) || interval != "none") variance_root(object)
  form <- list(se = se, level = if (interval != "none") check_confidence(level))
  if (type == "count") {
    return(prediction(predict_counts(core, window %||% Window(core$X), root), form))
  }
  if (!is.null(locations) && !inherits(locations, "owin")) {
    return(prediction(predict_points(core, check_locations(locations, core), root), form))
  }
  mask <- prediction_mask(locations %||% window %||% Window(core$X), ngrid %||% dimyx, eps)
  predict_images(core, mask, root, form)
}

check_locations <- function(locations, core) {
  points <- if (is.list(locations)) list(x = locations[["x"]], y = locations[["y"]])
  is_sound <- function(values) is.numeric(values) && length(values) == length(points$x) && all(is.finite(values))
  if (!is_sound(points$x) || !is_sound(points$y)) {
    refuse_value(locations, "locations", "a pattern, a mask, or a list of finite coordinates `x` and `y`")
  }
  with_location_marks(lapply(points, as.double), locations[["marks"]], core)
}

with_location_marks <- function(points, marks, core) {
  if (is.null(core$X$marks) || (is.null(marks) && !"marks" %in% all.vars(core$trend))) {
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
  design <- design_at(core$recipe, points)
  estimate <- design_intensity(design, core$coefficients)
  se <- if (!is.null(root)) estimate * sqrt(unname(rowSums((design$matrix %*% root)^2)))
  list(estimate = in_all_rows(estimate, design$rows), se = if (!is.null(se)) in_all_rows(se, design$rows))
}

# The mean number of points of all types in a window, or in each tile of a tessellation.
predict_counts <- function(core, window, root) {
  regions <- if (inherits(window, "tess")) spatstat.geom::tiles(window) else list(check_window(window, "window"))
  count <- function(region) {
    raster <- new_raster(region, fine_grid_size(core, region))
    areas <- rep_len(raster$shares, prod(raster$size))[raster$touched] * raster$cell
    of_each <- function(type) {
      design <- design_at(core$recipe, of_type(raster_centres(raster), type, core))
      masses <- design_intensity(design, core$coefficients) * rows_of(areas, design$rows)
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
fitted.stipple_ppm <- function(object, ..., type = "lambda", dataonly = FALSE, new.coef = NULL, leaveoneout = FALSE,
                               drop = FALSE) {
  reason <- unknown_argument(list(...), "check") %||%
    first_reason("this kind of fitted value" = identical(type, "link"))
  if (!is.null(reason)) {
    object <- spatstat_view(object, reason)
    return(hand_over(stats::fitted, reason))
  }
  check_choice(type, c("lambda", "cif", "trend"))
  core <- altered_core(object, new.coef)
  rows <- if (any(check_flag(dataonly), check_flag(leaveoneout))) seq_len(npoints(core$X))
  found <- predict_points(core, scheme_points(quadrature_of(core)), if (leaveoneout) core$variance_root)
  # One Newton step takes the point out of the fit.
  values <- if (leaveoneout) found$estimate * exp(-(found$se / found$estimate)^2) else found$estimate
  rows_of(rows_of(values, rows), if (check_flag(drop) && !is.null(core$used)) rows_of(core$used, rows))
}

#' @rdname fit-methods
#' @export
residuals.stipple_ppm <- function(object, type = "raw", ..., drop = FALSE, new.coef = NULL) {
  reason <- unknown_argument(list(...), "check")
  if (!is.null(reason)) {
    object <- spatstat_view(object, reason)
    return(hand_over(stats::residuals, reason))
  }
  type <- check_choice(if (identical(type, "Pearson")) "pearson" else type, names(residual_names), "type")
  core <- altered_core(object, new.coef)
  scheme <- quadrature_of(core)
  design <- design_at(core$recipe, scheme_points(scheme))
  among <- if (check_flag(drop) && !is.null(core$used)) rows_of(core$used, design$rows)
  rows <- narrow_rows(design$rows, among)
  scheme <- if (is.null(rows)) scheme else scheme_part(scheme, rows)
  lambda <- rows_of(design_intensity(design, core$coefficients), among)
  weights <- switch(type,
    raw = rep(1, length(lambda)),
    inverse = 1 / lambda,
    pearson = 1 / sqrt(lambda),
    score = rows_of(design$matrix, among)
  )
  density <- replace(-lambda * weights, lambda == 0, 0)
  measure <- spatstat.model::msr(scheme, rows_of(weights, seq_len(npoints(scheme$data))), density)
  structure(measure, type = type, typename = residual_names[[type]])
}

residual_names <- c(
  raw = "raw residuals", inverse = "inverse-lambda residuals", pearson = "Pearson residuals", score = "score residuals"
)

#' @rdname fit-methods
#' @export
intensity.stipple_ppm <- function(X, ...) {
  if (!is.stationary(X)) {
    return(stats::predict(X, ...))
  }
  if ("marks" %in% all.vars(stats::formula(X))) parameters(X)$trend else constant_intensity(trend_core(X))
}

#' @export
model.matrix.stipple_ppm <- function(object, ..., keepNA = TRUE) {
  reason <- unknown_argument(list(...))
  if (!is.null(reason)) {
    object <- spatstat_view(object, reason)
    return(hand_over(stats::model.matrix, reason))
  }
  core <- trend_core(object)
  design <- design_at(core$recipe, scheme_points(quadrature_of(core)))
  if (check_flag(keepNA)) in_all_rows(design$matrix, design$rows) else design$matrix
}
