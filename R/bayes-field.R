# The posterior of a log-Gaussian model. A `place` has the logarithms of the variance and the scale, and the engine
# gives a `node` there: the likelihood, and a normal law for the trend and the field.

# Beyond this the approximation fails.
most_variance <- 16

field_priors <- function(start) {
  list(
    var = priorLogNormal(0, 1.5, max = most_variance), scale = priorLogNormal(
      log(start$side / 10), 1.5, max = 4 * start$side
    ),
    intensity = priorLogNormal(log(npoints(start$X) / start$side^2), 5)
  )
}

# Gives the `cells`, the `coordinates` of the trend, and a function for the `node` at a place.
field_model <- function(start, prior, level, flat = identity) {
  wanted <- max(16 * npoints(start$X), (5 * start$side / start$model$scale)^2)
  count <- min(max(wanted * area(Frame(start$X)) / start$side^2, 32^2), 128^2)
  cells <- latent_cells(start, latent_grid_size(start, count))
  check_size(length(cells$counts), "dimyx", "pixels", cost = 100)
  typical <- npoints(start$X) / start$side^2
  rows <- quadrature_rows(start$poisson)
  coordinates <- trend_coordinates(rows$design, rows$weights, prior, level, typical)
  coordinates$table <- flat(coordinates$table)
  for (name in colnames(coordinates$table)[colSums(is.finite(coordinates$table[5:6, , drop = FALSE])) > 0]) {
    abort_argument("prior", "has a bound for `", name, "`, and the trend of a log-Gaussian model can have none")
  }
  predictor <- rotated_design(cells$parts, coordinates)
  at_data <- rotated_design(some_design_rows(rows$design, seq_len(npoints(start$X))), coordinates)
  request <- list(
    window = window_spec(Frame(start$X)), size = cells$raster$size, shape = start$model$shape, counts = cells$counts,
    design = predictor$design, offsets = predictor$offsets, cells = cells$parts$cells,
    observed = colSums(at_data$design), priors = coordinates$table,
    probe_spacing = if (length(cells$counts) > 5000) 4 else 6
  )
  first <- list(
    coefficients = c(coordinates$rotation %*% start$poisson$estimate$coefficients) + coordinates$shift,
    sources = 0 * cells$counts, excess = 0 * cells$counts, place = c(Inf, Inf)
  )
  list(cells = cells, coordinates = coordinates, node = node_maker(request, first, sum(at_data$offsets)))
}

# Each search starts from the nearest earlier node.
node_maker <- function(request, first, at_points) {
  known <- list(first)
  function(place) {
    nearest <- known[[which.min(vapply(known, function(node) sum((node$place - place)^2), 0))]]
    settings <- list(variance = exp(place[[1]]), scale = exp(place[[2]]), mode = nearest[names(first)])
    node <- c(run_job(start_laplace, c(request, settings), report = identity), list(place = place))
    node$log_likelihood <- node$log_likelihood + at_points
    factor <- tryCatch(chol(matrix(node$precision, length(node$coefficients))), error = function(e) NULL)
    if (is.null(factor) || !is.finite(node$log_likelihood)) {
      abort_argument(
        "clusters", "is \"LGCP\", whose approximation fails at a variance of ", signif(exp(place[[1]]), 3),
        ". Look for a term of the trend that has no points, or try other pixels with `dimyx`"
      )
    }
    known[[length(known) + 1]] <<- node
    c(node, list(root = backsolve(factor, diag(nrow(factor)))))
  }
}

field_posterior <- function(start, prior, sampling) {
  prior <- check_priors(prior, c("var", "scale", "intensity"), names(start$poisson$estimate$coefficients))
  usual <- field_priors(start)
  model <- field_model(start, prior, usual["intensity"])
  priors <- merge_arguments(prior, usual)[c("var", "scale")]
  priors$var$range[2] <- min(priors$var$range[2], max(most_variance, 2 * priors$var$range[1]))
  lattice <- posterior_lattice(model, prior_table(priors, TRUE), log(c(start$model$amount, start$model$scale)))
  draws <- lattice_draws(lattice, sampling$chains * sampling$draws)
  coefficients <- unrotated_draws(draws[, -(1:2), drop = FALSE], model$coordinates, names(start$poisson$estimate$coefficients))
  nodes <- unlist(lapply(lattice$nodes, `[[`, "nodes"), recursive = FALSE)
  weights <- unlist(Map(`*`, lattice$weights, lapply(lattice$nodes, `[[`, "weights")))
  list(
    values = cbind(var = exp(draws[, 1]), scale = exp(draws[, 2]), coefficients), coefficients = coefficients,
    latent = field_summary(model, nodes, weights), within_cells = within_cell_summary(model, nodes, weights),
    priors = c(vapply(priors, format, ""), model$coordinates$stated),
    method = paste("Laplace's method on", paste(model$cells$raster$size, collapse = " by "), "pixels"),
    problems = field_problems(
      model, nodes[weights > 0.005], exp(c(stats::quantile(draws[, 1], 0.9), stats::median(draws[, 2])))
    )
  )
}

# A line of scales, each of whose nodes is a line of variances.
posterior_lattice <- function(model, table, start) {
  report <- local_progress("Integrating")
  slices <- list()
  slice_at <- function(scale) {
    node_at <- function(variance) {
      node <- model$node(c(variance, scale))
      prior <- log_prior(cbind(table, model$coordinates$table), c(node$place, node$coefficients))
      c(node, list(value = node$log_likelihood + prior + sum(log(diag(node$root)))))
    }
    guess <- slice_guess(slices, scale) %||% c(start[1], 0.3)
    slice <- c(explore_line(node_at, guess[1], guess[2], table[c("low", "high"), 1]), list(scale = scale))
    slices[[length(slices) + 1]] <<- slice
    report(1 - 0.8^length(slices))
    slice
  }
  explore_line(slice_at, start[2], 0.35, table[c("low", "high"), 2])
}

# The centre of the variances at a `scale`, and a step, from the two nearest slices.
slice_guess <- function(slices, scale) {
  if (length(slices) == 0) {
    return(NULL)
  }
  scales <- part_field(slices, "scale", 0)
  nearest <- utils::head(order(abs(scales - scale)), 2)
  ends <- vapply(slices[nearest], function(slice) slice$quantile(c(0.16, 0.5, 0.84)), numeric(3))
  slope <- if (length(nearest) == 2) diff(ends[2, ]) / diff(scales[nearest]) else 0.5
  c(ends[2, 1] + min(max(slope, -1), 2) * (scale - scales[nearest[1]]), max(1.15 * (ends[3, 1] - ends[1, 1]), 1e-3))
}

# A row for each draw, with its place and its coefficients. Between two slices, quantiles are interpolated.
lattice_draws <- function(lattice, count) {
  scales <- lattice$quantile(stats::runif(count))
  chances <- stats::runif(count)
  size <- length(lattice$nodes[[1]]$nodes[[1]]$coefficients)
  noise <- matrix(stats::rnorm(count * size), count)
  blend <- function(line, at, draws_at) {
    share_of <- function(k) stats::approx(line$at, seq_along(line$at) == k, at, rule = 2)$y
    Reduce(`+`, lapply(seq_along(line$at), function(k) share_of(k) * draws_at(line$nodes[[k]])))
  }
  at_node <- function(node) sweep(noise %*% t(node$root), 2, node$coefficients, `+`)
  in_slice <- function(slice) cbind(slice$quantile(chances), scales, blend(slice, slice$quantile(chances), at_node))
  blend(lattice, scales, in_slice)
}

field_problems <- function(model, nodes, parameters) {
  scale <- parameters[[2]]
  pixel <- sqrt(model$cells$raster$cell)
  c(
    if (!all(part_field(nodes, "converged", 0) == 1)) {
      report_problem("clusters", "is \"LGCP\", and the search for its field did not converge. Try other pixels")
    },
    if (parameters[[1]] > 0.75 * most_variance) {
      report_problem(
        "var", "reaches ", signif(parameters[[1]], 2), ", where the approximation is unreliable. For clusters this ",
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
