# Maximum likelihood for cluster and log-Gaussian models, with the machinery of their posteriors and flat priors.
#
# An estimate has the trend's `coefficients`, the `logs` of the amount and the scale, and a `root` of the variance of
# all these.

fit_latent <- function(spec, settings, call) {
  start <- latent_start(spec, settings, "X")
  check_term_names(names(start$poisson$estimate$coefficients), c(plain_parameters(settings$clusters), "mu", "intensity"), "X")
  found <- if (start$model$is_field) maximise_field(start) else maximise_clusters(start)
  po <- new_ppm(with_coefficients(start$poisson, found$coefficients), as.call(list(quote(ppm), as_two_sided(spec))))
  estimates <- stats::setNames(exp(found$logs), plain_parameters(settings$clusters))
  factors <- c(rep(1, length(found$coefficients)), estimates)
  estimate <- list(
    model = replace(start$model, c("amount", "scale"), as.list(unname(estimates))),
    parameters = estimates, joint_root = factors * found$root, log_likelihood = found$log_likelihood,
    monte_carlo = if (!is.null(found$errors)) list(se = factors * found$errors), problems = found$problems
  )
  new_kppm(po, first_step_intensity(po), new_second_step(settings, estimate), call)
}

flat_priors <- function(table) {
  replace(table, row(table) <= 4, 0)
}

# With copies of the data, the posterior mean is the estimate but for a bias that falls as their number, and the
# variance times that number is the inverse of the information.
maximise_clusters <- function(start) {
  if (!start$settings$clusters %in% c("Thomas", "MatClust")) {
    abort_argument("clusters", "must be \"Thomas\", \"MatClust\" or \"LGCP\" for `method = \"mle\"`")
  }
  copies <- min(max(ceiling(200 / (start$model$amount * start$side^2)), 2), 8)
  priors <- usual_cluster_priors(start)
  priors$kappa$range[1] <- 0.01 / start$side^2
  priors$scale$range[1] <- 1e-7 * start$side
  sampling <- settle_sampling(4, check_nsim(start$settings$given[["nsim"]] %||% 1000, 40), NULL)
  found <- cluster_chains(start, priors, replace(sampling, "budget", 2 * sampling$budget), copies, flat_priors)
  values <- cbind(found$coefficients, log(found$values[, 1:2]))
  draws <- by_chain(values, 4)
  centred <- sweep(values, 2, colMeans(values)) / sqrt(nrow(values) - 1)
  list(
    coefficients = colMeans(found$coefficients), logs = colMeans(values)[ncol(values) - 1:0],
    root = t(qr.R(qr(centred, tol = 0))) * sqrt(copies), errors = sqrt(colSums(centred^2) / mixing_of(draws)$ess),
    problems = c(
      report_duplicates(start), report_cluster_edges(found, start),
      report_mixing(draws, "nsim", "Raise it, or use `method = \"palm\"`")
    )
  )
}

# Newton's method, with a quadratic fitted on a hexagon that takes the shape of the likelihood.
maximise_field <- function(start) {
  priors <- field_priors(start)
  model <- field_model(start, list(), priors["intensity"], flat_priors)
  bounds <- log(cbind(c(1e-3, most_variance), c(sqrt(model$cells$raster$cell) / 4, 4 * start$side)))
  place <- log(c(start$model$amount, start$model$scale))
  axes <- diag(0.3, 2)
  report <- local_progress("Fitting")
  for (round in 1:25) {
    local <- local_quadratic(model, place, axes)
    step <- local$step / max(1, sqrt(sum(local$step^2)) / 3)
    moved <- pmin(pmax(place + c(axes %*% step), bounds[1, ]), bounds[2, ])
    is_settled <- round > 1 && sum(solve(axes, moved - place)^2) < 0.05
    place <- moved
    axes <- capped_axes(axes %*% local$root / 2)
    report(1 - 0.6^round)
    if (is_settled) {
      break
    }
  }
  is_inside <- all(place > bounds[1, ] & place < bounds[2, ])
  field_estimate(model, model$node(place), local, is_settled && is_inside && local$is_concave)
}

# No side is so long that the quadratic would fail.
capped_axes <- function(axes) {
  factors <- svd(axes)
  factors$u %*% diag(pmin(factors$d, 0.5))
}

# In units of the `axes`: Newton's `step`, and a `root` of the variance. `effects` has a column for each of its own,
# with the changes in the coefficients and then in the place.
local_quadratic <- function(model, place, axes) {
  units <- rbind(0, cbind(cospi(0:5 / 3), sinpi(0:5 / 3)))
  nodes <- apply(units, 1, function(unit) model$node(place + c(axes %*% unit)), simplify = FALSE)
  terms <- qr.solve(cbind(1, units, units^2 / 2, units[, 1] * units[, 2]), part_field(nodes, "log_likelihood", 0))
  spectrum <- eigen(-matrix(terms[c(4, 6, 6, 5)], 2), symmetric = TRUE)
  root <- spectrum$vectors %*% diag(1 / sqrt(pmax(abs(spectrum$values), 1e-4)))
  slopes <- qr.solve(cbind(1, units), do.call(rbind, lapply(nodes, `[[`, "coefficients")))[-1, , drop = FALSE]
  list(
    step = c(tcrossprod(root) %*% terms[2:3]), root = root, effects = rbind(t(slopes), axes) %*% root,
    is_concave = all(spectrum$values > 1e-4)
  )
}

field_estimate <- function(model, node, local, is_maximum) {
  size <- length(node$coefficients)
  root <- cbind(rbind(node$root, matrix(0, 2, size)), local$effects * is_maximum)
  root[seq_len(size), ] <- solve_square(model$coordinates$rotation) %*% root[seq_len(size), , drop = FALSE]
  root[size + 1:2, ] <- if (is_maximum) root[size + 1:2, ] else NA
  list(
    coefficients = c(unrotated_draws(t(node$coefficients), model$coordinates, NULL)), logs = node$place, root = root,
    log_likelihood = node$log_likelihood,
    problems = c(
      if (!is_maximum) {
        report_problem(
          "X", "has a likelihood with no clear maximum in `var` and `scale`, so they mean little and have no errors. ",
          "Try `ppm()` if `var` is small, and else a trend or `kppmBayes()`"
        )
      },
      field_problems(model, list(node), exp(node$place))
    )
  )
}
