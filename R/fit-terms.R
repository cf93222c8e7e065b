# Making the terms of a trend mean the same at any places as they did at the quadrature points.

# A term that calls only these needs no repair.
pointwise_functions <- c(
  "(", "+", "-", "*", "/", "^", "<", ">", "<=", ">=", "==", "!=", "!", "&", "|", "I", "offset", "log", "log10", "log1p",
  "exp", "sqrt", "abs", "sin", "cos", "pmin", "pmax"
)

# Puts in the recipe what its terms learn from the points at which they were `found`: spline bases and summaries in
# `predvars`, the `anchors` of terms that hide a summary, and the names of the `relative` ones that cannot be mended.
learn_terms <- function(recipe, found) {
  terms <- Map(stats::makepredictcall, found$columns, as.list(attr(recipe$terms, "variables"))[-1])
  terms <- Map(portable_term, terms, found$columns, list(found$variables), list(environment(recipe$terms)))
  attr(recipe$terms, "predvars") <- as.call(c(quote(list), lapply(unname(terms), `[[`, "term")))
  relative <- names(Filter(function(each) each$is_relative, terms))
  recipe$relative <- c(relative, relative_functions(recipe, found$variables))
  recipe$anchors <- Filter(length, lapply(terms, `[[`, "anchors"))
  recipe
}

# The covariates such as `function(x, y) x / max(x)`, which give a few points other values when they are on their own.
relative_functions <- function(recipe, variables) {
  is_relative <- function(name) {
    few <- seq_len(min(25, length(variables$values$x) - 1))
    some <- variables_in_rows(variables, few)
    points <- some[intersect(c("x", "y", "z", "marks"), variables$varying)]
    alone <- tryCatch(
      suppressWarnings(function_values(recipe$covariates[[name]], name, points, recipe$covfunargs)),
      error = function(error) some[[name]]
    )
    !is_same_column(alone, some[[name]])
  }
  # spatstat's own functions are pointwise, and a distance function can be slow to set up.
  is_users <- function(covariate) is.function(covariate) && !inherits(covariate, c("distfun", "nnfun", "densityfun"))
  Filter(is_relative, names(Filter(is_users, recipe$covariates)))
}

# A term such as `I(z / max(z))` would change its meaning with the points, so its summaries are replaced by their
# values. A few points on their own tell whether that was enough.
portable_term <- function(term, column, variables, envir) {
  if (!is.call(term)) {
    return(list(term = term, is_relative = FALSE))
  }
  holds_at <- function(term, rows) {
    some <- variables_in_rows(variables, rows)
    values <- tryCatch(suppressWarnings(eval(term, some, envir)), error = function(e) NULL)
    !is.null(values) && (length(values) == 1 || is_same_column(values, rows_of(column, rows)))
  }
  few <- seq_len(min(25, length(variables$values$x) - 1))
  if (all(setdiff(all.names(term), all.vars(term)) %in% pointwise_functions)) {
    return(list(term = term, is_relative = !holds_at(term, few)))
  }
  used <- variables$values[intersect(all.vars(term), variables$varying)]
  extremes <- extreme_rows(used)
  fixed <- with_summaries_fixed(term, variables$values, envir)
  term <- if (holds_at(fixed, c(few, extremes))) fixed else term
  if (!holds_at(term, c(few, extremes))) {
    return(list(term = term, is_relative = TRUE))
  }
  # A function may hide a summary. If that is an extreme, anchors restore it. A mean or a median shows in low values.
  if (all(vapply(utils::head(extremes, 8), function(row) holds_at(term, rep(row, 3)), NA))) {
    return(list(term = term, is_relative = FALSE))
  }
  if (!all(vapply(low_rows(used), function(rows) holds_at(term, c(rows, extremes)), NA))) {
    return(list(term = term, is_relative = TRUE))
  }
  anchors <- list(variables = variables_in_rows(variables, extremes)[names(used)], values = rows_of(column, extremes))
  list(term = term, is_relative = FALSE, anchors = anchors)
}

# For each column of numbers, the rows of its lowest third.
low_rows <- function(columns) {
  numbers <- Filter(function(values) is.numeric(values) && is.null(dim(values)), columns)
  lapply(numbers, function(values) utils::head(order(values), ceiling(length(values) / 3)))
}

variables_in_rows <- function(variables, rows) {
  replace(variables$values, variables$varying, lapply(variables$values[variables$varying], rows_of, rows))
}

is_same_column <- function(one, other) {
  plain <- function(values) if (is.factor(values)) as.character(values) else as.vector(unclass(values))
  isTRUE(all.equal(plain(one), plain(other), tolerance = 1e-9))
}

# The rows with the least and the greatest of each number, and the first with each label or code.
extreme_rows <- function(columns) {
  of_column <- function(values) {
    if (!is.null(dim(values))) {
      NULL
    } else if (is.numeric(values)) {
      firsts <- which(!duplicated(values))
      c(which.min(values), which.max(values), if (length(firsts) <= 100) firsts)
    } else {
      which(!duplicated(values))
    }
  }
  unique(unlist(lapply(columns, of_column), use.names = FALSE))
}

with_summaries_fixed <- function(term, values, envir) {
  # Inside these, a name need not mean the variable.
  if (is.name(term[[1]]) && as.character(term[[1]]) %in% c("function", "~", "quote", "with", "local", "{")) {
    return(term)
  }
  for (k in setdiff(which(vapply(as.list(term), is.call, NA)), 1)) {
    value <- tryCatch(suppressWarnings(eval(term[[k]], values, envir)), error = function(e) NULL)
    is_summary <- is.atomic(value) && !is.null(value) && NROW(value) != length(values$x)
    term[[k]] <- if (is_summary) value else with_summaries_fixed(term[[k]], values, envir)
  }
  term
}

# The values of a term at the places that have these `variables`. One with `anchors` is evaluated together with them,
# so it sees the fitted extremes again, and it must then give them their fitted values.
term_values <- function(term, name, variables, anchors, envir) {
  if (is.null(anchors)) {
    return(eval(term, variables$values, envir))
  }
  used <- intersect(all.vars(term), variables$varying)
  together <- replace(variables$values, used, Map(c, anchors$variables[used], variables$values[used]))
  values <- eval(term, together, envir)
  anchored <- seq_len(NROW(anchors$values))
  if (!is_same_column(rows_of(values, anchored), anchors$values)) {
    refuse_relative_term(name)
  }
  rows_of(values, -anchored)
}

refuse_relative_term <- function(name) {
  abort_argument(
    "trend", "has the term `", name, "`, whose value at one place depends on all the others, so it means nothing at ",
    "new places. Give its breaks or other settings as numbers"
  )
}
