# The posterior of a log-Gaussian model. At some `logs` of the variance and the scale, the engine finds a *node*: the
# likelihood there, and a normal law for the trend and the field.

# Beyond this the approximation fails.
most_variance <- 16

field_priors <- function(start) {
  list(
    var = priorLogNormal(0, 1.5, max = most_variance),
    scale = priorLogNormal(log(start$side / 10), 1.5, max = 4 * start$side),
    intensity = priorLogNormal(log(npoints(start$X) / start$side^2), 5)
  )
}

# Sixteen pixels for each point, and five to a scale, within limits.
field_pixel_count <- function(start) {
  in_window <- max(16 * npoints(start$X), (5 * start$side / start$model$scale)^2)
  in_frame <- in_window * area(Frame(start$X)) / start$side^2
  min(max(in_frame, 32^2), 128^2)
}

# Gives the `cells`, the `coordinates` of the trend, the engine's `request`, and the `offset_total` over the points,
# which the engine leaves out of the likelihood.
field_model <- function(start, prior, level, flat = identity) {
  cells <- latent_cells(start, latent_grid_size(start, field_pixel_count(start)))
  check_size(length(cells$counts), "dimyx", "pixels", cost = 100)
  rows <- quadrature_rows(start$poisson)
  coordinates <- trend_coordinates(rows$design, rows$weights, prior, level, npoints(start$X) / start$side^2)
  table <- flat(coordinates$table)
  bounded <- colnames(table)[is.finite(table["low", ]) | is.finite(table["high", ])]
  if (length(bounded) > 0) {
    abort_argument("prior", "has a bound for `", bounded[1], "`, and the trend of a log-Gaussian model can have none")
  }
  predictor <- rotated_design(cells$parts, coordinates)
  at_data <- rotated_design(some_design_rows(rows$design, seq_len(npoints(start$X))), coordinates)
  request <- list(
    window = window_spec(Frame(start$X)), size = cells$raster$size, shape = start$model$shape, counts = cells$counts,
    design = predictor$design, offsets = predictor$offsets, cells = cells$parts$cells,
    observed = colSums(at_data$design), priors = table, probe_spacing = if (length(cells$counts) > 5000) 4 else 6,
    coefficients = rotated_coefficients(start$poisson$estimate$coefficients, coordinates)
  )
  list(cells = cells, coordinates = coordinates, request = request, offset_total = sum(at_data$offsets))
}

run_field_job <- function(start, model, settings, label) {
  found <- run_job(start, c(model$request, settings), label)
  if (!is.null(found$failed_variance)) {
    abort_argument(
      "clusters", "is \"LGCP\", whose approximation fails at a variance of ", signif(found$failed_variance, 3),
      ". Look for a term of the trend that has no points, or try other pixels with `dimyx`"
    )
  }
  found
}

field_posterior <- function(start, prior, sampling) {
  prior <- check_priors(prior, c("var", "scale", "intensity"), start$terms)
  usual <- field_priors(start)
  model <- field_model(start, prior, usual["intensity"])
  priors <- merge_arguments(prior, usual)[c("var", "scale")]
  priors$var$range[2] <- min(priors$var$range[2], max(most_variance, 2 * priors$var$range[1]))
  count <- sampling$chains * sampling$draws
  found <- run_field_job(start_field_posterior, model, label = "Integrating", list(
    field = list(priors = prior_table(priors, TRUE)), start = log(c(start$model$variance, start$model$scale)),
    scale_chances = stats::runif(count), variance_chances = stats::runif(count),
    noise = stats::rnorm(count * length(start$terms))
  ))
  draws <- matrix(found$draws, count, byrow = TRUE, dimnames = list(NULL, c("var", "scale", start$terms)))
  coefficients <- unrotated_draws(draws[, start$terms, drop = FALSE], model$coordinates, start$terms)
  influential <- Filter(function(node) node$weight > 0.005, found$nodes)
  high_variance <- exp(stats::quantile(draws[, "var"], 0.9, names = FALSE))
  list(
    values = cbind(exp(draws[, c("var", "scale")]), coefficients), coefficients = coefficients,
    latent = field_summary(model, found$nodes), within_cells = within_cell_summary(model, found$nodes),
    priors = c(vapply(priors, format, ""), model$coordinates$stated),
    method = paste("Laplace's method on", paste(model$cells$raster$size, collapse = " by "), "pixels"),
    problems = field_problems(model, influential, high_variance, exp(stats::median(draws[, "scale"])))
  )
}

field_problems <- function(model, nodes, variance, scale) {
  pixel <- sqrt(model$cells$raster$cell)
  c(
    if (!all(part_field(nodes, "converged", 0) == 1)) {
      report_problem("clusters", "is \"LGCP\", and the search for its field did not converge. Try other pixels")
    },
    if (variance > 0.75 * most_variance) {
      report_problem(
        "var", "reaches ", signif(variance, 2), ", where the approximation is unreliable. For clusters this ",
        "tight, try a Thomas model"
      )
    },
    if (scale < 1.5 * pixel) {
      report_problem(
        "dimyx", "gives pixels ", signif(pixel, 2), " wide, which cannot resolve a scale of ", signif(scale, 2),
        ". Raise it or, if `var` is small, try a Poisson model"
      )
    }
  )
}
