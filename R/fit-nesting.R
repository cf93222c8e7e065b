# Whether one model is a special case of another. Names of coefficients do not show that, but the columns of the
# two models and their offsets do, at common places.

# The part of a standardised column, or of a log intensity, that may be left unexplained. It allows for covariates
# that were stored in single precision.
nesting_tolerance <- 1e-5

# An aliased coefficient does not count.
model_size <- function(record) {
  sum(!is.na(record$estimate$coefficients))
}

# The positions of model `k` and of the one before it, with the smaller first.
smaller_first <- function(records, k) {
  pair <- c(k - 1, k)
  pair[order(vapply(records[pair], model_size, 0))]
}

# The small model as the restriction `contrasts %*% theta == values` on the coefficients of the large one, and its
# estimate as such `coefficients`. It is `NULL` if the models are not nested. They are compared where the large one
# was fitted, or in `all_rows` of its scheme.
nesting_of <- function(small, large, all_rows = FALSE) {
  restriction_between(small, large, common_designs(small, large, all_rows))
}

# Most often the small model's columns are simply among the large one's, which is far quicker to see.
is_nested <- function(small, large) {
  designs <- common_designs(small, large, all_rows = FALSE)
  positions <- match(colnames(designs$small$matrix), colnames(designs$large$matrix))
  is_subset <- !anyNA(positions) && identical(designs$small$offset, designs$large$offset) &&
    all(designs$small$matrix == designs$large$matrix[, positions, drop = FALSE])
  is_subset || !is.null(restriction_between(small, large, designs))
}

restriction_between <- function(small, large, designs) {
  is_possible <- designs$large$offset > -Inf
  # No finite coefficient gives an intensity of zero, or takes one away.
  if (!any(is_possible) || any(is_possible != (designs$small$offset > -Inf))) {
    return(NULL)
  }
  outer <- column_basis(designs$large$matrix[is_possible, , drop = FALSE])
  inner <- column_basis(designs$small$matrix[is_possible, , drop = FALSE])
  offsets <- cbind(designs$small$offset, designs$large$offset)[is_possible, , drop = FALSE]
  directions <- project_on(outer, inner$columns)
  shift <- project_on(outer, offsets %*% c(1, -1))
  offset_rounding <- .Machine$double.eps * sum(root_mean_squares(offsets))
  is_explained <- ncol(outer$columns) == model_size(large) &&
    is_in_span(directions, inner$rounding) && is_in_span(shift, offset_rounding)
  if (!is_explained) {
    return(NULL)
  }
  tested <- orthogonal_complement(directions$coordinates)
  small_estimate <- inner$triangle %*% small$estimate$coefficients[!is.na(small$estimate$coefficients)]
  estimate <- outer$inverse %*% (shift$coordinates + directions$coordinates %*% small_estimate)
  is_estimated <- !is.na(large$estimate$coefficients)
  contrasts <- matrix(0, nrow(tested), length(is_estimated))
  contrasts[, is_estimated] <- tested %*% outer$triangle
  list(
    contrasts = contrasts, values = c(tested %*% shift$coordinates),
    coefficients = replace(numeric(length(is_estimated)), is_estimated, estimate),
    has_untested_hard_core = designs$has_untested_hard_core
  )
}

# For each model, the `matrix` of its estimated coefficients and its `offset`, at the places where both are known.
common_designs <- function(small, large, all_rows) {
  host <- scheme_host(small, large)
  points <- scheme_points(quadrature_of(host))
  if (is_gibbs_record(small) && is_gibbs_record(large)) {
    # An edge correction belongs to the method of fitting, and not to the model.
    small$interaction$correction <- large$interaction$correction
  }
  designs <- lapply(list(small = small, large = large), estimated_design, points)
  is_known <- !is.na(designs$small$offset) & !is.na(designs$large$offset)
  is_used <- if (all_rows) TRUE else host$quadrature$used %||% TRUE
  in_common <- function(design) lapply(design, rows_of, is_known & is_used)
  only_large_forbids <- is_known & designs$large$offset == -Inf & designs$small$offset > -Inf
  c(lapply(designs, in_common), list(has_untested_hard_core = is_gibbs_record(large) && any(only_large_forbids)))
}

# The model on whose quadrature scheme both can be evaluated.
scheme_host <- function(small, large) {
  if (!has_pointwise_covariates(small)) {
    return(large)
  }
  if (identical(scheme_points(quadrature_of(small)), scheme_points(quadrature_of(large)))) {
    return(large)
  }
  if (has_pointwise_covariates(large)) {
    abort_argument(
      "...", "holds models whose covariates are known only at their own quadrature points, and these differ. ",
      "Fit them on one scheme"
    )
  }
  small
}

# It has a row for each of the `points`, with NA where a covariate is missing.
estimated_design <- function(record, points) {
  design <- model_design(given_pattern(record), points)
  list(
    matrix = in_all_rows(design$matrix[, !is.na(record$estimate$coefficients), drop = FALSE], design$rows),
    offset = in_all_rows(design$offset %||% numeric(nrow(design$matrix)), design$rows)
  )
}

root_mean_squares <- function(columns) {
  sqrt(colMeans(columns^2))
}

# Orthogonal `columns` of mean square 1, with `design = columns %*% triangle` and `columns = design %*% inverse`.
# Powers of map coordinates are so nearly collinear that each column needs its own bound on `rounding`, and that
# no fixed tolerance could tell them from columns that depend on earlier ones.
column_basis <- function(design) {
  size <- ncol(design)
  magnitudes <- root_mean_squares(design)
  columns <- matrix(0, nrow(design), size)
  triangle <- inverse <- matrix(0, size, size)
  rounding <- numeric(size)
  for (k in seq_len(size)) {
    found <- split_by_basis(columns, design[, k, drop = FALSE])
    spread <- root_mean_squares(found$residuals)
    weights <- (seq_len(size) == k) - inverse %*% found$coordinates
    error <- .Machine$double.eps * sum(abs(weights) * magnitudes)
    triangle[, k] <- found$coordinates
    if (spread > 4 * error) {
      columns[, k] <- found$residuals / spread
      inverse[, k] <- weights / spread
      triangle[k, k] <- spread
      rounding[k] <- error / spread
    }
  }
  is_new <- diag(triangle) > 0
  list(
    columns = columns[, is_new, drop = FALSE], triangle = triangle[is_new, , drop = FALSE],
    inverse = inverse[, is_new, drop = FALSE], rounding = rounding[is_new]
  )
}

# Gram and Schmidt's step. The second pass takes out what rounding left of the first.
split_by_basis <- function(columns, values) {
  first <- crossprod(columns, values) / nrow(values)
  rest <- values - columns %*% first
  second <- crossprod(columns, rest) / nrow(values)
  list(coordinates = first + second, residuals = rest - columns %*% second)
}

# For each column of `values`: its `coordinates` in the `basis`, the size of what is `left`, and how much of that
# the `rounding` of the basis may explain.
project_on <- function(basis, values) {
  found <- split_by_basis(basis$columns, values)
  list(
    coordinates = found$coordinates, left = root_mean_squares(found$residuals),
    rounding = colSums(abs(found$coordinates) * basis$rounding)
  )
}

is_in_span <- function(projection, own_rounding) {
  all(projection$left <= nesting_tolerance + 2 * (projection$rounding + own_rounding))
}

# Orthonormal rows for the directions that are at right angles to some independent `columns`.
orthogonal_complement <- function(columns) {
  if (ncol(columns) == 0) {
    return(diag(nrow(columns)))
  }
  directions <- qr.Q(qr(columns, tol = 0), complete = TRUE)
  t(directions[, -seq_len(ncol(columns)), drop = FALSE])
}

describe_not_nested <- function(k) {
  paste0(
    "holds models that are not nested: neither of models ", k - 1, " and ", k, " is a special case of the other, ",
    "given their covariates, offsets and interactions"
  )
}

warn_not_nested <- function(k) {
  warn_argument(
    "...", describe_not_nested(k), ". Their statistic is not chi-squared, and a p-value means nothing. Use `AIC()`",
    class = "stipple_not_nested"
  )
}

warn_unless_nested <- function(records) {
  for (k in seq_along(records)[-1]) {
    pair <- smaller_first(records, k)
    if (!is_nested(records[[pair[1]]], records[[pair[2]]])) {
      warn_not_nested(k)
    }
  }
}

# The nesting of model `k` and the one before it, for a `test` that does not exist without it.
required_nesting <- function(records, k, test, all_rows = FALSE) {
  pair <- smaller_first(records, k)
  nesting_of(records[[pair[1]]], records[[pair[2]]], all_rows) %||% abort_argument(
    "...", describe_not_nested(k), ". So there is no ", test, ". Test each against a model that contains both",
    class = "stipple_not_nested"
  )
}
