# Functions of two marks, and the columns of marks that they apply to.

# Returns the function's `kind`, or none to go by the marks, and perhaps a `transform` or the user's `f`.
settle_mark_function <- function(f, f1, fargs, caller) {
  fargs <- check_list(fargs)
  if (!is.null(check_function(f1))) {
    if (!is.null(f)) {
      warn_argument("f", "has no effect, since `f1` is given")
    }
    return(list(kind = "product", transform = function(marks) do.call(f1, c(list(marks), fargs))))
  }
  if (is.null(f)) {
    return(list())
  }
  if (is.character(f) && f[1] %in% c("mul", "equ")) {
    return(list(kind = c(mul = "product", equ = "equality")[[f[1]]]))
  }
  found <- if (is.character(f)) get0(check_string(f), caller, mode = "function") else f
  if (!is.function(found)) {
    refuse_value(f, "f", "a function of two marks, or the name of one")
  }
  list(kind = recognised_kind(found) %||% "table", f = function(m1, m2) do.call(found, c(list(m1, m2), fargs)))
}

# The engine has its own product and equality, however the user spells their arguments.
recognised_kind <- function(f) {
  code <- body(f)
  if (is.call(code) && identical(code[[1]], quote(`{`)) && length(code) == 2) {
    code <- code[[2]]
  }
  operands <- lapply(names(formals(f)), as.name)
  first_reason(
    product = identical(code, as.call(c(quote(`*`), operands))),
    equality = identical(code, as.call(c(quote(`==`), operands)))
  )
}

mark_columns <- function(X) {
  marks <- check_pattern(X)$marks %||% abort_argument("X", "has no marks")
  if (is.list(marks) && !is.data.frame(marks)) {
    abort_argument("X", "must be marked by numbers, a factor or a data frame, not ", describe_value(marks))
  }
  if (is.data.frame(marks)) as.list(marks) else list(marks = marks)
}

is_quantity <- function(marks) {
  is.numeric(marks) || is.logical(marks)
}

is_usable_column <- function(marks) {
  !anyNA(marks) && !any(is.infinite(marks)) && any(marks != marks[1])
}

# Returns the `rule`, the `columns` of marks with their `kinds`, which are `usable`, and the points' `factors`.
settle_marks <- function(X, rule, normalise, weights = NULL, fadjust = NULL, caller = NULL) {
  columns <- mark_columns(X)
  usable <- vapply(columns, is_usable_column, NA)
  if (!all(usable)) {
    which <- if (is.data.frame(X$marks)) paste(" in", quote_words(names(columns)[!usable]))
    warn_argument("X", "has constant or missing marks", which, ", whose estimates are NA", class = "stipple_caution")
  }
  factor_of <- function(given, name) {
    values <- point_weights(X, given, name, caller, several = FALSE)[[1]]
    check_at_points(values, values >= 0, name, "non-negative number")
    values
  }
  kind_of <- function(marks) rule$kind %||% if (is_quantity(marks)) "product" else "equality"
  list(
    rule = rule, columns = columns, usable = usable, kinds = vapply(columns, kind_of, ""),
    normalise = check_flag(normalise),
    factors = list(weights = factor_of(weights, "weights"), fadjust = factor_of(fadjust, "fadjust")),
    is_portable = is.null(weights) && is.null(fadjust),
    is_plain = !isTRUE(rule$kind %in% c("table", "gap")) && is.null(rule$transform)
  )
}

# One column as the engine takes it.
engine_column <- function(values, kind, marks) {
  if (kind == "equality") {
    return(match(values, unique(values)))
  }
  if (!is.null(marks$rule$transform)) {
    values <- vectorised_values(marks$rule$transform, list(values), "f1")
    check_at_points(values, is.finite(values), "f1", "finite number")
  }
  if (!is_quantity(values)) {
    abort_argument("X", "must have numeric marks for this function, not ", describe_value(values))
  }
  if (marks$normalise && kind == "product" && prod(sign(range(values))) < 0) {
    abort_argument("X", "has marks of both signs, whose products cannot be normalised. Set `normalise = FALSE`")
  }
  as.double(values)
}

# Returns for each of the `columns` its estimates by correction and `theo`, and any `bandwidth` and `statistic`.
evaluate_marks <- function(statistic, X, marks, plan) {
  labels <- c(plan$corrections, "theo")
  blank <- sapply(labels, function(label) list(values = rep(NA_real_, length(statistic$r))), simplify = FALSE)
  found <- list(columns = rep(list(blank), length(marks$columns)))
  if (identical(marks$rule$kind, "table")) {
    found$columns[marks$usable] <- lapply(marks$columns[marks$usable], evaluate_by_table, statistic, X, marks)
    return(c(found, bandwidth = Find(Negate(is.null), lapply(found$columns, `[[`, "bandwidth"))))
  }
  if (!any(marks$usable)) {
    return(found)
  }
  kinds <- marks$kinds[marks$usable]
  statistic[c("functions", "normalise")] <- list(lapply(kinds, function(kind) list(kind = kind)), marks$normalise)
  columns <- Map(engine_column, marks$columns[marks$usable], kinds, list(marks))
  estimates <- mark_estimates(statistic, X, c(marks$factors, columns))
  portable <- portable_statistic(c(statistic, marks_of = marks_for_engine(marks)), plan$preferred)
  list(
    columns = replace(found$columns, marks$usable, estimates$columns), bandwidth = estimates$bandwidth,
    statistic = if (marks$is_portable) portable
  )
}

# The columns for another pattern with one column of marks. A failure sends that pattern back to R.
marks_for_engine <- function(marks) {
  function(X) {
    values <- X$marks
    stopifnot(is.atomic(values), is_usable_column(values))
    list(weights = rep(1, X$n), fadjust = rep(1, X$n), engine_column(values, marks$kinds[[1]], marks))
  }
}

# The user's function is tabulated over the distinct marks, for a block of the centres' marks at a time. K adds up over
# the blocks, and so do the numerator and the denominator of a correlation.
evaluate_by_table <- function(values, statistic, X, marks) {
  most_entries <- 2e6
  distinct <- unique(values)
  classes <- match(values, distinct)
  frequencies <- drop(rowsum(marks$factors$fadjust, classes)) / X$n
  blocks <- split(seq_along(distinct), (seq_along(distinct) - 1) %/% ceiling(most_entries / length(distinct)))
  is_correlation <- statistic$kind == "markcorr"
  as_asked <- if (isTRUE(statistic$return_l)) function(K) ball_radius(K, 2) else identity
  statistic[c("normalise", "return_l")] <- list(FALSE, FALSE)
  mean_f <- numerators <- denominators <- 0
  for (rows in blocks) {
    table <- tabulated_function(marks, distinct[rows], distinct)
    mean_f <- mean_f + sum(table * outer(frequencies, frequencies[rows]))
    statistic$functions <- list(list(kind = "table", values = table, width = length(distinct), first = rows[1] - 1))
    found <- mark_estimates(statistic, X, c(marks$factors, list(classes - 1)))
    estimates <- found$columns[[1]]
    field <- function(name) vapply(estimates[statistic$corrections], `[[`, statistic$r, name)
    sizes <- if (is_correlation) field("sample_sizes") else 1
    numerators <- numerators + replace(field("values") * sizes, sizes == 0, 0)
    denominators <- if (is_correlation) denominators + sizes else 1
    statistic[c("by_rule", "bandwidth")] <- list(FALSE, found$bandwidth)
  }
  curves <- cbind(numerators / denominators, theo = estimates$theo$values * mean_f)
  curves <- as_asked(if (marks$normalise) curves / mean_f else curves)
  c(apply(curves, 2, function(curve) list(values = curve), simplify = FALSE), bandwidth = found$bandwidth)
}

# The engine gives, for each of the statistic's `functions`, its estimates and then `theo`. Any bandwidth comes last.
mark_estimates <- function(statistic, X, columns) {
  estimates <- evaluate_statistic(statistic, X, columns)
  labels <- c(statistic$corrections, "theo")
  of_function <- function(k) stats::setNames(estimates[(k - 1) * length(labels) + seq_along(labels)], labels)
  list(
    columns = lapply(seq_along(statistic$functions), of_function),
    bandwidth = if (statistic$kind == "markcorr") estimates[[length(estimates)]]$values
  )
}

tabulated_function <- function(marks, own, others) {
  table <- vectorised_values(marks$rule$f, list(rep(own, each = length(others)), rep(others, length(own))), "f")
  if (!all(is.finite(table)) || (marks$normalise && any(table < 0))) {
    abort_argument("f", "must be finite for every pair of marks, and not negative unless `normalise` is FALSE")
  }
  table
}
