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
    record$quadrature$border <- spec$rbord %||% usual_border(gibbs, spec$X)
  }
  points <- scheme_points(scheme)
  statistics <- check_possible(interaction_at(gibbs, spec$X, points), npoints(spec$X))
  found <- usable_frame(record, points, statistics$forbidden)
  trend <- trend_design(record, found)
  record <- trend$record
  terms <- record$trend$recipe$terms
  # A formula puts its products of terms last.
  record$interaction$before <- sum(c(0, attr(terms, "order"))[record$trend$recipe$assign + 1] <= 1)
  for (clash in intersect(record$interaction$labels, colnames(trend$design$matrix))) {
    abort_argument("trend", "has the term `", clash, "`, which is the name of a term of the interaction. Rename it")
  }
  design <- check_design(
    with_interaction(trend$design, record$interaction, found_in_rows(statistics, record$quadrature$used)), record$quadrature$points_used
  )
  list(record = record, design = design, frame = found$frame)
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
  interaction <- if (!is.null(spec$interaction)) started_interaction(spec$interaction, spec$X)
  gibbs <- c(describe_interaction(interaction, spec$X), list(object = interaction, correction = spec$correction))
  check_parts_suit(gibbs$parts, region_of(spec$X), spec$correction == "periodic", "interaction")
  unweighted <- Filter(function(part) part$kind %in% c("area", "triplets"), gibbs$parts)
  if (spec$correction %in% c("translate", "isotropic") && length(unweighted) > 0) {
    warn_argument("correction", "weighs pairs of points, and so does nothing for ", unweighted[[1]]$title)
  }
  gibbs
}

usual_border <- function(gibbs, X) {
  has_no_end <- function(part) {
    part$kind %in% c("power", "two powers") || (part$kind == "table" && part$range >= longest_distance(region_of(X)))
  }
  if (any(vapply(gibbs$parts, has_no_end, NA))) {
    abort_argument(
      "rbord", "must be given, since the range of this interaction is infinite. Or use another `correction`"
    )
  }
  range_of_parts(gibbs$parts)
}

check_possible <- function(statistics, n) {
  if (!is.null(statistics$duplicate)) {
    refuse_duplicates(statistics$duplicate)
  }
  broken <- statistics$forbidden[statistics$forbidden <= n]
  if (length(broken) > 0) {
    abort_argument(
      "interaction", "has a hard core that the data break, so they are impossible under it: ", length(broken),
      " points are too close to another, the first being point ", broken[1], ". Use a smaller hard core or, for ",
      "a smooth potential, a smaller `sigma0`",
      class = "stipple_impossible"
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
  columns <- interaction_columns(record$interaction)
  idle <- names(which(is.na(result$coefficients[columns])))
  drifting <- intersect(
    if (!is.null(result$drift)) drifting_terms(result$drift, design), colnames(design$matrix)[columns]
  )
  result$coefficients[idle] <- 0
  result$drift <- if (length(drifting) == 0) result$drift
  c(
    if (length(idle) > 0) {
      report_problem(
        "interaction", "has terms that are constant or collinear at the quadrature points, and their coefficients ",
        "are NA: ", quote_terms(idle), ". Change its distances, or raise `nd`"
      )
    },
    if (length(drifting) > 0) report_interaction_drift(drifting),
    poisson_problems(
      result, design, if (!is.null(result$drift)) empty_levels(frame, record$trend$recipe$levels, record$quadrature$points_used)
    )
  )
}

report_interaction_drift <- function(terms) {
  report_problem(
    "interaction", "has no finite estimate for ", quote_terms(terms), ": the data are at the extreme of that ",
    "statistic, as when no pair is that close. Use a hard core there, or other distances"
  )
}

report_nonexistence <- function(record) {
  for (condition in fitted_condition(record)) {
    return(report_problem(
      "interaction", "has an estimate for which no point process exists: ", condition,
      ". For a clustered pattern, try `Geyer()` or `AreaInter()`", class = "stipple_no_process"
    ))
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
  refit <- function(interaction) {
    changes <- list(
      interaction = check_interaction(interaction), rbord = record$quadrature$border, scheme = record$quadrature$scheme, forcefit = TRUE
    )
    emended(suppressWarnings(refit_trend(record, changes), classes = "stipple_bad_fit"))
  }
  candidates <- lapply(if (inherits(smaller, "interact")) list(smaller) else smaller, refit)
  best <- which.max(vapply(candidates, function(record) record$estimate$log_likelihood %||% length(record$estimate$coefficients), 0))
  record <- candidates[[best]]
  record$estimate$is_emended <- TRUE
  record
}
