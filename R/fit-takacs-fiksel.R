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
  X <- record$data$X
  neighbours <- function(r) {
    interaction <- if (is.numeric(r)) spatstat.model::Strauss(check_length(r)) else check_interaction(r, "r")
    gibbs <- describe_interaction(started_interaction(interaction, X), X)
    gibbs$correction <- record$settings$correction
    reach$longest <- max(reach$longest, range_of_parts(gibbs$parts))
    columns <- interaction_at(gibbs, X, rows$points)$columns
    if (length(columns) == 1) columns[[1]] else do.call(cbind, columns)
  }
  available <- c(rows$points, list(lambda = rows$lambda, statistics = rows$matrix, neighbours = neighbours))
  required <- names(Filter(function(default) identical(default, quote(expr = )), formals(f))) # nolint: spaces_inside.
  unknown <- setdiff(required, c(names(available), "..."))
  if (length(unknown) > 0) {
    abort_argument(name, "has the argument `", unknown[1], "`, and may have only ", quote_terms(names(available)))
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

has_user_tests <- function(record) {
  record$settings$method == "tf" && !is.null(record$settings$testfuns)
}

# The values of all the user's test functions, or `NULL` if there are none.
user_tests <- function(record, rows, reach = new.env()) {
  if (has_user_tests(record)) {
    do.call(cbind, lapply(record$settings$testfuns, test_values, rows, record, "testfuns", reach))
  }
}

# The default tests of a Strauss or piecewise constant model are the trend where there is no neighbour, and whether
# there is just one and it is in each band of distances. Other models have their statistics, as in a pseudolikelihood.
has_indicator_tests <- function(record) {
  parts <- Filter(function(part) part$terms > 0, record$interaction$parts)
  counts_pairs <- length(parts) == 1 && part_properties(parts, "is_stepped") && !part_properties(parts, "is_multitype")
  counts_pairs && !has_user_tests(record) && record$settings$correction %in% c("border", "none", "periodic")
}

solve_takacs_fiksel <- function(record, design, frame) {
  record <- starting_fit(record, design)
  coefficients <- if (has_indicator_tests(record)) solve_indicators(record, design) else solve_equations(record, design)
  empty <- names(which(coefficients == -Inf))
  list(
    coefficients = coefficients, variance_root = record$estimate$variance_root,
    problems = if (length(empty) > 0) report_interaction_drift(empty)
  )
}

# The trend is a Poisson fit to the places with no neighbour. Then `gamma` for a band is the number of points
# whose one neighbour is in it, over the integral of the trend where that is so.
solve_indicators <- function(record, design) {
  columns <- interaction_columns(record$interaction)
  weights <- used_weights(record)
  is_data <- seq_along(weights) <= record$quadrature$points_used
  counts <- design$matrix[, columns, drop = FALSE]
  alone <- rowSums(counts) == 0
  single <- counts * (rowSums(counts) == 1)
  if (!any(alone & is_data) || any(colSums(single * weights) == 0) || sum(weights[alone]) == 0) {
    abort_argument(
      "method", "needs points with no neighbour, and places with just one in each band of distances, and the range is ",
      "too long for that. Use a shorter one, `testfuns`, or `method = \"mpl\"`"
    )
  }
  trend <- list(matrix = design$matrix[, -columns, drop = FALSE], offset = design$offset)
  found <- maximise_poisson(
    some_design_rows(trend, alone), weights[alone], sum(alone & is_data), record$settings$gcontrol
  )
  if (anyNA(found$coefficients) || !is.null(found$drift) || !found$converged) {
    abort_argument(
      "method", "cannot estimate this trend from the points that have no neighbour. Use `method = \"mpl\"`"
    )
  }
  expected <- colSums(single * weights * design_intensity(trend, found$coefficients))
  coefficients <- replace(record$estimate$coefficients, -columns, found$coefficients)
  replace(coefficients, columns, log(colSums(single[is_data, , drop = FALSE]) / expected))
}

solve_equations <- function(record, design) {
  start <- record$estimate$coefficients
  if (length(start) == 0) {
    return(start)
  }
  basis <- record$estimate$variance_root
  rows <- scheme_rows(record)
  predictor <- step_predictor(design, start, basis)
  tests <- user_tests(record, rows) %||% predictor$design
  if (ncol(tests) < length(start)) {
    abort_argument("testfuns", "gives ", ncol(tests), " equation(s), and there are ", length(start), " coefficients")
  }
  points_used <- record$quadrature$points_used
  # The engine asks for these only if the tests change with the coefficients.
  innovations <- function(step) {
    rows$lambda <- design_intensity(design, start + c(basis %*% step))
    # A search that runs off takes the intensity out of the range in which a test function can use it.
    if (!all(is.finite(rows$lambda)) || any(rows$lambda > 0 & rows$lambda < 1e-200)) {
      return(rep(Inf, ncol(tests)))
    }
    is_data <- seq_along(rows$lambda) <= points_used
    c(crossprod(user_tests(record, rows), is_data - rows$weights * rows$lambda))
  }
  uses_lambda <- "lambda" %in% unlist(lapply(record$settings$testfuns, function(f) names(formals(f))))
  request <- list(
    unknowns = length(start), steps = check_count(record$settings$gcontrol$maxit %||% 100, "gcontrol$maxit", 1),
    fixed = if (!uses_lambda) c(predictor, list(tests = tests, weights = rows$weights, data = points_used))
  )
  found <- run_asking_job(start_takacs_fiksel, request, innovations)
  if (!is.null(found$failure)) {
    fault <- switch(found$failure,
      undetermined = "that do not determine every coefficient",
      "no solution" = "with no solution near the pseudolikelihood's"
    )
    abort_argument("testfuns", "gives equations ", fault, ". Use other test functions")
  }
  start + c(basis %*% found$step)
}
