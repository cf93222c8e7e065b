# Takacs-Fiksel estimation: the sum of each test function over the data is set equal to its integral against the
# conditional intensity.

check_test_functions <- function(testfuns) {
  functions <- if (is.function(testfuns)) list(testfuns) else testfuns
  is_sound <- is.list(functions) && length(functions) > 0 && all(vapply(functions, is.function, NA))
  if (!is.null(functions) && !is_sound) {
    refuse_value(testfuns, "testfuns", "a function, or a list of functions")
  }
  functions
}

# A user's test function at `rows`, as a matrix. `reach` is an environment that learns how far it looks.
test_values <- function(f, rows, record, name, reach = new.env()) {
  neighbours <- function(r) {
    interaction <- if (is.numeric(r)) spatstat.model::Strauss(check_length(r)) else check_interaction(r, "r")
    gibbs <- c(
      describe_interaction(started_interaction(interaction, record$data$X), record$data$X), correction = record$settings$correction %||% "none"
    )
    reach$longest <- max(reach$longest, range_of_parts(gibbs$parts))
    columns <- interaction_at(gibbs, record$data$X, rows$points)$columns
    if (length(columns) == 1) columns[[1]] else do.call(cbind, columns)
  }
  available <- c(rows$points, list(lambda = rows$lambda, statistics = rows$matrix, neighbours = neighbours))
  required <- names(Filter(function(default) identical(default, quote(expr = )), formals(f))) # nolint: spaces_inside.
  for (unknown in setdiff(required, c(names(available), "..."))) {
    abort_argument(name, "has the argument `", unknown, "`, and may have only ", quote_terms(names(available)))
  }
  values <- do.call(function(...) f(...), available[names(available) %in% names(formals(f))])
  check_test_values(values, rows$lambda, name)
}

check_test_values <- function(values, lambda, name) {
  size <- length(lambda)
  if (!(is.numeric(values) || is.logical(values)) || !NROW(values) %in% c(1, size) || length(dim(values)) > 2) {
    abort_argument(
      name, "must give a number, or a row of them, for each of ", size, " places, not ", describe_value(values)
    )
  }
  values <- rows_of(as.matrix(values) + 0, if (NROW(values) != size) rep(1, size))
  # Where no point can be, the function plays no part.
  values[lambda == 0, ] <- 0
  if (!all(is.finite(values))) {
    abort_argument(name, "is missing or infinite at ", sum(!is.finite(rowSums(values))), " of ", size, " places")
  }
  values
}

has_indicator_tests <- function(record) {
  kinds <- part_field(record$interaction$parts, "kind", "")
  is.null(record$settings$testfuns) && identical(kinds[kinds != "hard core"], "rings") &&
    record$settings$correction %in% c("border", "none", "periodic")
}

# The user's test functions. Or else, for rings, the trend where there is no neighbour, and whether there is just
# one and it is in each ring. Or else the statistics themselves, as in a pseudolikelihood.
takacs_fiksel_test <- function(record, reach = new.env()) {
  columns <- interaction_columns(record$interaction)
  if (!is.null(record$settings$testfuns)) {
    function(rows) do.call(cbind, lapply(record$settings$testfuns, test_values, rows, record, "testfuns", reach))
  } else if (has_indicator_tests(record)) {
    # Any basis of the trend gives the same equations, and this one keeps them well conditioned on a map.
    root <- record$estimate$variance_root[-columns, , drop = FALSE]
    basis <- if (nrow(root) > 0) t(qr.R(qr(t(root), tol = 0))) else diag(0)
    function(rows) {
      counts <- rows$matrix[, columns, drop = FALSE]
      trend <- rows$matrix[, -columns, drop = FALSE] %*% basis
      cbind(trend * (rowSums(counts) == 0), counts * (rowSums(counts) == 1))
    }
  } else {
    function(rows) rows$matrix %*% record$estimate$variance_root
  }
}

# The pseudolikelihood's estimate, from which other methods start.
starting_fit <- function(record, design) {
  start <- maximise_poisson(design, used_weights(record), record$quadrature$points_used, list())
  for (term in utils::head(names(which(is.na(start$coefficients))), 1)) {
    abort_argument("method", "cannot estimate the term `", term, "`, which is constant or collinear with others")
  }
  replace(record, "estimate", list(start[c("coefficients", "variance_root")]))
}

trend_given_interaction <- function(record, design, coefficients) {
  is_trend <- !seq_along(coefficients) %in% interaction_columns(record$interaction)
  offset <- c(design$matrix[, !is_trend, drop = FALSE] %*% coefficients[!is_trend]) + (design$offset %||% 0)
  trend <- list(matrix = design$matrix[, is_trend, drop = FALSE], offset = offset)
  maximise_poisson(trend, used_weights(record), record$quadrature$points_used, list())$coefficients
}

solve_takacs_fiksel <- function(record, design, frame) {
  record <- starting_fit(record, design)
  rows <- scheme_rows(record)
  coefficients <- if (has_indicator_tests(record)) {
    solve_indicators(record, rows, design)
  } else {
    solve_equations(record, rows, design)
  }
  empty <- names(which(coefficients == -Inf))
  list(
    coefficients = coefficients, variance_root = record$estimate$variance_root,
    problems = if (length(empty) > 0) report_interaction_drift(empty)
  )
}

# The trend is a Poisson fit to the places with no neighbour. Then `gamma` for a ring is the number of points
# whose one neighbour is in it, over the integral of the trend where that is so.
solve_indicators <- function(record, rows, design) {
  columns <- interaction_columns(record$interaction)
  counts <- design$matrix[, columns, drop = FALSE]
  is_data <- seq_along(rows$weights) <= record$quadrature$points_used
  alone <- rowSums(counts) == 0
  single <- counts * (rowSums(counts) == 1)
  trend <- list(matrix = design$matrix[, -columns, drop = FALSE], offset = design$offset)
  if (!any(alone & is_data) || any(colSums(single * rows$weights) == 0) || sum(rows$weights[alone]) == 0) {
    abort_argument(
      "method", "needs points with no neighbour, and places with just one in each ring, and the range is too long for ",
      "that. Use a shorter one, `testfuns`, or `method = \"mpl\"`"
    )
  }
  found <- maximise_poisson(lapply(trend, rows_of, alone), rows$weights[alone], sum(alone & is_data), record$settings$gcontrol)
  if (anyNA(found$coefficients) || !is.null(found$drift) || !found$converged) {
    abort_argument(
      "method", "cannot estimate this trend from the points that have no neighbour. Use `method = \"mpl\"`"
    )
  }
  expected <- colSums(single * rows$weights * design_intensity(trend, found$coefficients))
  coefficients <- replace(record$estimate$coefficients, -columns, found$coefficients)
  replace(coefficients, columns, log(colSums(single[is_data, , drop = FALSE]) / expected))
}

solve_equations <- function(record, rows, design) {
  test <- takacs_fiksel_test(record)
  is_data <- seq_along(rows$weights) <= record$quadrature$points_used
  fixed <- if (!"lambda" %in% unlist(lapply(record$settings$testfuns, function(f) names(formals(f))))) test(rows)
  after <- function(step) record$estimate$coefficients + c(record$estimate$variance_root %*% step)
  innovations <- function(step) {
    rows$lambda <- design_intensity(design, after(step))
    # A search that runs off takes the intensity out of the range in which a test function can use it.
    is_sound <- all(is.finite(rows$lambda)) && !any(rows$lambda > 0 & rows$lambda < 1e-200)
    if (is_sound) c(crossprod(fixed %||% test(rows), is_data - rows$weights * rows$lambda)) else Inf
  }
  after(least_squares_root(innovations, numeric(length(record$estimate$coefficients)), record$settings$gcontrol$maxit %||% 100))
}

# Gauss-Newton steps, each halved until the sum of squares falls. A unit of `at` is about a standard error.
least_squares_root <- function(innovations, at, most_steps) {
  for (iteration in seq_len(most_steps)) {
    values <- innovations(at)
    slope <- function(k) {
      nudge <- 1e-4 * (seq_along(at) == k)
      (innovations(at + nudge) - innovations(at - nudge)) / 2e-4
    }
    step <- gauss_newton_step(matrix(vapply(seq_along(at), slope, values), length(values)), values, iteration == 1)
    while (max(abs(step)) > 1e-7 && !isTRUE(sum(innovations(at + step)^2) <= sum(values^2))) {
      step <- step / 2
    }
    at <- at + step
    if (max(abs(step)) <= 1e-7) {
      is_solved <- any(length(values) > length(at), sum(values^2) < 1e-6 * sum(innovations(at + 1)^2))
      return(if (isTRUE(is_solved)) at else refuse_unsolved())
    }
  }
  refuse_unsolved()
}

refuse_unsolved <- function() {
  abort_argument("testfuns", "gives equations with no solution near the pseudolikelihood's. Use other test functions")
}

gauss_newton_step <- function(slopes, values, is_first) {
  if (nrow(slopes) < ncol(slopes)) {
    abort_argument("testfuns", "gives ", nrow(slopes), " equation(s), and there are ", ncol(slopes), " coefficients")
  }
  factors <- if (all(is.finite(slopes))) qr(slopes, tol = 1e-9)
  if (!isTRUE(factors$rank == ncol(slopes))) {
    if (!is_first) {
      refuse_unsolved()
    }
    abort_argument("testfuns", "gives equations that do not determine every coefficient. Use other test functions")
  }
  -qr.coef(factors, values)
}
