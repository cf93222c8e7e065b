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
    record = function(model, loss) list(log_likelihood = poisson - loss, reach = weighting$reach)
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

# The fitted intensity `at_points`, and as an `image` that is scaled down where a pixel is partly outside
# the window.
pair_intensity <- function(X, po, dimyx) {
  core <- core_of(po)
  raster <- new_raster(Window(X), grid_size(Window(X), NULL, dimyx, fine_grid_size(core, Window(X))))
  if (is.stationary(po)) {
    lambda <- if (length(core$coefficients) == 0) intensity(po) else npoints(X) / area(Window(X))
    values <- rep(lambda, prod(raster$size))
    at_points <- rep(values[1], npoints(X))
  } else {
    values <- intensity_on_raster(core, raster)
    at_points <- intensity_at(core, points_spec(X))
  }
  list(image = raster_image(raster, replace(values, is.na(values), 0) * raster$shares), at_points = at_points)
}
