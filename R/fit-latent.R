# Maximum likelihood for cluster and log-Gaussian models, with the machinery of their posteriors and flat priors.
#
# An estimate has the trend's `coefficients`, the `logs` of kappa or the variance and of the scale, and a `root` of the
# variance of all these.

fit_latent <- function(spec, settings, call) {
  start <- latent_start(spec, settings, "X")
  labels <- plain_parameters(settings$clusters)
  check_term_names(start$terms, c(labels, "mu", "intensity"), "X")
  found <- if (start$model$is_field) maximise_field(start) else maximise_clusters(start)
  po <- new_ppm(with_coefficients(start$poisson, found$coefficients), as.call(list(quote(ppm), as_two_sided(spec))))
  parameters <- stats::setNames(exp(found$logs), labels)
  # The delta method takes errors from the logarithms to the parameters.
  derivatives <- c(rep(1, length(found$coefficients)), parameters)
  estimate <- list(
    model = with_model_parameters(start$model, parameters),
    parameters = parameters, joint_root = derivatives * found$root, log_likelihood = found$log_likelihood,
    monte_carlo = if (!is.null(found$errors)) list(se = derivatives * found$errors), problems = found$problems
  )
  new_kppm(po, first_step_intensity(po), new_second_step(settings, estimate), call)
}

# Only the bounds of the priors are kept.
flat_priors <- function(table) {
  table[c("shape", "rate", "mean", "precision"), ] <- 0
  table
}

# Data cloning. With copies of the data, the posterior mean is the estimate but for a bias that falls as their number,
# and the variance times that number is the inverse of the information.
maximise_clusters <- function(start) {
  if (!start$settings$clusters %in% c("Thomas", "MatClust")) {
    abort_argument("clusters", "must be \"Thomas\", \"MatClust\" or \"LGCP\" for `method = \"mle\"`")
  }
  expected_clusters <- start$model$kappa * start$side^2
  copies <- min(max(ceiling(200 / expected_clusters), 2), 8)
  priors <- usual_cluster_priors(start)
  priors$kappa$range[1] <- 0.01 / start$side^2
  priors$scale$range[1] <- 1e-7 * start$side
  sampling <- settle_sampling(4, check_nsim(start$settings$given[["nsim"]] %||% 1000, 40), NULL)
  found <- cluster_chains(start, priors, replace(sampling, "budget", 2 * sampling$budget), copies, flat_priors)
  logs <- log(found$values[, c("kappa", "scale")])
  values <- cbind(found$coefficients, logs)
  draws <- by_chain(values, sampling$chains)
  centred <- sweep(values, 2, colMeans(values)) / sqrt(nrow(values) - 1)
  list(
    coefficients = colMeans(found$coefficients), logs = colMeans(logs),
    root = t(qr.R(qr(centred, tol = 0))) * sqrt(copies), errors = sqrt(colSums(centred^2) / mixing_of(draws)$ess),
    problems = c(
      report_duplicates(start), report_cluster_edges(found, start),
      report_mixing(draws, "nsim", "Raise it, or use `method = \"palm\"`")
    )
  )
}

maximise_field <- function(start) {
  model <- field_model(start, list(), field_priors(start)["intensity"], flat_priors)
  pixel <- sqrt(model$cells$raster$cell)
  search <- list(
    start = log(c(start$model$variance, start$model$scale)),
    low = log(c(1e-3, pixel / 4)), high = log(c(most_variance, 4 * start$side))
  )
  node <- run_field_job(start_field_maximum, model, search, "Fitting")
  list(
    coefficients = c(unrotated_draws(t(node$coefficients), model$coordinates, NULL)), logs = node$logs,
    root = field_joint_root(node, model$coordinates), log_likelihood = node$log_likelihood + model$offset_total,
    problems = c(
      if (is.null(node$effects)) {
        report_problem(
          "X", "has a likelihood with no clear maximum in `var` and `scale`, so they mean little and have no errors. ",
          "Try `ppm()` if `var` is small, and else a trend or `kppmBayes()`"
        )
      },
      field_problems(model, list(node), exp(node$logs[1]), exp(node$logs[2]))
    )
  )
}

# The node's own root is that of the coefficients given the variance and the scale. Its `effects` add their uncertainty.
field_joint_root <- function(node, coordinates) {
  trend <- seq_along(node$coefficients)
  size <- length(trend) + 2
  root <- matrix(0, size, size)
  root[trend, trend] <- node$root
  if (is.null(node$effects)) {
    root[size - 1:0, ] <- NA
  } else {
    root[, size - 1:0] <- node$effects
  }
  root[trend, ] <- solve_square(coordinates$rotation) %*% root[trend, , drop = FALSE]
  root
}
