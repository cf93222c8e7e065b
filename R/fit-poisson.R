# Maximum likelihood for a Poisson model.
#
# A `spec` says what to fit: the pattern `X`, the user's `scheme` or the `tiling` of the default one, the
# `trend` with its `data`, `covfunargs` and covariates already `found`, a `subset`, rows to leave `excluded`,
# `forcefit`, `gcontrol`, and the `name` of the pattern.

# Returns the spec with its `recipe`, `coefficients`, `variance_root`, `log_likelihood`, the rows of its
# `quadrature` that were `used`, and any `problems`.
fit_poisson <- function(spec) {
  if ("marks" %in% all.vars(spec$trend) && is.null(spec$X$marks)) {
    abort_argument("trend", "uses `marks`, but the pattern has none")
  }
  recipe <- new_recipe(spec$trend, spec$data, spec$covfunargs, spec$found)
  is_exact <- identical(spec$trend[[2]], 1) && is.null(spec$subset) && is.null(spec$excluded) && !spec$forcefit
  c(spec, if (is_exact) fit_uniform(spec$X, recipe) else fit_on_quadrature(spec, recipe))
}

fit_uniform <- function(X, recipe) {
  n <- npoints(X)
  level <- log(n / (area(Window(X)) * max(1, nlevels(X$marks))))
  list(
    recipe = recipe, coefficients = c("log(lambda)" = level), variance_root = matrix(1 / sqrt(n)), points_used = n,
    log_likelihood = if (n == 0) 0 else n * (level - 1),
    problems = if (n == 0) report_problem("Q", "has no points, so the fitted intensity is zero")
  )
}

quadrature_of <- function(core) {
  core$quadrature %||% core$scheme %||% make_scheme(core$X, core$tiling)
}

fit_on_quadrature <- function(spec, recipe) {
  scheme <- quadrature_of(spec)
  found <- usable_frame(spec, recipe, scheme)
  weights <- rows_of(scheme$w, found$rows)
  n <- if (is.null(found$rows)) npoints(spec$X) else sum(found$rows[seq_len(npoints(spec$X))])
  if (n == 0 || sum(weights) == 0) {
    name <- if (is.null(spec$subset)) "Q" else "subset"
    abort_argument(name, "has no points at which the covariates are known, so no trend can be fitted")
  }
  recipe <- learn_recipe(recipe, found)
  design <- check_design(design_of(recipe, found$frame), n)
  recipe[c("contrasts", "assign")] <- list(attr(design$matrix, "contrasts"), attr(design$matrix, "assign"))
  result <- maximise_poisson(design, weights, n, spec$gcontrol)
  empty <- if (!is.null(result$drift)) empty_levels(found$frame, recipe$levels, n)
  list(
    recipe = recipe, quadrature = scheme, used = found$rows, points_used = n, has_gaps = length(found$gappy) > 0,
    coefficients = result$coefficients, variance_root = result$variance_root, log_likelihood = result$log_likelihood,
    saturated = -sum(log(weights[seq_len(n)])) - n, problems = poisson_problems(result, design, empty)
  )
}

# The model frame at the quadrature points that take part.
usable_frame <- function(spec, recipe, scheme) {
  points <- scheme_points(scheme)
  found <- frame_at(recipe, points)
  wanted <- if (!is.null(spec$subset)) is_in_subset(spec$subset, points, spec$covfunargs, environment(spec$trend))
  if (!is.null(spec$excluded)) {
    wanted <- (wanted %||% TRUE) & !spec$excluded
  }
  warn_of_gaps(!(found$rows %||% TRUE) & (wanted %||% TRUE), found$gappy, npoints(spec$X))
  among <- if (!is.null(wanted)) rows_of(wanted, found$rows)
  if (!is.null(among)) {
    found$frame <- as_frame(lapply(found$frame, rows_of, among), sum(among))
  }
  replace(found, "rows", list(narrow_rows(found$rows, among)))
}

warn_of_gaps <- function(is_missing, variables, n) {
  if (any(is_missing)) {
    warn_argument(
      paste(variables, collapse = "`, `"), if (length(variables) > 1) "are" else "is", " NA at ", sum(is_missing),
      " of the ", length(is_missing), " quadrature points, ", sum(is_missing[seq_len(n)]),
      " of them data points. These are left out of the fit, its variance and its residuals",
      class = "stipple_caution"
    )
  }
}

# An offset of `-Inf` is an intensity of zero, which is possible anywhere but at the `n` data points.
check_design <- function(design, n) {
  if (!is.finite(sum(design$matrix))) {
    infinite <- colSums(!is.finite(design$matrix))
    for (term in names(which.max(infinite))) {
      abort_argument("trend", "has the term `", term, "`, which is infinite at ", infinite[[term]], " point(s)")
    }
  }
  impossible <- sum(design$offset == Inf) + sum(design$offset[seq_len(n)] == -Inf)
  if (impossible > 0) {
    abort_argument("trend", "has an offset that is infinite at ", impossible, " point(s), so the data are impossible")
  }
  design
}

maximise_poisson <- function(design, weights, n, gcontrol) {
  terms <- colnames(design$matrix)
  if (length(terms) == 0) {
    offset <- design$offset %||% numeric(length(weights))
    value <- sum(offset[seq_len(n)]) - sum(weights * exp(offset))
    return(list(coefficients = numeric(0), variance_root = matrix(0, 0, 0), log_likelihood = value, converged = TRUE))
  }
  check_size(length(design$matrix), "trend", "entries in the model matrix", cost = 1 / 3)
  result <- run_job(start_poisson_fit, label = "Fitting", list(
    design = design$matrix, weights = weights, offsets = if (!is.null(design$offset)) list(design$offset), data = n,
    tolerance = check_positive(gcontrol$epsilon %||% 1e-8, "gcontrol$epsilon") / 10,
    steps = check_count(gcontrol$maxit %||% 100, "gcontrol$maxit", 1)
  ))
  result$coefficients <- stats::setNames(replace(result$coefficients, is.nan(result$coefficients), NA), terms)
  replace(result, "variance_root", list(matrix(result$variance_root, length(terms))))
}

# A phrase for each factor with levels that none of the `n` data points has.
empty_levels <- function(frame, levels, n) {
  describe <- function(name) {
    present <- levels[[name]] %||% if (is.logical(frame[[name]])) unique(frame[[name]])
    empty <- if (length(present) > 0) setdiff(as.character(present), as.character(unique(frame[[name]][seq_len(n)])))
    if (length(empty) > 0) paste0("`", name, "` is ", paste(encodeString(empty, quote = "\""), collapse = " or "))
  }
  unlist(lapply(names(frame), describe))
}

# Warns, and returns the text for the fit to keep.
report_problem <- function(argument, ...) {
  warn_argument(argument, ..., class = "stipple_bad_fit")
  paste0("`", argument, "` ", ..., ".")
}

quote_terms <- function(terms) {
  paste0("`", terms, "`", collapse = ", ")
}

poisson_problems <- function(result, design, empty) {
  aliased <- names(which(is.na(result$coefficients)))
  c(
    if (length(aliased) > 0) {
      report_problem(
        "trend", "has terms that are collinear with earlier ones, and their coefficients are NA: ",
        quote_terms(aliased), ". Remove them or, for powers of map coordinates, shift the origin into the window"
      )
    },
    if (!is.null(result$drift)) report_drift(result$drift, design, empty),
    if (!result$converged) {
      report_problem("gcontrol", "allowed ", result$steps, " step(s), and the fit did not converge. Raise `maxit`")
    }
  )
}

report_drift <- function(drift, design, empty) {
  effects <- abs(drift) * apply(abs(design$matrix), 2, max)
  report_problem(
    "trend", "has no finite estimate for ", quote_terms(colnames(design$matrix)[effects > 1e-3]),
    ": there are no points ",
    if (length(empty) > 0) paste("where", paste(empty, collapse = ", or where ")) else "in part of the window",
    ", and the fitted intensity there tends to zero. Merge levels, or remove the term"
  )
}
