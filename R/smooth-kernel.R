# Kernels in the plane, and their sums over the points of a pattern.

# Each named kernel's standard deviation when it is not scaled.
kernel_deviations <- c(gaussian = 1, epanechnikov = 1 / sqrt(6), quartic = 1 / sqrt(8), disc = 1 / 2)

# Returns `sigma` or `varcov` as spatstat records them, the `covariance`, and whether the kernel `is_flat`.
settle_spread <- function(X, sigma, varcov, adjust, dots = list()) {
  sigma <- chosen_sigma(X, sigma, dots)
  if (!is.null(sigma) && !is.null(varcov)) {
    abort_argument("varcov", "cannot be given together with `sigma`")
  }
  adjust <- per_axis(adjust, "adjust")
  if (is.numeric(sigma) && identical(unique(as.vector(sigma)), Inf)) {
    return(list(sigma = Inf, is_flat = TRUE))
  }
  covariance <- kernel_covariance(Window(X), sigma, varcov) * tcrossprod(adjust)
  is_round <- is.null(varcov) && length(sigma) <= 1 && adjust[1] == adjust[2]
  list(
    sigma = if (is_round) sqrt(covariance[1]), varcov = if (!is_round) covariance,
    covariance = covariance, is_flat = FALSE
  )
}

# A function as `sigma` is called with those of the `dots` that it names.
chosen_sigma <- function(X, sigma, dots) {
  if (is.function(sigma)) {
    sigma <- do.call(sigma, c(list(X), dots[names(dots) %in% names(formals(sigma))]), quote = TRUE)
  }
  template <- attr(sigma, "template")
  if (is.null(template)) sigma else as.numeric(sigma)^attr(sigma, "exponent") * template
}

kernel_covariance <- function(window, sigma, varcov) {
  if (is.matrix(sigma) && length(sigma) == 4) {
    check_covariance(sigma, "sigma")
  } else if (!is.null(varcov)) {
    check_covariance(varcov, "varcov")
  } else {
    diag(per_axis(sigma %||% (shortside(Frame(window)) / 8), "sigma")^2)
  }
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

# The reason to hand over a call whose `...` has more than pixels and the arguments of its functions.
unknown_kernel_argument <- function(dots, sigma, kernel, known = character()) {
  functions <- Filter(is.function, list(sigma, kernel))
  own <- c("sorted", if (!is.character(kernel)) "cutoff", unlist(lapply(functions, function(f) names(formals(f)))))
  unknown_argument(dots, c(pixel_arguments, own, known))
}

# Returns the pattern `X`, the `spread`, the engine's `kernel` or the user's `own`, and where to evaluate.
settle_smoother <- function(X, spread, kernel = "gaussian", scalekernel = TRUE, at = "pixels", leaveoneout = TRUE,
                            dots = list()) {
  smoother <- list(
    X = X, spread = spread, given_kernel = kernel, at_points = check_choice(at, c("pixels", "points")) == "points",
    leave_one_out = check_flag(leaveoneout), dots = dots
  )
  if (is.function(kernel) || is.im(kernel)) {
    smoother$own <- if (!spread$is_flat) settle_own_kernel(kernel, if (check_flag(scalekernel)) spread$covariance, dots)
  } else {
    name <- check_choice(kernel, names(kernel_deviations))
    covariance <- if (check_flag(scalekernel)) spread$covariance else diag(kernel_deviations[[name]]^2, 2)
    smoother$kernel <- list(name = name, covariance = covariance)
  }
  smoother$grid <- if (!smoother$at_points) pixel_grid(Window(X), dots)
  smoother
}

# Whether the engine must move points to pixels: see "Accuracy" in `?density`.
is_convolved <- function(kernel, grid) {
  !identical(kernel$name, "gaussian") || kernel$covariance[2] != 0 ||
    any(sqrt(diag(kernel$covariance)) < c(grid$xstep, grid$ystep))
}

smoother_request <- function(smoother, at_points, squared, grid = smoother$grid) {
  if (!is.null(grid) && is_convolved(smoother$kernel, grid)) {
    check_coverage(grid, Window(smoother$X))
  }
  list(
    points = points_spec(smoother$X), window = window_spec(Window(smoother$X)), kernel = smoother$kernel,
    samples = if (!is.null(smoother$own) && !is.null(grid)) own_kernel_samples(smoother$own, grid, squared),
    grid = if (!is.null(grid)) mask_spec(grid), has_grid = !is.null(grid), at_points = at_points, squared = squared
  )
}

# For each of a list of `weights`, their sum times the kernel or its square, at each point or pixel.
# `exact_tails` is for ratios, which need their digits however far they are from the points.
kernel_sums <- function(smoother, weights, squared = FALSE, exact_tails = FALSE) {
  if (!smoother$at_points) {
    check_size(length(weights) * prod(smoother$grid$dim), "dimyx", "pixels", cost = 2)
  }
  if (smoother$spread$is_flat) {
    return(lapply(weights, flat_sums, smoother, area(Window(smoother$X))^(1 + squared)))
  }
  if (smoother$at_points && !is.null(smoother$own)) {
    return(own_kernel_sums(smoother, weights, squared))
  }
  request <- smoother_request(smoother, smoother$at_points, squared)
  request[c("weights", "leave_one_out", "exact_tails")] <- list(weights, smoother$leave_one_out, exact_tails)
  stats::setNames(run_job(start_kernel_sums, request, "Smoothing"), names(weights))
}

flat_sums <- function(weights, smoother, divisor) {
  left_out <- if (smoother$at_points) smoother$leave_one_out * weights else 0 * smoother$grid$m
  (sum(weights) - left_out) / divisor
}

# The kernel's mass inside the window, about each point or pixel.
edge_masses <- function(smoother, at_points = smoother$at_points) {
  if (smoother$spread$is_flat) {
    return(1)
  }
  grid <- smoother$grid
  if (is.null(grid) && !is.null(smoother$own)) {
    grid <- own_kernel_grid(smoother)
  }
  run_job(start_edge_masses, smoother_request(smoother, at_points, FALSE, grid), "Smoothing")
}

# Returns the divisors of the points' `weights`, and those of the `sums`, for an edge correction.
edge_divisors <- function(smoother, edge, diggle) {
  diggle <- check_flag(diggle) & check_flag(edge)
  of_weights <- if (diggle) edge_masses(smoother, at_points = TRUE) else 1
  list(weights = of_weights, sums = if (edge && !diggle) edge_masses(smoother) else 1)
}

# A vector or an image for one column of values, and a matrix or a list of images for several.
smoother_output <- function(smoother, columns) {
  several <- length(columns) > 1
  if (smoother$at_points) {
    return(if (several) do.call(cbind, columns) else columns[[1]])
  }
  grid <- smoother$grid
  images <- lapply(columns, function(values) mask_image(grid, values[grid$m], unitname(smoother$X)))
  images <- with_projection(images, projection_of(smoother$X))
  if (several) spatstat.geom::as.solist(images) else images[[1]]
}

with_spread <- function(result, smoother) {
  structure(result, sigma = smoother$spread$sigma, varcov = smoother$spread$varcov)
}

# Returns a list of columns, each with a finite number for every point.
point_weights <- function(X, weights, name, caller, several = TRUE) {
  if (is.expression(weights) || (is.character(weights) && length(weights) == 1)) {
    variables <- lapply(as.data.frame(X), as_double_if_integer)
    weights <- tryCatch(
      eval(if (is.character(weights)) str2expression(weights) else weights, variables, caller),
      error = function(e) abort_argument(name, "cannot be evaluated: ", conditionMessage(e))
    )
  }
  is_table <- several && inherits(weights, c("data.frame", "matrix"))
  columns <- if (is_table) as.list(as.data.frame(weights)) else list(if (length(weights) == 0) 1 else weights)
  lapply(columns, function(column) {
    values <- values_at_points(if (is.logical(column)) as.double(column) else column, X, name)
    check_at_points(values, is.finite(values), name, "finite number")
    values
  })
}
