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
  with_polynomials(trend)
}

with_polynomials <- function(trend) {
  is_wanted <- "polynom" %in% all.names(trend) && spatstat.options("expand.polynom")
  if (is_wanted) spatstat.utils::expand.polynom(trend) else trend
}

# `found` holds covariates that an earlier fit took from the workspace.
new_recipe <- function(trend, data, covfunargs, found) {
  workspace <- list2env(merge_arguments(covfunargs, as.list(found)), parent = environment(trend))
  covariates <- find_covariates(all.vars(trend), data, workspace)
  list(terms = stats::terms(trend), covariates = covariates, covfunargs = covfunargs)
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
  terms <- Map(stats::makepredictcall, found$columns, as.list(attr(recipe$terms, "variables"))[-1])
  terms <- Map(pointwise_term, terms, found$columns, list(found$variables), list(environment(recipe$terms)))
  attr(recipe$terms, "predvars") <- as.call(c(quote(list), lapply(unname(terms), `[[`, "term")))
  recipe$relative <- names(Filter(function(each) !each$is_pointwise, terms))
  present <- function(values) levels(values)[tabulate(values, nlevels(values)) > 0]
  recipe$levels <- lapply(Filter(is.factor, found$frame), present)
  for (name in names(recipe$levels)[lengths(recipe$levels) < 2]) {
    abort_argument("trend", "has the factor `", name, "`, which takes only one value in the window")
  }
  recipe
}

# A term such as `I(z - mean(z))` would change its meaning with the points. Its summaries are replaced by
# their values, and a few points on their own tell whether that was enough.
pointwise_term <- function(term, column, variables, envir) {
  few <- seq_len(min(25, length(variables$values$x) - 1))
  some <- replace(variables$values, variables$varying, lapply(variables$values[variables$varying], rows_of, few))
  plain <- function(values) if (is.factor(values)) as.character(values) else as.vector(unclass(values))
  is_pointwise <- function(term) {
    values <- tryCatch(suppressWarnings(eval(term, some, envir)), error = function(e) NULL)
    length(values) == 1 || isTRUE(all.equal(plain(values), plain(rows_of(column, few)), tolerance = 1e-9))
  }
  if (!is.call(term) || is_pointwise(term)) {
    return(list(term = term, is_pointwise = TRUE))
  }
  term <- with_summaries_fixed(term, variables$values, envir)
  list(term = term, is_pointwise = is_pointwise(term))
}

with_summaries_fixed <- function(term, values, envir) {
  value <- tryCatch(eval(term, values, envir), error = function(e) NULL)
  if (is.numeric(value) && NROW(value) != length(values$x)) {
    return(value)
  }
  for (k in setdiff(which(vapply(as.list(term), is.call, NA)), 1)) {
    term[[k]] <- with_summaries_fixed(term[[k]], values, envir)
  }
  term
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
  for (term in if (!isTRUE(attr(points, "is_scheme"))) recipe$relative) {
    abort_argument(
      "trend", "has the term `", term, "`, whose value at one place depends on all the others, so it means nothing at ",
      "new places. Give its breaks or other settings as numbers"
    )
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
