# The variance of a Gibbs fit (Coeurjolly and Rubak 2013).
#
# Each method sets an innovation to zero: the sum of a test function over the data, less its integral against
# the conditional intensity. A `test` takes `rows`, which have their `points`, the model `matrix` and `lambda`,
# and gives a matrix with a row for each.

rows_from <- function(record, points, design) {
  omitted <- lapply(attr(points, "omitted"), rows_of, design$rows)
  points <- structure(lapply(points, rows_of, design$rows), omitted = omitted)
  list(
    points = points, matrix = design$matrix, lambda = design_intensity(design, record$estimate$coefficients), kept = design$rows
  )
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
  length(record$trend$recipe$relative) > 0 || any(vapply(record$trend$recipe$covariates, inherits, NA, "stipple_column"))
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
  inside <- is_inside(points, region)
  if (record$quadrature$border > 0) {
    inside <- inside & boundary_depths(points, region, record$quadrature$border) >= record$quadrature$border
  }
  is_spatial_subset <- !is.null(record$data$subset) && !any(vapply(record$data$subset$covariates, inherits, NA, "stipple_column"))
  if (is_spatial_subset) {
    inside & is_in_fitted_subset(record, points)
  } else {
    inside
  }
}

# The rows of those `points` that are where the model was fitted. They are the ones `kept`.
rows_in_domain <- function(record, points) {
  inside <- is_in_domain(record, points)
  points <- structure(lapply(points, `[`, inside), omitted = lapply(attr(points, "omitted"), `[`, inside))
  rows <- rows_from(record, points, model_design(given_pattern(record), points))
  replace(rows, "kept", list(narrow_rows(inside, rows$kept)))
}

# The `sensitivity` of the estimating equations and their `variance`. The equations of a pseudolikelihood, and
# the coefficients, are in the basis `record$estimate$variance_root`, which keeps them well conditioned.
estimating_moments <- function(record, fine = FALSE, hardcore = TRUE) {
  score <- function(rows) rows$matrix %*% record$estimate$variance_root
  data <- data_rows(record)
  if (record$settings$method == "mpl" && !fine) {
    own <- crossprod(score(data))
    return(list(sensitivity = own, variance = own + pair_variance(record, score, data, 0, hardcore)))
  }
  all <- scheme_rows(record)
  rate <- if (record$settings$method == "logi") dummy_rate(record)
  reach <- new.env()
  test <- switch(record$settings$method,
    mpl = score,
    logi = function(rows) score(rows) * (rate / (rows$lambda + rate)),
    tf = takacs_fiksel_test(record, reach)
  )
  masses <- all$lambda * if (is.null(rate)) all$weights else 1 / (all$lambda + rate)
  values <- test(all)
  variance <- crossprod(values * sqrt(masses)) + pair_variance(record, test, data, reach$longest %||% 0, hardcore)
  list(
    sensitivity = crossprod(values * masses, score(all)),
    variance = if (is.null(rate)) variance else variance + dummy_variance(record, test, all)
  )
}

# What close pairs add to the variance of an innovation. The test function looks as far as `reach`.
pair_variance <- function(record, test, data, reach, hardcore) {
  if (!is_gibbs_record(record)) {
    return(0)
  }
  coefficients <- interaction_coefficients(record)
  reach <- max(reach, fading_range(record$interaction$parts, coefficients, if (npoints(record$data$X) > 1000) 1e-4 else 0))
  soft <- if (hardcore) soft_core_radius(record) else 0
  values <- test(data)
  row_of <- replace(integer(npoints(record$data$X)), used_data(record), seq_len(record$quadrature$points_used))
  of_pairs <- function(pairs) {
    ends <- list(row_of[pairs$from], row_of[pairs$to])
    changes <- lapply(pairs[c("forward", "backward")], function(shares) -c(shares %*% pmax(coefficients, -1e100)))
    alone <- function(rows, ...) test(without_neighbour(record, some_rows(data, rows), ...))
    apart <- Map(alone, ends, pairs[c("to", "from")], pairs[c("forward", "backward")], changes)
    weights <- (expm1(changes[[1]]) + expm1(changes[[2]])) / 2 * (soft == 0 | rowSums(pairs$steps^2) > soft^2)
    gains <- Map(function(rows, alone) values[rows, , drop = FALSE] - alone, ends, apart)
    crossprod(apart[[1]] * weights, apart[[2]]) + crossprod(gains[[1]], gains[[2]])
  }
  half <- sum_over_pairs(record, used_data(record), reach, of_pairs)
  half <- half + if (hardcore) core_variance(record, test, data, soft) / 2 else 0
  half + t(half)
}

# The same rows with one more point removed: `other`, which has these `shares` of their statistics.
without_neighbour <- function(record, rows, other, shares, change) {
  columns <- interaction_columns(record$interaction)
  rows$matrix[, columns] <- rows$matrix[, columns] - shares[, !record$interaction$is_offset]
  rows$lambda <- rows$lambda * exp(change)
  attr(rows$points, "omitted") <- c(attr(rows$points, "omitted"), list(other))
  rows
}

# Within this distance, a smooth potential makes pairs too rare to say what they would add to the variance.
soft_core_radius <- function(record) {
  values <- by_part(record$interaction$parts, interaction_coefficients(record))
  is_steep <- part_field(record$interaction$parts, "kind", "") %in% c("ramp", "power", "two powers", "table")
  of_part <- function(part, values) {
    distances <- part$range * 0.99^(1500:0)
    max(0, distances[cumsum(pair_potential(list(part), values, distances) > log(0.2)) == 0])
  }
  max(0, unlist(Map(of_part, record$interaction$parts[is_steep], values[is_steep])))
}

# No pair of the data is inside a core, so the sum over pairs misses what that region adds. It is the sum over
# the data of an integral over their cores, which is taken on an even sequence of points.
core_variance <- function(record, test, data, soft) {
  hard <- Filter(function(part) part$kind %in% c("hard core", "table"), record$interaction$parts)
  radius <- max(soft, vapply(hard, forbidden_range, 0))
  if (radius == 0) {
    return(0)
  }
  types <- levels(record$data$X$marks)
  each <- max(1, length(types)) * min(200, ceiling(3e4 / record$quadrature$points_used))
  centres <- rep(seq_len(record$quadrature$points_used), each = each)
  steps <- lapply(even_sequence(length(centres), dimension_of(record$data$X)), function(share) (2 * share - 1) * radius)
  points <- moved_points(record, some_rows(data, centres)$points, steps)
  points$marks[] <- rep_len(types, length(centres) * !is.null(types))
  inside <- which(is_in_domain(record, Filter(length, points)) & Reduce(`+`, lapply(steps, `^`, 2)) <= radius^2)
  points <- structure(lapply(Filter(length, points), `[`, inside), omitted = list(used_data(record)[centres[inside]]))
  trend <- if (has_pointwise_covariates(record)) trend_at_data(record, centres[inside]) else design_at(record$trend$recipe, points)
  alone <- rows_from(record, points, model_design(given_pattern(record), points, trend))
  beside <- design_intensity(
    model_design(given_pattern(record), `attr<-`(points, "omitted", NULL), trend), record$estimate$coefficients
  )
  inside <- rows_of(inside, trend$rows)
  counts <- beside == 0 | Reduce(`+`, lapply(steps, `^`, 2))[inside] <= soft^2
  masses <- (alone$lambda - beside) * counts * (2 * radius)^length(steps) * max(1, length(types)) / each
  crossprod(test(data)[centres[inside], , drop = FALSE] * masses, test(alone))
}

forbidden_range <- function(part) {
  if (part$kind != "table") {
    return(part$range)
  }
  max(0, part$knots[rowSums(colSums(part$values == -Inf)) > 0])
}

# Where the trend is unknown away from the scheme, it is taken to be constant across a core.
trend_at_data <- function(record, rows) {
  design <- design_at(record$trend$recipe, scheme_points(record$quadrature$scheme))
  rows <- in_all_rows(seq_len(nrow(design$matrix)), design$rows)[used_data(record)[rows]]
  list(matrix = rows_of(design$matrix, rows), offset = design$offset[rows])
}

moved_points <- function(record, points, steps) {
  ranges <- region_ranges(region_of(record$data$X))
  for (axis in seq_along(steps)) {
    moved <- points[[axis]] + steps[[axis]]
    is_periodic <- record$interaction$correction == "periodic"
    points[[axis]] <- if (is_periodic) ranges[1, axis] + (moved - ranges[1, axis]) %% diff(ranges[, axis]) else moved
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

# With more equations than coefficients, they are solved by least squares. It is `NULL` if they are singular.
sandwich <- function(moments) {
  factors <- if (all(is.finite(unlist(moments)))) qr(moments$sensitivity, tol = 1e-10)
  if (isTRUE(factors$rank == ncol(moments$sensitivity))) {
    inverse <- qr.coef(factors, diag(nrow(moments$sensitivity)))
    inverse %*% moments$variance %*% t(inverse)
  }
}
