# The second step of a cluster or Cox fit. A `model` is a family (`is_field` and `shape`) with a `scale`, and either the
# intensity `kappa` of the parents or the `variance` of the field.

with_model_parameters <- function(model, parameters) {
  model[c(if (model$is_field) "variance" else "kappa", "scale")] <- unname(parameters)
  model
}

model_parameters <- function(model) {
  c(if (model$is_field) model$variance else model$kappa, model$scale)
}

fit_clustering <- function(spec, settings, call) {
  if (settings$method == "mle") {
    return(fit_latent(spec, settings, call))
  }
  second_step(first_step(spec, "X", "cluster"), settings, call)
}

second_step <- function(po, settings, call) {
  lambda <- first_step_intensity(po)
  X <- usable_pattern(po, lambda)
  objective <- switch(settings$method,
    mincon = contrast_objective(weighted_pattern(X, po, lambda), settings),
    composite_objective(X, po, settings)
  )
  request <- c(settings[c("start", "tolerance", "evaluations")], objective["criterion"], list(model = settings$family))
  found <- run_job(start_cluster_fit, request, "Fitting")
  model <- with_model_parameters(settings$family, found$parameters)
  problems <- c(
    if (!found$converged) report_unfinished_search(found$evaluations),
    clustering_problem(model, objective$range, objective$evidence(model, found$loss), area(Window(X)), settings$start)
  )
  estimate <- c(list(model = model, problems = problems), objective$estimate(model, found$loss))
  new_kppm(po, lambda, new_second_step(settings, estimate), call)
}

# The model's K, pcf or, given the mean size `mu` of a cluster, J.
model_curve <- function(model, statistic, r, mu = NULL) {
  if (!is.numeric(r) || any(r < 0, na.rm = TRUE)) {
    refuse_value(r, "r", "a vector of non-negative distances")
  }
  known <- which(!is.na(r))
  known <- known[order(r[known])]
  request <- list(model = model, statistic = statistic, r = pmin(r[known], largest_length))
  request$j <- if (!is.null(mu)) list(mu = mu)
  values <- replace(r, known, if (length(known) > 0) run_job(start_model_curve, request) else numeric(0))
  if (statistic == "K") replace(values, r %in% Inf, Inf) else values
}

# An objective has the engine's `criterion`, the `range` of distances that it resolves, and two functions of the
# best model and its loss: the `evidence` for clustering in standard errors, and the rest of the `estimate`.
contrast_objective <- function(weighted, settings) {
  X <- weighted$X
  q <- check_positive(settings$contrast[["q"]] %||% 0.25, "q")
  p <- check_positive(settings$contrast[["p"]] %||% 2, "p")
  table <- observed_summary(X, weighted$lambda, settings)
  table <- table[contrast_rows(table, settings), ]
  r <- table$r
  estimate <- function(model, loss) {
    curves <- with_model_curve(table, model, settings$statistic, "minimum contrast fit of %s")
    list(contrast = list(value = loss, q = q, p = p, range = range(r)), curves = curves)
  }
  targets <- pmax(table[[fvnames(table, ".y")]], 0)^q
  list(
    criterion = list(method = "mincon", statistic = settings$statistic, r = r, targets = targets, q = q, p = p),
    range = range(r[r > 0]), estimate = estimate,
    evidence = function(model, loss) excess_in_errors(model, r[r > 0], X)
  )
}

# The estimates in `table`, with a column for the model's own `statistic`.
with_model_curve <- function(table, model, statistic, description) {
  label <- if (length(attr(table, "fname")) > 1) "{%s[%s]^{fit}}(r)" else "%s[fit](r)"
  spatstat.explore::bind.fv(table, data.frame(fit = model_curve(model, statistic, table$r)), label, description)
}

observed_summary <- function(X, lambda, settings) {
  has_trend <- is.im(lambda) || length(lambda) > 1
  estimator <- switch(settings$statistic,
    K = if (has_trend) Kinhom else Kest,
    pcf = if (has_trend) pcfinhom else pcf_ppp
  )
  is_long <- isTRUE(settings$rmax > default_rmax(X)) && !any(c("r", "breaks") %in% names(settings$statargs))
  defaults <- c(list(correction = "best"), if (has_trend) list(lambda = lambda), if (is_long) settings["rmax"])
  call_summary_function(estimator, X, merge_arguments(settings$statargs, defaults))
}

# The pair correlation's estimate is poor at zero, and edge corrections fail at long range.
contrast_rows <- function(table, settings) {
  rmax <- settings$rmax %||% attr(table, "alim")[2]
  rmin <- check_number(settings$contrast[["rmin"]] %||% if (settings$statistic == "pcf") rmax / 1000 else 0, "rmin")
  if (rmax > max(table$r) * (1 + 1e-9)) {
    abort_argument("rmax", "is ", rmax, ", but the distances in `statargs` end at ", max(table$r))
  }
  wanted <- table$r >= rmin & table$r <= rmax & (settings$statistic == "K" | table$r > 0)
  rows <- wanted & is.finite(table[[fvnames(table, ".y")]])
  if (sum(rows) < 3) {
    abort_argument("rmin", "and `rmax` leave fewer than three distances at which the statistic is known")
  }
  if (any(wanted & !rows)) {
    warn_argument("rmax", "takes in ", sum(wanted & !rows), " distance(s) with no estimate, which are left out")
  }
  rows
}

# The most by which the model's K exceeds that of a Poisson process, in Ripley's approximate standard errors.
excess_in_errors <- function(model, r, X) {
  size <- area(Window(X))
  edge <- 4 * sqrt(size) * r^3 / size^2
  variance <- (size / npoints(X))^2 * (2 * pi * r^2 / size + edge * (0.96 + 0.13 * npoints(X) / size * r^2))
  # Where less than a pair is expected, one pair would be many standard errors.
  max((model_curve(model, "K", r) - pi * r^2) / sqrt(variance + (2 * size / npoints(X)^2)^2))
}

report_unfinished_search <- function(evaluations) {
  report_problem(
    "control", "allowed ", evaluations, " evaluations, and the search did not converge. Raise `maxit`, ",
    "or give `startpar`"
  )
}

# `size` is the area of the window.
clustering_problem <- function(model, range, evidence, size, start) {
  if (!isTRUE(evidence > 3)) {
    advice <- if (is.null(start)) "Try `ppm()`" else "Try without `startpar`, which may have misled the search"
    report_problem("X", "shows no clustering beyond chance, so the cluster parameters mean little. ", advice)
  } else if (model$scale > 10 * range[2] || model$scale < range[1] / 2) {
    report_problem(
      "scale", "is not determined: its estimate of ", signif(model$scale, 3), " is far outside the distances used, ",
      paste(signif(range, 3), collapse = " to "), ". Change `rmax` or `statargs`, and look for a trend or duplicates"
    )
  } else if (model$is_field && model$variance > 30) {
    report_runaway("var", model$variance)
  } else if (!model$is_field && model$kappa * size < 0.01) {
    report_runaway("kappa", model$kappa)
  }
}

report_runaway <- function(name, value) {
  report_problem(
    name, "is not determined: its estimate has run off to ", signif(value, 3),
    ". Raise `rmax` until it takes in pairs from different clusters, or try another `method`"
  )
}
