# The second-order composite likelihood and the Palm likelihood, as objectives for the second step of a fit.

composite_objective <- function(X, po, settings) {
  weighting <- settle_weighting(settings$weightfun, settings$rmax %||% default_rmax(X))
  is_palm <- settings$method == "palm"
  intensity <- pair_intensity(X, po, settings$pixels$dimyx)
  shells <- run_job(start_shells, label = "Summing over pairs", list(
    points = points_spec(X), window = window_spec(Window(X)), reach = weighting$reach, from_points = is_palm,
    intensity = image_spec(intensity$image), values = log(intensity$at_points)
  ))
  weights <- weighting$at(shells$middle)
  observed <- weighted_nodes(shells$distance, 2 * shells$pairs * weights)
  expected <- weighted_nodes(shells$middle, shells$expected * weights)
  if (length(observed$r) == 0) {
    abort_argument("rmax", "leaves no pair of points with any weight. Make it larger")
  }
  # The engine's loss is zero for a Poisson process.
  poisson <- if (is_palm) {
    sum(weights * shells$values) - sum(expected$weights)
  } else {
    -sum(observed$weights) * log(sum(expected$weights) / image_integral(intensity$image)^2)
  }
  # Each pair counts twice, so minus the loss is on the scale of a deviance once the weights are at most one.
  list(
    criterion = list(method = settings$method, observed = observed, expected = expected),
    range = c(2e-5, 1) * weighting$reach,
    evidence = function(model, loss) sqrt(max(0, -loss) / max(weights)),
    estimate = function(model, loss) list(log_likelihood = poisson - loss, reach = weighting$reach)
  )
}

weighted_nodes <- function(r, weights) {
  list(r = r[weights > 0], weights = weights[weights > 0])
}

# The `reach` of the pairs, and a function that gives the weights `at` distances.
settle_weighting <- function(weightfun, rmax) {
  if (is.function(weightfun)) {
    at <- function(r) {
      weights <- vectorised_values(weightfun, list(r), "weightfun")
      if (!all(is.finite(weights) & weights >= 0)) {
        abort_argument("weightfun", "must give finite, non-negative weights at all distances up to ", signif(rmax, 3))
      }
      weights
    }
    return(list(reach = rmax, at = at))
  }
  is_tapered <- check_choice(weightfun, c("threshold", "taper"), "weightfun") == "taper"
  list(reach = if (is_tapered) rmax else rmax / 2, at = function(r) pmin(1, rmax / 2 / r)^2)
}

# The fitted intensity `at_points`, and an `image` of its mean over each pixel, where it is zero outside the window.
pair_intensity <- function(X, po, dimyx) {
  record <- record_of(po)
  window <- Window(X)
  raster <- new_raster(window, grid_size(window, NULL, dimyx, pair_grid_size(record, window)))
  if (is.stationary(po)) {
    lambda <- if (length(record$estimate$coefficients) == 0) intensity(po) else npoints(X) / area(window)
    values <- rep_len(lambda * raster$shares, prod(raster$size))
    return(list(image = raster_image(raster, values), at_points = rep(lambda, npoints(X))))
  }
  list(
    image = raster_image(raster, trend_pixel_means(record, window, raster$size)),
    at_points = intensity_at(record, points_spec(X))
  )
}

# At least as fine as the covariates, within reason.
pair_grid_size <- function(record, window) {
  if (is.mask(window)) {
    return(rev(window$dim) * ceiling(256 / rev(window$dim)))
  }
  steps <- lapply(Filter(is.im, record$trend$recipe$covariates), function(image) c(image$xstep, image$ystep))
  finest <- ceiling(region_sides(window) / do.call(pmin, c(list(Inf), unname(steps))) * (1 - 1e-9))
  pmin(pmax(finest, 256), 2048)
}
