# The variance of a Gibbs fit (Coeurjolly and Rubak 2013).
#
# Each method sets an innovation to zero: the sum of a test function over the data, less its integral against the
# conditional intensity. Here the model is evaluated where the engine needs it, as `rows`, which have their `points`,
# the model `matrix` and the conditional intensity `lambda`.

rows_from <- function(record, points, design) {
  omitted <- lapply(attr(points, "omitted"), rows_of, design$rows)
  points <- structure(lapply(points, rows_of, design$rows), omitted = omitted)
  lambda <- design_intensity(design, record$estimate$coefficients)
  list(points = points, matrix = design$matrix, lambda = lambda, kept = design$rows)
}

some_rows <- function(rows, chosen) {
  omitted <- lapply(attr(rows$points, "omitted"), rows_of, chosen)
  points <- structure(lapply(rows$points, rows_of, chosen), omitted = omitted)
  list(points = points, matrix = rows_of(rows$matrix, chosen), lambda = rows_of(rows$lambda, chosen))
}

# The rows of the quadrature scheme that are `wanted`, with their `weights`.
scheme_rows <- function(record, wanted = record$quadrature$used) {
  scheme <- quadrature_of(record)
  points <- scheme_points(scheme)
  design <- model_design(given_pattern(record), points)
  attr(points, "omitted") <- list(c(seq_len(npoints(record$data$X)), integer(npoints(scheme$dummy))))
  among <- if (!is.null(wanted)) rows_of(wanted, design$rows)
  kept <- narrow_rows(design$rows, among)
  c(some_rows(rows_from(record, points, design), among), list(weights = rows_of(scheme$w, kept), kept = kept))
}

# Covariates or terms that have values at the quadrature points and nowhere else.
has_pointwise_covariates <- function(record) {
  recipe <- record$trend$recipe
  length(recipe$relative) > 0 || has_column(recipe$covariates)
}

has_column <- function(covariates) {
  any(vapply(covariates, inherits, NA, "stipple_column"))
}

used_data <- function(record) {
  which(rep_len(record$quadrature$used %||% TRUE, npoints(record$data$X)))
}

# The rows of the data that took part in the fit.
data_rows <- function(record) {
  if (has_pointwise_covariates(record)) {
    return(some_rows(scheme_rows(record), seq_len(record$quadrature$points_used)))
  }
  points <- structure(lapply(sites_of(record$data$X), `[`, used_data(record)), omitted = list(used_data(record)))
  rows_from(record, points, model_design(given_pattern(record), points))
}

is_in_domain <- function(record, points) {
  region <- region_of(record$data$X)
  border <- record$quadrature$border
  subset <- record$data$subset
  inside <- is_inside(points, region)
  if (border > 0) {
    inside <- inside & boundary_distances(points, region, border) >= border
  }
  if (!is.null(subset) && !has_column(subset$covariates)) {
    inside <- inside & is_in_fitted_subset(record, points)
  }
  inside
}

# The `sensitivity` of the estimating equations and their `variance`. The equations of a pseudolikelihood, and
# the coefficients, are in the basis `record$estimate$variance_root`, which keeps them well conditioned.
estimating_moments <- function(record, fine = FALSE, hardcore = TRUE) {
  method <- record$settings$method
  data <- data_rows(record)
  if (method == "mpl" && !fine) {
    # A sum over the data estimates an integral against the conditional intensity.
    rows <- data
    masses <- rep(1, length(rows$lambda))
  } else {
    rows <- scheme_rows(record)
    masses <- rows$lambda * if (method == "logi") 1 / (rows$lambda + dummy_rate(record)) else rows$weights
  }
  integral <- list(masses = masses, dummies = if (method == "logi") dummy_law(record))
  found <- run_job(start_innovation_moments, c(innovations_request(record, rows), integral))
  variance <- found$variance + if (is_gibbs_record(record)) interaction_variance(record, data, hardcore) else 0
  equations <- sqrt(length(variance))
  list(sensitivity = matrix(found$sensitivity, equations), variance = matrix(variance, equations))
}

# `reach` is an environment that learns how far a user's test functions look.
innovations_request <- function(record, rows, reach = new.env()) {
  method <- record$settings$method
  list(
    rows = tested_rows(record, rows, reach), basis = record$estimate$variance_root,
    columns = interaction_columns(record$interaction), rate = if (method == "logi") dummy_rate(record),
    has_indicators = method == "tf" && has_indicator_tests(record)
  )
}

tested_rows <- function(record, rows, reach = new.env()) {
  list(matrix = rows$matrix, lambda = rows$lambda, tests = user_tests(record, rows, reach))
}

# What close pairs, and with `hardcore` the pairs that a hard core prevents, add to the variance of the innovations.
interaction_variance <- function(record, data, hardcore) {
  tests_reach <- new.env()
  request <- innovations_request(record, data, tests_reach)
  negligible <- if (npoints(record$data$X) > 1000) 1e-4 else 0
  own_reach <- fading_range(record$interaction$parts, interaction_coefficients(record), negligible)
  soft_radius <- if (hardcore) soft_core_radius(record) else 0
  of_pairs <- function(pairs) {
    if (length(pairs$from) == 0) {
      return(0)
    }
    run_job(start_pair_variance, c(request, list(
      from = pair_end(record, data, pairs$from, pairs$to, pairs$forward),
      to = pair_end(record, data, pairs$to, pairs$from, pairs$backward),
      in_core = which(soft_radius > 0 & rowSums(pairs$steps^2) <= soft_radius^2)
    )))
  }
  variance <- sum_over_pairs(record, used_data(record), max(own_reach, tests_reach$longest), of_pairs)
  variance + if (hardcore) core_variance(record, request, data, soft_radius) else 0
}

# The points `own` of some pairs, whose `partners` have these `shares` of their statistics.
pair_end <- function(record, data, own, partners, shares) {
  end <- list(
    rows = match(own, used_data(record)), shares = shares[, !record$interaction$is_offset],
    log_factors = design_predictor(list(matrix = shares), interaction_coefficients(record))
  )
  if (has_user_tests(record)) {
    alone <- some_rows(data, end$rows)
    columns <- interaction_columns(record$interaction)
    alone$matrix[, columns] <- alone$matrix[, columns] - end$shares
    alone$lambda <- alone$lambda * exp(-end$log_factors)
    attr(alone$points, "omitted") <- c(attr(alone$points, "omitted"), list(partners))
    end$tests <- user_tests(record, alone)
  }
  end
}

# Within this distance, a steep potential makes pairs too rare to say what they would add to the variance.
soft_core_radius <- function(record) {
  rare_factor <- 0.2
  parts <- record$interaction$parts
  coefficients <- by_part(parts, interaction_coefficients(record))
  of_part <- function(part, coefficients) {
    distances <- part$range * 0.99^(1500:0)
    is_common <- pair_potential(list(part), coefficients, distances) > log(rare_factor)
    max(0, distances[cumsum(is_common) == 0])
  }
  is_steep <- part_properties(parts, "is_steep")
  max(0, unlist(Map(of_part, parts[is_steep], coefficients[is_steep])))
}

# No pair of the data is inside a hard core, so the sum over pairs misses what that region adds. It is an integral over
# the core of each point, against the part of the conditional intensity that this point removes.
core_variance <- function(record, request, data, soft_radius) {
  radius <- max(soft_radius, part_properties(record$interaction$parts, "hard_core"))
  nodes <- if (radius > 0) core_nodes(record, data, radius)
  if (length(nodes$centres) == 0) {
    return(0)
  }
  points <- nodes$points
  is_pointwise <- has_pointwise_covariates(record)
  trend <- if (is_pointwise) trend_at_data(record, nodes$centres) else design_at(record$trend$recipe, points)
  beside <- design_intensity(model_design(given_pattern(record), points, trend), record$estimate$coefficients)
  attr(points, "omitted") <- list(used_data(record)[nodes$centres])
  alone <- rows_from(record, points, model_design(given_pattern(record), points, trend))
  is_in_core <- beside == 0 | rows_of(nodes$squared_distances, trend$rows) <= soft_radius^2
  run_job(start_core_variance, c(request, list(
    centres = rows_of(nodes$centres, trend$rows), nodes = tested_rows(record, alone),
    masses = (alone$lambda - beside) * is_in_core * nodes$weight
  )))
}

# Evenly spread `points` of each type within `radius` of the `centres`, which are rows of the `data`.
core_nodes <- function(record, data, radius) {
  X <- record$data$X
  types <- levels(X$marks)
  per_type <- min(200, ceiling(3e4 / length(data$lambda)))
  centres <- rep(seq_along(data$lambda), each = per_type * max(1, length(types)))
  steps <- lapply(even_sequence(length(centres), dimension_of(X)), function(share) (2 * share - 1) * radius)
  points <- moved_points(record, lapply(data$points, `[`, centres), steps)
  if (!is.null(types)) {
    points$marks[] <- types
  }
  squared_distances <- Reduce(`+`, lapply(steps, `^`, 2))
  is_kept <- is_in_domain(record, points) & squared_distances <= radius^2
  # In a hierarchical model, the innovations of different types are uncorrelated.
  if (length(parts_lacking(record$interaction$parts, "joint density")) > 0) {
    is_kept <- is_kept & points$marks == data$points$marks[centres]
  }
  list(
    points = lapply(points, `[`, is_kept), centres = centres[is_kept], squared_distances = squared_distances[is_kept],
    weight = (2 * radius)^dimension_of(X) / per_type
  )
}

# Where the trend is unknown away from the scheme, it is taken to be constant across a hard core.
trend_at_data <- function(record, rows) {
  design <- design_at(record$trend$recipe, scheme_points(record$quadrature$scheme))
  some_design_rows(design, in_all_rows(seq_len(nrow(design$matrix)), design$rows)[used_data(record)[rows]])
}

moved_points <- function(record, points, steps) {
  ranges <- region_ranges(region_of(record$data$X))
  for (axis in seq_along(steps)) {
    moved <- points[[axis]] + steps[[axis]]
    if (record$interaction$correction == "periodic") {
      moved <- ranges[1, axis] + (moved - ranges[1, axis]) %% diff(ranges[, axis])
    }
    points[[axis]] <- moved
  }
  points
}

# Points that fill the unit cube more evenly than random ones, in any run of them.
even_sequence <- function(count, dimension) {
  root <- stats::uniroot(function(x) x^(dimension + 1) - x - 1, c(1, 2), tol = 1e-14)$root
  lapply(root^-seq_len(dimension), function(step) (0.5 + seq_len(count) * step) %% 1)
}

# The variance of the coefficients in the basis `record$estimate$variance_root`. It is NA if the data cannot tell.
variance_in_basis <- function(record, fine = FALSE, hardcore = TRUE) {
  size <- ncol(record$estimate$variance_root)
  if (record$settings$method %in% c("variational", likelihood_methods) || size == 0) {
    return(diag(size))
  }
  variance <- sandwich(estimating_moments(record, check_flag(fine), check_flag(hardcore)))
  if (is.null(variance) || min(eigen(variance, symmetric = TRUE, only.values = TRUE)$values) <= 0) {
    warn_argument(
      "object", "has too few points or close pairs for a sound estimate of its variance, which is ",
      if (is.null(variance)) "NA" else "not positive definite. Simulate the fit and refit it to see its spread",
      class = "stipple_no_variance"
    )
  }
  variance %||% array(NA_real_, c(size, size))
}

sandwich_root <- function(record) {
  variance <- variance_in_basis(record)
  factor <- tryCatch(chol(variance), error = function(e) variance * NA)
  record$estimate$variance_root %*% t(factor)
}

# It is `NULL` if the equations are singular.
sandwich <- function(moments) {
  variance <- run_job(start_sandwich, c(moments, list(equations = nrow(moments$variance))))
  if (!is.null(variance)) matrix(variance, ncol(moments$sensitivity))
}
