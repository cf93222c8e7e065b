# Maximum likelihood for a Poisson model.

fit_poisson <- function(spec) {
  record <- new_record(spec)
  if (record$settings$correction == "border") {
    record$quadrature$border <- spec$rbord %||% 0
  }
  is_exact <- identical(spec$trend[[2]], 1) && is.null(spec$subset) && is.null(spec$excluded) && !spec$forcefit
  if (is_exact) fit_uniform(record) else fit_on_quadrature(record, exact_scheme(record))
}

# A method with a fine grid that the user has not chosen integrates over the patches of its covariates. They are never
# coarser than that grid, so that a subset, a border, an interaction and the residuals are followed too.
exact_scheme <- function(record) {
  X <- record$data$X
  is_chosen <- !is.null(record$data$scheme) || length(record$data$tiling) > 0
  if (is_chosen || !record$settings$method %in% own_methods || !has_spatial_covariates(record)) {
    return(quadrature_of(record))
  }
  cuts <- trend_edges(record, Window(X))
  least <- dummy_counts(X, list(), least = 256)
  scheme <- patch_scheme(X, new_patches(Window(X), cuts$edges, least))
  if (cuts$are_all) {
    return(scheme)
  }
  # Where a polygon or a function makes the trend jump depends on the coefficients, so a first fit shows that.
  first <- suppressWarnings(fit_on_quadrature(record, scheme))
  if (has_pointwise_covariates(first)) {
    return(scheme)
  }
  patch_scheme(X, trend_patches(first, Window(X), types_of(first)[[1]], least))
}

spec_recipe <- function(spec) {
  if ("marks" %in% all.vars(spec$trend) && is.null(spec$X$marks)) {
    abort_argument("trend", "uses `marks`, but the pattern has none")
  }
  recipe <- new_recipe(spec$trend, spec$data, spec$covfunargs, spec$found)
  Map(check_same_projection, list(spec$X), recipe$covariates, names(recipe$covariates))
  recipe
}

fit_uniform <- function(record) {
  X <- record$data$X
  border <- record$quadrature$border
  n <- if (border > 0) sum(is_beyond_border(points_spec(X), X, border)) else npoints(X)
  level <- log(n / (eroded_size(region_of(X), border) * max(1, nlevels(X$marks))))
  record$quadrature$points_used <- n
  record$estimate <- list(
    coefficients = c("log(lambda)" = level), variance_root = matrix(1 / sqrt(n)),
    log_likelihood = if (n == 0) 0 else n * (level - 1),
    problems = if (n == 0) report_problem("Q", "has no points, so the fitted intensity is zero")
  )
  record
}

# `points` start with those of `X`.
is_beyond_border <- function(points, X, border) {
  is_deep <- boundary_distances(points, region_of(X), border) >= border
  if (npoints(X) > 0 && !any(is_deep[seq_len(npoints(X))])) {
    abort_argument(
      "rbord", "is ", signif(border, 4), ", by default the range of the interaction, and a border that wide erodes ",
      "the whole window or leaves no point in it. Use a shorter range, a smaller `rbord`, or another `correction` or ",
      "`likelihood`"
    )
  }
  is_deep
}

quadrature_of <- function(record) {
  record$quadrature$scheme %||% requested_scheme(spec_of(record))
}

requested_scheme <- function(spec) {
  make <- switch(spec$method, mpl = make_scheme, logi = logistic_scheme, fine_scheme)
  spec$scheme %||% make(spec$X, spec$tiling)
}

fit_on_quadrature <- function(record, scheme) {
  record$quadrature$scheme <- scheme
  found <- usable_frame(record, scheme_points(scheme))
  trend <- trend_design(record, found)
  record <- trend$record
  n <- record$quadrature$points_used
  weights <- used_weights(record)
  result <- maximise_poisson(trend$design, weights, n, record$settings$gcontrol)
  empty <- if (!is.null(result$drift)) empty_levels(found$frame, record$trend$recipe$levels, n)
  record$estimate <- c(
    fields_for(ppm_schema$estimate, result),
    list(saturated = -sum(log(weights[seq_len(n)])) - n, problems = poisson_problems(result, trend$design, empty))
  )
  if (is.null(record$estimate$problems) && record$settings$method == "mpl") {
    warn_if_covariates_are_finer(record, trend$design, weights)
  }
  record
}

# The weights of the quadrature points that take part.
used_weights <- function(record) {
  rows_of(record$quadrature$scheme$w, record$quadrature$used)
}

# The `design` of the trend in the rows that were `found` usable, and the `record` with what it learns from them.
trend_design <- function(record, found) {
  all_points <- npoints(record$data$X)
  n <- if (is.null(found$rows)) all_points else sum(found$rows[seq_len(all_points)])
  record$quadrature[c("used", "points_used", "has_gaps")] <- list(found$rows, n, length(found$gappy) > 0)
  if (n == 0 || sum(used_weights(record)) == 0) {
    name <- if (is.null(record$data$subset)) "Q" else "subset"
    abort_argument(name, "has no points at which the covariates are known, so no trend can be fitted")
  }
  recipe <- learn_recipe(record$trend$recipe, found)
  design <- check_design(design_of(recipe, found$frame), n)
  recipe[c("contrasts", "assign")] <- list(attr(design$matrix, "contrasts"), attr(design$matrix, "assign"))
  record$trend$recipe <- recipe
  list(design = design, record = record)
}

is_in_fitted_subset <- function(record, points) {
  is_in_subset(record$data$subset, points, record$trend$covfunargs, environment(record$trend$formula))
}

# The model frame at the quadrature `points` that take part. Those that are `forbidden` do not.
usable_frame <- function(record, points, forbidden = NULL) {
  data <- record$data
  found <- frame_at(record$trend$recipe, points)
  conditions <- list(
    if (!is.null(data$subset)) is_in_fitted_subset(record, points),
    if (!is.null(data$excluded)) !data$excluded,
    if (record$quadrature$border > 0) is_beyond_border(points, data$X, record$quadrature$border),
    if (length(forbidden) > 0) replace(rep(TRUE, length(points$x)), forbidden, FALSE)
  )
  wanted <- Reduce(`&`, Filter(length, conditions))
  if (!is.null(found$rows)) {
    warn_of_gaps(!found$rows & (wanted %||% TRUE), found$gappy, npoints(data$X))
  }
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
    term <- names(which.max(infinite))
    abort_argument("trend", "has the term `", term, "`, which is infinite at ", infinite[[term]], " point(s)")
  }
  impossible <- sum(design$offset == Inf) + sum(design$offset[seq_len(n)] == -Inf)
  if (impossible > 0) {
    abort_argument(
      "trend", "has an offset that is infinite at ", impossible, " point(s), so the data are impossible. The ",
      "logarithm of zero is allowed only where there are no points: leave those out with `subset`, or raise the zeros"
    )
  }
  design
}

# If it `is_logistic`, the linear predictor is instead the log odds that a row is one of the data.
maximise_poisson <- function(design, weights, n, gcontrol, is_logistic = FALSE) {
  terms <- colnames(design$matrix)
  if (length(terms) == 0) {
    offset <- design$offset %||% numeric(length(weights))
    value <- sum(offset[seq_len(n)]) - sum(weights * if (is_logistic) log1p(exp(offset)) else exp(offset))
    return(list(coefficients = numeric(0), variance_root = matrix(0, 0, 0), log_likelihood = value, converged = TRUE))
  }
  check_size(length(design$matrix), "trend", "entries in the model matrix", cost = 1 / 3)
  result <- run_job(start_poisson_fit, label = "Fitting", list(
    design = design$matrix, weights = weights, offsets = if (!is.null(design$offset)) list(design$offset), data = n,
    is_logistic = is_logistic, tolerance = check_positive(gcontrol$epsilon %||% 1e-8, "gcontrol$epsilon") / 10,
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
report_problem <- function(argument, ..., class = NULL) {
  warn_argument(argument, ..., class = c(class, "stipple_bad_fit"))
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

drifting_terms <- function(drift, design) {
  colnames(design$matrix)[abs(drift) * apply(abs(design$matrix), 2, max) > 1e-3]
}

report_drift <- function(drift, design, empty) {
  report_problem(
    "trend", "has no finite estimate for ", quote_terms(drifting_terms(drift, design)),
    ": there are no points ",
    if (length(empty) > 0) paste("where", paste(empty, collapse = ", or where ")) else "in part of the window",
    ", and the fitted intensity there tends to zero. Merge levels, or remove the term"
  )
}
