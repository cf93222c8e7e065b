# The chains of a cluster model. The engine's position has the logarithms of `kappa`, `scale` and `mu`, and then the
# slopes' coordinates.

cluster_parameters <- c("kappa", "scale", "mu")

# From one cluster with all the points to one for each. Beyond the bounds, the centres would be too many to follow.
usual_cluster_priors <- function(start) {
  n <- npoints(start$X)
  list(
    kappa = priorLogNormal(log(sqrt(n) / start$side^2), 2, max = 5 * n / start$side^2),
    scale = priorLogNormal(log(start$side / 30), 1.5, max = start$side / 4), mu = priorLogNormal(log(n) / 2, 2.5)
  )
}

cluster_posterior <- function(start, prior, sampling) {
  prior <- check_priors(prior, cluster_parameters, setdiff(start$terms, "(Intercept)"))
  found <- cluster_chains(start, merge_arguments(prior, usual_cluster_priors(start)), sampling)
  of_runs <- function(field) lapply(found$runs, `[[`, field)
  kept <- seq(1, sampling$draws, by = found$request$spacing)
  map <- new_raster(Frame(start$X), found$request$map)
  counts <- Reduce(`+`, Map(`/`, of_runs("counts"), found$thinning)) / nrow(found$values) / map$cell
  latent <- list(
    states = unlist(of_runs("states"), recursive = FALSE), map = raster_image(map, counts),
    draws = c(outer(kept, (seq_len(sampling$chains) - 1) * sampling$draws, `+`))
  )
  has_slopes <- ncol(found$coefficients) > 1
  list(
    values = cbind(found$values, if (has_slopes) found$coefficients), coefficients = found$coefficients,
    latent = latent, thinning = found$thinning, priors = found$stated, method = "births and deaths of the centres",
    problems = c(
      report_duplicates(start), if (is.null(prior$kappa %||% prior$scale)) report_cluster_edges(found, start)
    )
  )
}

# `priors` has all three parameters. For maximum likelihood, the data have several `copies` and the priors are made
# `flat` by that function.
cluster_chains <- function(start, priors, sampling, copies = 1, flat = identity) {
  if (!"(Intercept)" %in% start$terms) {
    abort_argument(start$name, "needs an intercept, which gives the size of the clusters")
  }
  rows <- quadrature_rows(start$poisson)
  coordinates <- trend_coordinates(rows$design, rows$weights, priors, priors["mu"], 1)
  table <- flat(cbind(prior_table(priors[c("kappa", "scale")], TRUE), coordinates$table))
  request <- c(
    cluster_request(start, coordinates, rows), cluster_guess(start, coordinates, table), list(copies = copies)
  )
  # Up to 400 states of the centres are kept, and fewer if that would be over a million centres.
  centres <- max(npoints(start$X) / 4, start$model$kappa * start$side^2)
  kept_states <- max(min(400, 1e6 / centres), 20)
  request$spacing <- ceiling(sampling$chains * sampling$draws / kept_states)
  found <- run_posterior_chains(start_cluster_chains, request, sampling)
  logs <- found$values[, seq_along(cluster_parameters)]
  colnames(logs) <- cluster_parameters
  # The level of the intensity is kappa times mu.
  trend <- cbind(logs[, "kappa"] + logs[, "mu"], found$values[, -seq_along(cluster_parameters), drop = FALSE])
  list(
    values = exp(logs), coefficients = unrotated_draws(trend, coordinates, start$terms),
    runs = found$runs, request = request, thinning = found$thinning,
    stated = c(vapply(priors[c("kappa", "scale")], format, ""), coordinates$stated)
  )
}

cluster_request <- function(start, coordinates, rows) {
  window <- Window(start$X)
  cells <- latent_cells(start, grid_size(window, NULL, start$settings$pixels$dimyx, cluster_grid_size(start)))
  predictor <- rotated_design(cells$parts, coordinates)
  at_data <- rotated_design(rows$design, coordinates)$design[seq_len(npoints(start$X)), -1, drop = FALSE]
  list(
    window = window_spec(Frame(window)), points = points_spec(start$X), size = cells$raster$size,
    design = predictor$design[, -1], offsets = predictor$offsets - log(cells$raster$cell), cells = cells$parts$cells,
    observed = colMeans(at_data),
    shape = start$model$shape, weight_shape = start$model$weight_shape, map = usual_grid_size(Frame(window)),
    limit = min(1000 * npoints(start$X) + 1e5, size_limit() / 10)
  )
}

# A cluster is integrated against the mean of the trend in each cell. So where the trend or the window has edges, the
# cells must be smaller than a cluster.
cluster_grid_size <- function(start) {
  window <- Window(start$X)
  is_stationary <- is_stationary_record(start$poisson)
  if (is_stationary && is.rectangle(window)) {
    return(c(1, 1))
  }
  for_edges <- pmin(pmax(ceiling(2 * region_sides(window) / start$model$scale), 64), if (is_stationary) 512 else 256)
  is_enough <- function(count) count < min(for_edges) && is_even_in_cells(start$poisson, c(count, count))
  smooth <- if (is.rectangle(window)) Find(is_enough, c(41, 87, 179))
  if (is.null(smooth)) for_edges else c(smooth, smooth)
}

# Whether the trend differs by under 3% on average between two places in one of `size` pixels.
is_even_in_cells <- function(record, size) {
  window <- Window(record$data$X)
  centres <- raster_centres(new_raster(window, size))
  at <- function(share) trend_at(record, Map(`+`, centres, share * region_sides(window) / size))
  one <- at(c(-0.23, -0.27))
  other <- at(c(0.27, 0.23))
  isTRUE(sum(abs(one - other)) < 0.03 * sum(one))
}

cluster_guess <- function(start, coordinates, table) {
  trend <- rotated_coefficients(start$poisson$estimate$coefficients, coordinates)
  log_kappa <- log(start$model$kappa)
  root <- diag(0.2, length(trend) + 2)
  slopes <- (coordinates$rotation %*% start$poisson$estimate$variance_root)[-1, , drop = FALSE]
  root[-(1:3), -(1:3)] <- if (length(slopes) > 0) t(chol(tcrossprod(slopes))) else 0
  posterior_guess(c(log_kappa, log(start$model$scale), trend[1] - log_kappa, trend[-1]), root, table)
}

report_duplicates <- function(start) {
  count <- sum(duplicated(complex(real = start$X$x, imaginary = start$X$y)))
  if (count > 0) {
    report_problem(
      start$name, "has ", count, " duplicated point(s), which make the likelihood endless as the scale falls to zero. ",
      "Remove them with `unique()`, or undo the rounding with `rjitter()`"
    )
  }
}

report_cluster_edges <- function(found, start) {
  bounded <- c("kappa", "scale")
  # More than a tenth of the draws are within a factor of about two of the upper bound.
  log_ratios <- sweep(log(found$values[, bounded]), 2, found$request$priors["high", bounded])
  is_near <- colMeans(log_ratios > -0.7) > 0.1
  if (any(is_near)) {
    report_problem(
      start$name, "shows too little clustering to determine ", quote_terms(bounded[is_near]),
      ", which runs up to its bound. Try a Poisson model, or a trend"
    )
  }
}
