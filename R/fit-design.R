# Model matrices. A `recipe` has the `terms`, `covariates` and `covfunargs` of a trend. Once it has met
# the quadrature points it also has the `levels` and `contrasts` of its factors, and fixed spline bases.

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
  if ("polynom" %in% all.names(trend) && spatstat.options("expand.polynom")) spatstat.utils::expand.polynom(trend) else trend
}

new_recipe <- function(trend, data, covfunargs) {
  covariates <- find_covariates(all.vars(trend), merge_covariates(data, covfunargs), environment(trend))
  list(terms = stats::terms(trend), covariates = covariates, covfunargs = covfunargs)
}

# A data frame stays one, so that its columns are known to follow the points.
merge_covariates <- function(data, others) {
  if (is.data.frame(data)) data else merge_arguments(as.list(data), others)
}

# The terms' variables at the points where all are known, as a model `frame`. `rows` says which points those
# are, or is `NULL` for all, and `gappy` names the variables that are missing at the others.
frame_at <- function(recipe, points) {
  variables <- variables_at(recipe$covariates, points, recipe$covfunargs)
  terms <- recipe$terms
  size <- length(variables$values$x)
  columns <- eval(attr(terms, "predvars") %||% attr(terms, "variables"), variables$values, environment(terms))
  names(columns) <- vapply(as.list(attr(terms, "variables"))[-1], deparse1, "")
  columns <- Map(as_model_column, columns, names(columns), size, list(recipe$levels))
  gappy <- Filter(anyNA, columns)
  complete <- if (length(gappy) > 0) do.call(stats::complete.cases, unname(gappy))
  list(
    columns = columns, frame = as_frame(lapply(columns, rows_of, complete), if (is.null(complete)) size else sum(complete)),
    rows = narrow_rows(variables$complete, complete), gappy = c(variables$gappy, names(gappy))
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
  variables <- attr(recipe$terms, "variables")
  fixed <- Map(stats::makepredictcall, unname(found$columns), as.list(variables)[-1])
  attr(recipe$terms, "predvars") <- as.call(c(quote(list), fixed))
  present <- function(values) levels(values)[tabulate(values, nlevels(values)) > 0]
  recipe$levels <- lapply(Filter(is.factor, found$frame), present)
  for (name in names(recipe$levels)[lengths(recipe$levels) < 2]) {
    abort_argument("trend", "has the factor `", name, "`, which takes only one value in the window")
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
  found <- frame_at(recipe, points)
  c(design_of(recipe, found$frame), found["rows"])
}

# A term that is aliased has no part in the intensity.
design_intensity <- function(design, coefficients) {
  exp(c(design$matrix %*% replace(coefficients, is.na(coefficients), 0)) + (design$offset %||% 0))
}

# Puts NA at the points that `rows` leaves out.
in_all_rows <- function(values, rows) {
  rows_of(values, if (!is.null(rows)) replace(cumsum(rows), !rows, NA))
}
