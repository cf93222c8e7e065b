# The intensity at the points of a pattern, from whatever the user gave for it.

# The reason to hand over a call whose `...` asks more of the kernel estimate than we have.
unknown_smoothing <- function(dots, known) {
  if (identical(dots[["kernel"]], "gaussian")) {
    dots[["kernel"]] <- NULL
  }
  unknown_argument(dots, c("edge", "diggle", known))
}

# Returns the engine's description of the intensity for this pattern (`here`) and, where there is
# one, for any pattern in its window (`anywhere`). `fixed` says that it does not adapt to the data.
settle_intensity <- function(X, lambda, reciplambda, update, leaveoneout, smoothing) {
  update <- check_flag(update)
  leaveoneout <- check_flag(leaveoneout)
  if (!is.null(reciplambda)) {
    values <- values_at_points(reciplambda, X, "reciplambda")
    check_at_points(values, is.finite(values) & values >= 0, "reciplambda", "finite, non-negative")
    return(list(here = list(reciprocals = values), fixed = TRUE))
  }
  if (is.null(lambda)) {
    return(kernel_intensity(X, smoothing, leaveoneout))
  }
  is_model <- inherits(lambda, c("ppm", "kppm", "dppm", "slrm"))
  source <- if (is_model) fitted_intensity(lambda, X, update, leaveoneout) else lambda
  values <- values_at_points(source, X, "lambda")
  check_at_points(values, is.finite(values) & values > 1e-150, "lambda", "positive, finite")
  list(
    here = list(reciprocals = 1 / values),
    anywhere = if (is.im(lambda)) list(image = image_spec(lambda)),
    fixed = !(is_model && update)
  )
}

check_at_points <- function(values, valid, name, wanted) {
  if (!all(valid)) {
    first <- which(!valid)[1]
    abort_argument(
      name, "must be a ", wanted, " number at every point. It fails at ", sum(!valid),
      " of them, and is ", values[first], " at point ", first
    )
  }
}

values_at_points <- function(source, X, name) {
  if (is.im(source)) {
    return(image_at_points(check_image(source, name), X, name))
  }
  if (!is.function(source) && !is.numeric(source)) {
    refuse_value(source, name, "a numeric vector, a pixel image, a function or a fitted model")
  }
  if (npoints(X) == 0) {
    return(numeric(0))
  }
  one_per_point(if (is.function(source)) source(X$x, X$y) else source, npoints(X), name)
}

# A single number serves for all points.
one_per_point <- function(values, n, name) {
  if (!(is.numeric(values) || is.logical(values)) || !length(values) %in% c(1, n)) {
    abort_argument(name, "must give one number for each of ", n, " points, not ", describe_value(values))
  }
  rep_len(as.double(values), n)
}

image_at_points <- function(image, X, name) {
  found <- run_job(start_image_lookup, list(image = image_spec(image), points = points_spec(X)))
  if (found$far > 0 && !anyNA(found$values)) {
    warn_argument(name, "has no value near ", found$far, " point(s), which take that of the nearest pixel")
  }
  found$values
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
  if (!identical(points_spec(spatstat.model::response(model)), points_spec(X))) {
    return(stats::predict(model, locations = X))
  }
  stats::fitted(model, dataonly = TRUE, leaveoneout = leaveoneout)
}

refit <- function(model, X) {
  if (!inherits(model, "slrm")) {
    return(stats::update(model, X))
  }
  # A spatial logistic regression takes new data only through its formula.
  scope <- list2env(list(refitted_pattern = X), parent = environment(stats::formula(model)))
  stats::update(model, refitted_pattern ~ ., env = scope)
}

# `smoothing` is a list that may hold `sigma`, `varcov`, `adjust`, `edge` and `diggle`.
kernel_intensity <- function(X, smoothing, leaveoneout) {
  sigma <- smoothing[["sigma"]]
  adapts <- is.function(sigma)
  if (adapts) {
    sigma <- sigma(X)
  }
  if (is_number(sigma) && sigma == Inf) {
    others <- max(npoints(X) - leaveoneout, 1)
    return(list(here = list(reciprocals = rep(area(Window(X)) / others, npoints(X))), fixed = FALSE))
  }
  edge <- if (check_flag(smoothing[["diggle"]] %||% FALSE, "diggle")) "diggle" else "uniform"
  spec <- list(kernel = list(
    covariance = kernel_covariance(Window(X), sigma, smoothing[["varcov"]], smoothing[["adjust"]] %||% 1),
    edge = if (check_flag(smoothing[["edge"]] %||% TRUE, "edge")) edge else "none",
    leave_one_out = leaveoneout
  ))
  list(here = spec, anywhere = if (!adapts) spec, fixed = FALSE)
}

kernel_covariance <- function(window, sigma, varcov, adjust) {
  if (!is.null(sigma) && !is.null(varcov)) {
    abort_argument("varcov", "cannot be given together with `sigma`")
  }
  if (is.matrix(sigma) && length(sigma) == 4) {
    covariance <- check_covariance(sigma, "sigma")
  } else if (!is.null(varcov)) {
    covariance <- check_covariance(varcov, "varcov")
  } else {
    covariance <- diag(per_axis(sigma %||% (shortside(Frame(window)) / 8), "sigma")^2)
  }
  covariance * tcrossprod(per_axis(adjust, "adjust"))
}

per_axis <- function(value, name) {
  if (!is.numeric(value) || !length(value) %in% 1:2) {
    refuse_value(value, name, "one or two positive numbers")
  }
  rep_len(vapply(as.double(value), check_length, numeric(1), name), 2)
}

check_covariance <- function(value, name) {
  is_square <- is.numeric(value) && identical(dim(value), c(2L, 2L)) && all(is.finite(value))
  if (!is_square || !isSymmetric(unname(value)) || value[1] <= 0 || value[4] <= value[2] / value[1] * value[2]) {
    abort_argument(name, "must be a symmetric, positive definite 2 by 2 matrix")
  }
  value
}
