# Fitting a Gibbs model: what the methods share, and the two that maximise a pseudolikelihood.
#
# Beside what a Poisson model has, the `spec` may have an `interaction`, a `correction`, the `rbord` that the user
# gave, a `method`, and `testfuns`.

fit_model <- function(spec) {
  is_poisson <- is.null(spec$interaction) && (spec$method %||% "mpl") %in% c("mpl", likelihood_methods)
  if (is_poisson) fit_poisson(spec) else fit_gibbs(spec)
}

# The `record` of a fit but for its estimates, its `design`, and the model `frame` of its trend.
prepare_gibbs <- function(spec) {
  record <- new_record(spec)
  gibbs <- settle_gibbs(spec)
  # A likelihood has its own patches, and only starts from the quadrature.
  scheme <- if (spec$method %in% c("tf", "variational")) exact_scheme(record) else quadrature_of(record)
  record$interaction <- gibbs
  record$quadrature$scheme <- scheme
  if (spec$correction == "border") {
    record$quadrature$border <- spec$rbord %||% usual_border(gibbs$parts)
  }
  points <- scheme_points(scheme)
  statistics <- check_possible(interaction_at(gibbs, spec$X, points), spec)
  found <- usable_frame(record, points, statistics$forbidden)
  trend <- trend_design(record, found)
  record <- trend$record
  recipe <- record$trend$recipe
  # A formula puts its products of terms last.
  column_orders <- c(0, attr(recipe$terms, "order"))[recipe$assign + 1]
  record$interaction$before <- sum(column_orders <= 1)
  clashes <- intersect(gibbs$labels, colnames(trend$design$matrix))
  if (length(clashes) > 0) {
    abort_argument("trend", "has the term `", clashes[1], "`, which names a term of the interaction too. Rename it")
  }
  design <- with_interaction(trend$design, record$interaction, found_in_rows(statistics, record$quadrature$used))
  list(record = record, design = check_design(design, record$quadrature$points_used), frame = found$frame)
}

fit_gibbs <- function(spec) {
  estimate <- switch(spec$method,
    tf = solve_takacs_fiksel, variational = solve_variational, mle = maximise_likelihood, ot = maximise_sparse_gas,
    maximise_pseudolikelihood
  )
  prepared <- prepare_gibbs(spec)
  record <- prepared$record
  result <- estimate(record, prepared$design, prepared$frame)
  record$estimate <- fields_for(ppm_schema$estimate, result)
  record$settings$margin <- result$margin %||% record$settings$margin
  record$estimate$problems <- c(result$problems, report_nonexistence(record))
  record
}

# The `interaction` of a record.
settle_gibbs <- function(spec) {
  interaction <- started_interaction(spec$interaction, spec$X)
  gibbs <- c(describe_interaction(interaction, spec$X), list(object = interaction, correction = spec$correction))
  check_parts_suit(gibbs$parts, region_of(spec$X), spec$correction == "periodic", "interaction")
  looks_at_neighbours <- "neighbours" %in% unlist(lapply(spec$testfuns, function(f) names(formals(f))))
  if (spec$method %in% likelihood_methods || looks_at_neighbours) {
    advice <- " of closed form, and this estimator needs one. Use `ppm()` with \"mpl\" or \"logi\""
    check_parts_have(gibbs$parts, "joint density", "interaction", advice)
  }
  unweighted <- parts_lacking(gibbs$parts, "edge weights")
  if (spec$correction %in% c("translate", "isotropic") && length(unweighted) > 0) {
    warn_argument("correction", "weighs pairs of points, and so does nothing for ", unweighted[[1]]$title)
  }
  gibbs
}

usual_border <- function(parts) {
  if (!all(part_properties(parts, "has_finite_range"))) {
    abort_argument("rbord", "must be given, since this interaction has an infinite range. Or use another `correction`")
  }
  range_of_parts(parts)
}

# `statistics` are those of a scheme, which starts with the data.
check_possible <- function(statistics, spec) {
  broken <- statistics$forbidden[statistics$forbidden <= npoints(spec$X)]
  duplicate <- if (!is.null(spec$interaction)) statistics$duplicate
  # The variational method needs the direction from each point to its neighbours.
  if (!is.null(duplicate) && (all(duplicate %in% broken) || spec$method == "variational")) {
    refuse_duplicates(duplicate)
  }
  if (length(broken) > 0) {
    abort_argument(
      "interaction", "has a hard core that the data break, so they are impossible under it: ", length(broken),
      " points are too close to another, the first being point ", broken[1], ". Use a smaller hard core, ",
      "which for `Softcore()` and `LennardJones()` means a smaller `sigma0`",
      class = "stipple_impossible"
    )
  }
  if (!is.null(duplicate)) {
    warn_argument(
      "Q", describe_duplicates(duplicate), ". They count as close pairs, so rounded coordinates bias the fit towards ",
      "attraction. `rjitter()` parts them", class = "stipple_duplicates"
    )
  }
  statistics
}

maximise_pseudolikelihood <- function(record, design, frame) {
  n <- record$quadrature$points_used
  weights <- used_weights(record)
  if (length(weights) == n) {
    abort_argument("nd", "leaves no dummy point where a point could be, so nothing can be estimated. Use a larger one")
  }
  is_logistic <- record$settings$method == "logi"
  rate <- if (is_logistic) dummy_rate(record)
  if (is_logistic) {
    design$offset <- (design$offset %||% numeric(length(weights))) - log(rate)
    weights[] <- 1
  }
  result <- maximise_poisson(design, weights, n, record$settings$gcontrol, is_logistic)
  saturated <- if (is_logistic) n * log(rate) else -sum(log(weights[seq_len(n)])) - n
  problems <- gibbs_problems(result, design, record, frame)
  list(
    coefficients = result$coefficients, variance_root = result$variance_root, saturated = saturated,
    log_likelihood = result$log_likelihood + is_logistic * saturated,
    problems = problems %||% if (!is_logistic) report_coarse_quadrature(result, design, record, weights)
  )
}

# An interaction's coefficient runs off when no pair of the data has its term, which is no fault of the trend.
gibbs_problems <- function(result, design, record, frame) {
  terms <- colnames(design$matrix)[interaction_columns(record$interaction)]
  aliased <- terms[is.na(result$coefficients[terms])]
  drifting <- if (!is.null(result$drift)) intersect(drifting_terms(result$drift, design), terms)
  result$coefficients[aliased] <- 0
  result$drift <- if (length(drifting) == 0) result$drift
  empty <- if (!is.null(result$drift)) empty_levels(frame, record$trend$recipe$levels, record$quadrature$points_used)
  c(
    if (length(aliased) > 0) {
      report_problem(
        "interaction", "has terms that are constant or collinear at the quadrature points, and their coefficients ",
        "are NA: ", quote_terms(aliased), ". Change its distances, or raise `nd`"
      )
    },
    if (length(drifting) > 0) report_interaction_drift(drifting),
    poisson_problems(result, design, empty)
  )
}

report_interaction_drift <- function(terms) {
  report_problem(
    "interaction", "has no finite estimate for ", quote_terms(terms), ": the data are at the extreme of that ",
    "statistic, as when no pair is that close. Use a hard core there, or other distances"
  )
}

report_nonexistence <- function(record) {
  condition <- fitted_condition(record)
  if (!is.null(condition)) {
    report_problem(
      "interaction", "has an estimate for which no point process exists: ", condition,
      ". For a clustered pattern, try `Geyer()` or `AreaInter()`", class = "stipple_no_process"
    )
  }
}

# The fit itself if it is a point process, and else the best of the smaller models that are.
emended <- function(record) {
  condition <- fitted_condition(record)
  if (is.null(condition)) {
    return(record)
  }
  interaction <- record$interaction$object
  coefficients <- record$estimate$coefficients[interaction_columns(record$interaction)]
  smaller <- if (is.function(interaction$project)) interaction$project(coefficients, interaction)
  if (!is.list(smaller)) {
    abort_argument("model", "is no point process, since ", condition, ", and it has no smaller model to fall back on")
  }
  same_quadrature <- list(rbord = record$quadrature$border, scheme = record$quadrature$scheme, forcefit = TRUE)
  refit <- function(interaction) {
    changes <- c(list(interaction = check_interaction(interaction)), same_quadrature)
    emended(suppressWarnings(refit_trend(record, changes), classes = c("stipple_bad_fit", "stipple_duplicates")))
  }
  candidates <- lapply(if (inherits(smaller, "interact")) list(smaller) else smaller, refit)
  merit <- function(candidate) candidate$estimate$log_likelihood %||% length(candidate$estimate$coefficients)
  record <- candidates[[which.max(vapply(candidates, merit, 0))]]
  record$estimate$is_emended <- TRUE
  record
}
