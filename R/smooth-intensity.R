# The intensity at the points of a pattern, from whatever the user gave for it.

# The reason to hand over a call whose `...` asks more of the kernel estimate than we have.
unknown_smoothing <- function(dots, known = character()) {
  unknown_setting(dots, c("edge", "diggle", "kernel", known))
}

is_model <- function(value) {
  inherits(value, c("ppm", "kppm", "dppm", "slrm"))
}

# Returns the engine's description of the intensity for this pattern (`here`) and, where there is
# one, for any pattern in its window (`anywhere`). `fixed` says that it does not adapt to the data.
settle_intensity <- function(X, lambda, reciplambda, update, leaveoneout, smoothing = list(), name = "lambda") {
  update <- check_flag(update)
  leaveoneout <- check_flag(leaveoneout)
  lambda <- image_from(lambda, name)
  if (!is.null(reciplambda)) {
    values <- values_at_points(reciplambda, X, "reciplambda")
    check_at_points(values, is.finite(values) & values >= 0, "reciplambda", "finite, non-negative number")
    return(list(here = list(reciprocals = values), fixed = TRUE))
  }
  if (is.null(lambda)) {
    return(kernel_intensity(X, smoothing, leaveoneout))
  }
  source <- if (is_model(lambda)) fitted_intensity(lambda, X, update, leaveoneout) else lambda
  values <- values_at_points(source, X, name)
  check_at_points(values, is.finite(values) & values > 1e-150, name, "positive, finite number")
  list(
    here = list(reciprocals = 1 / values),
    anywhere = if (is.im(lambda)) list(image = image_spec(lambda)),
    fixed = !(is_model(lambda) && update)
  )
}

check_at_points <- function(values, valid, name, wanted) {
  if (!all(valid)) {
    first <- which(!valid)[1]
    abort_argument(
      name, "must be a ", wanted, " at every point. It fails at ", sum(!valid),
      " of them, and is ", values[first], " at point ", first
    )
  }
}

values_at_points <- function(source, X, name) {
  source <- image_from(source, name)
  if (is.im(source)) {
    check_same_projection(X, source, name)
    return(image_at_points(check_image(source, name), X, name))
  }
  if (!is.function(source) && !is.numeric(source)) {
    refuse_value(source, name, "a numeric vector, a pixel image, a function or a fitted model")
  }
  if (npoints(X) == 0) {
    return(numeric(0))
  }
  if (is.function(source)) vectorised_values(source, list(X$x, X$y), name) else one_per_point(source, npoints(X), name)
}

image_at_points <- function(image, X, name) {
  found <- run_job(start_image_lookup, list(image = image_spec(image), points = points_spec(X)))
  if (found$far > 0 && !anyNA(found$values)) {
    warn_argument(name, "has no value near ", found$far, " point(s), which take that of the nearest pixel")
  }
  # On the edge between two pixels, `image[X]` takes the other one than `ppm()` and the engine do.
  # spatstat's summary functions follow `image[X]`.
  direct <- spatstat.geom::lookup.im(image, X$x, X$y, naok = TRUE)
  ifelse(is.na(direct), found$values, direct)
}

# Returns values at the points, or an image.
fitted_intensity <- function(model, X, update, leaveoneout) {
  if (npoints(X) == 0) {
    return(numeric(0))
  }
  if (update) {
    model <- refit(model, X)
  }
  if (inherits(model, "slrm")) {
    return(stats::predict(model, type = "intensity"))
  }
  if (!identical(points_spec(response(model)), points_spec(X))) {
    return(stats::predict(model, locations = X))
  }
  stats::fitted(model, dataonly = TRUE, leaveoneout = leaveoneout)
}

refit <- function(model, X) {
  if (is_own_fit(model)) {
    # Only the trend gives the intensity.
    return(without_cautions(stats::update(trend_fit(model), X)))
  }
  if (!inherits(model, "slrm")) {
    return(stats::update(model, X))
  }
  # A spatial logistic regression takes new data only through its formula.
  scope <- list2env(list(refitted_pattern = X), parent = environment(stats::formula(model)))
  stats::update(model, refitted_pattern ~ ., env = scope)
}

# `smoothing` is a list that may hold `sigma`, `varcov`, `adjust`, `kernel`, `edge` and `diggle`.
# `values` is the estimate at the points, if it is already known.
kernel_intensity <- function(X, smoothing, leaveoneout, values = NULL) {
  adapts <- is.function(smoothing[["sigma"]])
  if (adapts && npoints(X) < 2) {
    return(list(here = list(reciprocals = rep(1, npoints(X))), fixed = FALSE))
  }
  smoothing <- smoothing[names(smoothing) %in% c("sigma", "varcov", "adjust", "kernel", "edge", "diggle")]
  spread <- if (is.null(values)) {
    settle_spread(X, smoothing[["sigma"]], smoothing[["varcov"]], smoothing[["adjust"]] %||% 1)
  } else {
    settle_spread(X, attr(values, "sigma"), attr(values, "varcov"), 1)
  }
  if (spread$is_flat || !identical(smoothing[["kernel"]] %||% "gaussian", "gaussian")) {
    smoothing[c("sigma", "varcov", "adjust")] <- list(spread$sigma, spread$varcov, 1)
    values <- values %||% do.call(density_ppp, c(list(X, at = "points", leaveoneout = leaveoneout), smoothing))
    return(list(here = list(reciprocals = reciprocals_of_estimate(values)), fixed = FALSE))
  }
  edge <- if (check_flag(smoothing[["diggle"]] %||% FALSE, "diggle")) "diggle" else "uniform"
  spec <- list(kernel = list(
    covariance = spread$covariance, leave_one_out = leaveoneout,
    edge = if (check_flag(smoothing[["edge"]] %||% TRUE, "edge")) edge else "none"
  ))
  list(here = spec, anywhere = if (!adapts) spec, fixed = FALSE)
}

# A lone point is in no pair, so its weight does not matter.
reciprocals_of_estimate <- function(values) {
  if (length(values) < 2) {
    return(rep(1, length(values)))
  }
  if (any(values <= 0)) {
    abort_argument(
      "sigma", "is too small: the kernel estimate of the intensity is zero at ", sum(values <= 0),
      " isolated point(s). Use a larger bandwidth, or `leaveoneout = FALSE`"
    )
  }
  1 / as.vector(values)
}
