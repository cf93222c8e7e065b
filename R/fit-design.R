# Model matrices. A `recipe` has the `terms`, `covariates` and `covfunargs` of a trend. Once it has met
# the quadrature points it also has the `levels` and `contrasts` of its factors, and what `learn_terms()` adds.

# A one-sided formula with `.` and `polynom()` written out.
settle_trend <- function(trend, data) {
  if (!inherits(trend, "formula") || length(trend) != 2) {
    refuse_value(trend, "trend", "a formula with no left-hand side, such as `~ x + y`")
  }
  if ("." %in% all.vars(trend)) {
    if (length(data) == 0) {
      abort_argument("trend", "has a `.`, which stands for all the covariates in `data`, but there are none")
    }
    everything <- Reduce(function(sum, name) call("+", sum, name), lapply(names(data), as.name))
    trend <- stats::update.formula(stats::as.formula(call("~", everything), environment(trend)), trend)
  }
  with_polynomials(trend)
}

with_polynomials <- function(trend) {
  is_wanted <- "polynom" %in% all.names(trend) && spatstat.options("expand.polynom")
  if (is_wanted) spatstat.utils::expand.polynom(trend) else trend
}

# `found` holds covariates that an earlier fit took from the workspace.
new_recipe <- function(trend, data, covfunargs, found) {
  workspace <- list2env(merge_arguments(covfunargs, as.list(found)), parent = environment(trend))
  check_reserved_names(all.vars(trend), data, "data")
  covariates <- find_covariates(all.vars(trend), data, workspace)
  list(terms = stats::terms(trend), covariates = covariates, covfunargs = covfunargs)
}

# The terms' variables at the points where all are known, as a model `frame`. `rows` says which points those
# are, or is `NULL` for all, and `gappy` names the variables that are missing at the others.
frame_at <- function(recipe, points) {
  variables <- variables_at(recipe, points)
  size <- length(variables$values$x)
  labels <- vapply(as.list(attr(recipe$terms, "variables"))[-1], deparse1, "")
  terms <- as.list(attr(recipe$terms, "predvars") %||% attr(recipe$terms, "variables"))[-1]
  evaluate <- function(name, term) term_values(term, name, variables, recipe$anchors[[name]], environment(recipe$terms))
  columns <- stats::setNames(Map(evaluate, labels, terms), labels)
  columns <- Map(as_model_column, columns, names(columns), size, list(recipe$levels))
  gappy <- Filter(anyNA, columns)
  complete <- complete_rows(gappy)
  frame <- as_frame(lapply(columns, rows_of, complete), if (is.null(complete)) size else sum(complete))
  list(
    variables = variables, columns = columns, frame = frame, rows = narrow_rows(variables$complete, complete),
    gappy = c(variables$gappy, names(gappy))
  )
}

as_frame <- function(columns, size) {
  structure(columns, class = "data.frame", row.names = .set_row_names(size))
}

# `among` picks from the `rows` already chosen. Either is `NULL` for all.
narrow_rows <- function(rows, among) {
  if (is.null(rows) || is.null(among)) rows %||% among else replace(rows, rows, among)
}

as_model_column <- function(values, name, size, levels) {
  if (!is.atomic(values) || is.null(values) || !NROW(values) %in% c(1, size)) {
    abort_argument(
      "trend", "has the term `", name, "`, which must give a value at each place, not ", describe_value(values),
      ". A covariate is an image, a function, a window or a tessellation"
    )
  }
  if (NROW(values) != size) {
    values <- rows_of(values, rep(1, size))
  }
  known <- levels[[name]]
  if (is.null(known)) {
    if (is.character(values)) factor(values) else values
  } else {
    if (identical(levels(values), known)) values else factor(values, known, ordered = is.ordered(values))
  }
}

# Fixes what the terms learn from the quadrature points, so that they mean the same elsewhere.
learn_recipe <- function(recipe, found) {
  recipe <- learn_terms(recipe, found)
  present <- function(values) levels(values)[tabulate(values, nlevels(values)) > 0]
  recipe$levels <- lapply(Filter(is.factor, found$frame), present)
  constant <- names(recipe$levels)[lengths(recipe$levels) < 2]
  if (length(constant) > 0) {
    abort_argument("trend", "has the factor `", constant[1], "`, which takes only one value in the window")
  }
  recipe
}

# The model `matrix` of a frame, and its `offset` if it has one.
design_of <- function(recipe, frame) {
  frame <- as_frame(Map(as_model_column, frame, names(frame), nrow(frame), list(recipe$levels)), nrow(frame))
  offsets <- unclass(frame)[attr(recipe$terms, "offset")]
  attr(frame, "terms") <- recipe$terms
  list(
    matrix = stats::model.matrix(recipe$terms, frame, recipe$contrasts),
    offset = if (length(offsets) > 0) as.double(Reduce(`+`, offsets))
  )
}

# The same at any points, with the `rows` at which it is known.
design_at <- function(recipe, points) {
  if (length(recipe$relative) > 0 && !isTRUE(attr(points, "is_scheme"))) {
    refuse_relative_term(recipe$relative[1])
  }
  found <- frame_at(recipe, points)
  c(design_of(recipe, found$frame), found["rows"])
}

design_intensity <- function(design, coefficients) {
  exp(design_predictor(design, coefficients))
}

# A term that is aliased has no part in the intensity, and a coefficient of `-Inf` none where its term is zero.
design_predictor <- function(design, coefficients) {
  c(design$matrix %*% pmax(replace(coefficients, is.na(coefficients), 0), -1e100)) + (design$offset %||% 0)
}

# Puts NA at the points that `rows` leaves out.
in_all_rows <- function(values, rows) {
  rows_of(values, if (!is.null(rows)) replace(cumsum(rows), !rows, NA))
}
