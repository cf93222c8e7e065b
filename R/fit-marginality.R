# Which terms of a trend contain which others. Moving the origin of `x` turns `I(x^2)` and `x:y` into sums that
# have `x` and `y` in them, so those lower terms mean nothing by themselves while the higher ones are there.
#
# A term is a list of monomials. A monomial is a sorted vector with the text of each of its factors, so `x^2 * y`
# is `c("x", "x", "y")` and a constant is empty.

# A higher power is taken as a variable in its own right.
highest_degree <- 20

# For each term of a `recipe`, the positions of those that contain it, directly or through others. Its `covariates`
# tell which names are constants.
containing_terms <- function(recipe) {
  terms <- recipe$terms
  constants <- Filter(function(value) is.numeric(value) && !is_varying(value), recipe$covariates)
  variables <- lapply(as.list(attr(terms, "variables"))[-1], monomials_of, constants)
  positions <- seq_along(labels(terms))
  factors <- attr(terms, "factors")
  monomials <- lapply(positions, function(term) Reduce(monomial_products, variables[factors[, term] > 0]))
  directly <- lapply(monomials, function(lower) which(vapply(monomials, has_multiple_of, NA, lower)))
  all_above <- function(term) {
    found <- term
    repeat {
      wider <- union(found, unlist(directly[found]))
      if (length(wider) == length(found)) {
        return(setdiff(found, term))
      }
      found <- wider
    }
  }
  lapply(positions, all_above)
}

# Whether one of the `higher` monomials is one of the `lower` times something more.
has_multiple_of <- function(higher, lower) {
  divides <- function(low, high) {
    length(low) > 0 && length(low) < length(high) && all(make.unique(low) %in% make.unique(high))
  }
  any(vapply(lower, function(low) any(vapply(higher, divides, NA, low = low)), NA))
}

monomial_products <- function(left, right) {
  times_right <- function(one) lapply(right, function(other) sort(c(one, other)))
  unique(unlist(lapply(left, times_right), recursive = FALSE))
}

monomials_of <- function(expression, constants) {
  if (is_constant_expression(expression, constants)) {
    return(list(character(0)))
  }
  itself <- list(deparse1(expression))
  if (!is.call(expression)) {
    return(itself)
  }
  arguments <- as.list(expression)[-1]
  parts <- lapply(arguments, monomials_of, constants)
  all_parts <- unique(unlist(parts, recursive = FALSE, use.names = FALSE))
  expanded <- switch(called_name(expression),
    I = , "(" = , "+" = , "-" = , scale = , cbind = all_parts,
    "*" = Reduce(monomial_products, parts),
    "/" = if (is_constant_expression(arguments[[2]], constants)) parts[[1]],
    "^" = monomial_power(parts[[1]], constant_value(arguments[[2]], constants)),
    poly = , polym = , polynom = , harmonic = {
      monomial_power(c(list(character(0)), all_parts), polynomial_degree(arguments, constants))
    },
    # A spline has the straight line among its curves.
    bs = , ns = c(itself, parts[[1]])
  )
  expanded %||% itself
}

called_name <- function(call) {
  sub(".*::", "", deparse1(call[[1]]))
}

# A summary such as `mean(x)` is the same at every place.
is_constant_expression <- function(expression, constants) {
  summaries <- c("mean", "median", "sd", "var", "min", "max")
  all(all.vars(expression) %in% names(constants)) || (is.call(expression) && called_name(expression) %in% summaries)
}

constant_value <- function(expression, constants) {
  tryCatch(eval(expression, constants, baseenv()), error = function(e) NULL)
}

polynomial_degree <- function(arguments, constants) {
  is_unnamed <- (names(arguments) %||% character(length(arguments))) == ""
  numbers <- Filter(function(argument) is_constant_expression(argument, constants), arguments[is_unnamed])
  given <- c(arguments[names(arguments) %in% c("degree", "n")], numbers, 1)
  constant_value(given[[1]], constants)
}

# It is `NULL` unless the `degree` is a small whole number.
monomial_power <- function(monomials, degree) {
  if (is.numeric(degree) && isTRUE(degree %in% seq_len(highest_degree))) {
    Reduce(monomial_products, rep(list(monomials), degree))
  }
}
