# Maximum likelihood for a Gibbs model, by Monte Carlo (Geyer and Thompson 1992).
#
# Near the coefficients at which states were drawn, the likelihood is a ratio of two means over those states. It is
# maximised as far as their importance weights allow, and then new states are drawn.

likelihood_arguments <- c("likelihood", "margin", "nsim")
likelihood_names <- c("border", "free", "periodic", "missing", "missing.periodic")

likelihood_methods <- c("mle", "ot")

with_likelihood_settings <- function(spec, arguments) {
  given <- names(Filter(Negate(is.null), arguments))
  if (!spec$method %in% likelihood_methods) {
    refuse_given(given, likelihood_arguments, "needs `method = \"mle\"`")
    # After an update from a likelihood, the correction that stood for it is not the user's.
    is_stale <- !is.null(spec$likelihood) && !"correction" %in% given
    if (is_stale) {
      spec$correction <- "border"
    }
    return(spec[!names(spec) %in% likelihood_arguments])
  }
  refuse_given(given, c("correction", if (spec$method == "ot") "nsim"), "has no part in this method. See `likelihood`")
  spec$likelihood <- settle_likelihood(arguments[["likelihood"]], spec)
  spec$nsim <- check_nsim(arguments[["nsim"]] %||% spec$nsim %||% 2500, 200)
  spec$margin <- if ("margin" %in% given) check_length(arguments[["margin"]], "margin") else spec$margin
  unused <- c("rbord", "margin")[!startsWith(spec$likelihood, c("border", "missing"))]
  refuse_given(given, unused, "has no part in the likelihood ", quote_words(spec$likelihood))
  replace(spec, "correction", if (spec$likelihood %in% c("border", "periodic")) spec$likelihood else "none")
}

settle_likelihood <- function(likelihood, spec) {
  choices <- if (spec$method == "ot") c("free", "periodic") else likelihood_names
  usual <- if (isTRUE(spec$likelihood %in% choices)) spec$likelihood else if (!is.ppp(spec$X)) "free"
  likelihood <- check_choice(likelihood %||% usual, choices, "likelihood")
  if (likelihood == "periodic" && is.ppp(spec$X) && !is.rectangle(Window(spec$X))) {
    abort_argument("likelihood", "is \"periodic\", which needs a rectangular window. Try \"missing.periodic\"")
  }
  likelihood
}

describe_likelihood <- function(record) {
  margin <- format(record$settings$margin, digits = 4)
  switch(record$settings$likelihood,
    border = paste("a border of", format(record$quadrature$border, digits = 4)),
    free = "a free boundary",
    periodic = "a periodic boundary",
    missing = paste("data missing in a margin of", margin),
    missing.periodic = paste("data missing in a periodic margin of", margin)
  )
}

# `name` is the argument that asks for a likelihood.
likelihood_start <- function(record, design, name) {
  if (!is_known_throughout(record)) {
    abort_argument(name, "asks for a Gibbs likelihood, which needs covariates throughout the window, and no `subset`")
  }
  if (ncol(design$matrix) == 0) {
    abort_argument(name, "asks for a Gibbs likelihood, and the model has no coefficient to fit")
  }
  tempered_start(existing_start(starting_fit(record, design)), design)
}

maximise_likelihood <- function(record, design, frame) {
  record <- with_shared_patches(likelihood_start(record, design, "method"))
  is_missing <- startsWith(record$settings$likelihood, "missing")
  record$settings$margin <- if (is_missing) record$settings$margin %||% usual_margin(record)
  settings <- likelihood_settings(record)
  observed <- observed_statistics(record, settings)
  check_estimate_exists(record, observed)
  record$settings$nsim <- max(record$settings$nsim, least_states(settings))
  basis <- statistic_basis(record, design)
  found <- climb_likelihood(record, settings, observed$free, basis)
  record <- with_coefficients(record, found$coefficients)
  errors <- likelihood_errors(found$samples, found$step, basis)
  constant <- log_constant(record, settings)
  list(
    coefficients = found$coefficients, variance_root = errors$root, margin = record$settings$margin,
    log_likelihood = sum(observed$free * found$coefficients) + observed$offset - constant$value,
    monte_carlo = list(se = errors$monte_carlo, logLik = sqrt(constant$variance)),
    problems = likelihood_problems(record, found, errors)
  )
}

# Where the trend's coefficients are among all of them.
trend_positions <- function(record) {
  setdiff(seq_along(record$estimate$coefficients), interaction_columns(record$interaction))
}

is_process_at <- function(record, coefficients) {
  is.null(fitted_condition(with_coefficients(record, coefficients)))
}

# For each coefficient, its least and greatest values in a model that exists, while the others stay as they are.
coefficient_bounds <- function(record) {
  coefficients <- record$estimate$coefficients
  bound <- function(column, side) {
    exists_at <- function(value) is_process_at(record, replace(coefficients, column, value))
    is_bounded <- column %in% interaction_columns(record$interaction) && !exists_at(side) && exists_at(0)
    if (is_bounded) 0 else side * Inf
  }
  list(low = vapply(seq_along(coefficients), bound, 0, -1), high = vapply(seq_along(coefficients), bound, 0, 1))
}

# The pseudolikelihood's estimate, with the interaction brought to where a chain can run.
existing_start <- function(record) {
  least_log_gamma <- -5
  gibbs <- record$interaction
  coefficients <- record$estimate$coefficients
  columns <- interaction_columns(gibbs)
  counts_pairs <- rep(part_properties(gibbs$parts, "is_stepped"), part_field(gibbs$parts, "terms", 0))
  log_gammas <- columns[counts_pairs[!gibbs$is_offset]]
  coefficients[log_gammas] <- pmax(coefficients[log_gammas], least_log_gamma)
  for (column in columns[order(-coefficients[columns])]) {
    if (!is_process_at(record, coefficients)) {
      coefficients[column] <- 0
    }
  }
  record <- with_coefficients(record, coefficients)
  check_existence(gibbs$parts, interaction_coefficients(record), region_of(record$data$X), "interaction")
  record
}

# A pseudolikelihood with few points can give an enormous activity and a repulsion to match. So the interaction is
# halved, and the trend refitted, until the trend alone gives a count that is not too far from the data's.
tempered_start <- function(record, design) {
  widest_log_ratio <- 4
  coefficients <- record$estimate$coefficients
  is_trend <- seq_along(coefficients) %in% trend_positions(record)
  weights <- used_weights(record)
  points_used <- record$quadrature$points_used
  for (halving in 1:12) {
    offset <- design_predictor(design, coefficients * !is_trend)
    trend <- list(matrix = design$matrix[, is_trend, drop = FALSE], offset = offset)
    coefficients[is_trend] <- maximise_poisson(trend, weights, points_used, list())$coefficients
    expected <- sum(weights * design_intensity(design, coefficients * is_trend))
    if (abs(log(expected / points_used)) < widest_log_ratio) {
      break
    }
    coefficients[!is_trend] <- coefficients[!is_trend] / 2
  }
  root <- orthonormalising_basis(design$matrix * sqrt(weights * design_intensity(design, coefficients)))
  replace(record, "estimate", list(list(coefficients = coefficients, variance_root = root)))
}

# The `columns` times this are orthonormal.
orthonormalising_basis <- function(columns) {
  if (ncol(columns) == 0) diag(0) else backsolve(qr.R(qr(columns, tol = 0)), diag(ncol(columns)))
}

check_estimate_exists <- function(record, observed) {
  columns <- interaction_columns(record$interaction)
  empty <- names(record$estimate$coefficients)[columns][observed$free[columns] == 0]
  if (length(empty) > 0) {
    abort_argument(
      "interaction", "has no finite estimate for ", quote_terms(empty), ": no pair of the data in this likelihood has ",
      "that term, so its factor runs off to zero. Use a hard core there, other distances, or a narrower border"
    )
  }
}

# Steps are taken in a basis that makes the trend's columns orthogonal, so map coordinates do no harm.
statistic_basis <- function(record, design) {
  trend <- trend_positions(record)
  basis <- diag(length(record$estimate$coefficients))
  basis[trend, trend] <- orthonormalising_basis(design$matrix[, trend, drop = FALSE]) * sqrt(nrow(design$matrix))
  basis
}

# With data missing, the information is the difference of two variances, each of which grows with the margin.
least_states <- function(settings) {
  if (is.null(settings$given)) {
    return(0)
  }
  min(ceiling(700 * (region_size(settings$whole$domain) / region_size(settings$given$closed))^2), 20000)
}

# Small samples serve until a step leaves their relative effective sample size high, and then one of the full size
# must do so too.
climb_likelihood <- function(record, settings, observed, basis) {
  settled_relative_ess <- 0.7
  nsim <- record$settings$nsim
  size <- max(200, nsim / 8, least_states(settings) / 4)
  for (round in seq_len(record$settings$gcontrol$maxit %||% 40)) {
    given <- if (is.null(settings$given)) t(0 * observed) else sampled_statistics(record, settings$given, size)
    whole <- sweep(sampled_statistics(record, settings$whole, size), 2, observed)
    samples <- list(
      whole = whole %*% basis, given = given %*% basis, unknowns = ncol(basis), chains = likelihood_chains
    )
    found <- importance_step(samples, record, basis)
    record <- with_coefficients(record, record$estimate$coefficients + c(basis %*% found$step))
    is_settled <- found$relative_ess > settled_relative_ess
    if (is_settled && size == nsim) {
      break
    }
    growth <- if (round > 3) 1.3 else 1
    size <- if (is_settled) nsim else min(nsim, growth * size)
  }
  list(
    coefficients = record$estimate$coefficients, samples = samples, step = found$step,
    converged = is_settled && nrow(whole) >= nsim
  )
}

# The `step` to the maximum of the importance-weighted likelihood, among the models that exist.
importance_step <- function(samples, record, basis) {
  coefficients <- record$estimate$coefficients
  bounds <- lapply(coefficient_bounds(record), `-`, coefficients)
  exists_after <- function(step) is_process_at(record, coefficients + c(basis %*% step))
  run_asking_job(start_importance_step, c(samples, bounds), exists_after)
}

# A `root` of the inverse of the information, the `monte_carlo` errors of the estimates, and the worst `rhat`.
likelihood_errors <- function(samples, step, basis) {
  found <- run_job(start_importance_errors, c(samples, list(step = step)))
  square <- function(entries) matrix(entries %||% NA_real_, ncol(basis), ncol(basis))
  root <- square(found$variance_root)
  # How the estimates move with the score.
  effects <- basis %*% tcrossprod(root)
  monte_carlo <- sqrt(rowSums(effects %*% square(found$score_variance) * effects))
  list(root = basis %*% root, monte_carlo = monte_carlo, rhat = found$rhat)
}

likelihood_problems <- function(record, found, errors) {
  c(
    if (!found$converged) {
      report_problem(
        "method", "is \"mle\", and its importance weights kept collapsing, so this is not the maximum. The estimate ",
        "may not exist. Try a simpler model, or raise `nsim` or `gcontrol$maxit`"
      )
    },
    if (errors$rhat > 1.1) {
      report_problem(
        "nsim", "gives chains that have not mixed, with an R-hat of ", signif(errors$rhat, 3),
        ". Raise it, or use `method = \"logi\"`"
      )
    },
    if (anyNA(errors$root)) report_problem("nsim", "is too small to find the information, so errors are NA. Raise it"),
    report_held_coefficients(record)
  )
}

report_held_coefficients <- function(record) {
  bounds <- coefficient_bounds(record)
  coefficients <- record$estimate$coefficients
  held <- names(which(coefficients == bounds$low | coefficients == bounds$high))
  if (length(held) > 0) {
    report_problem(
      "interaction", "has ", quote_terms(held), " held at 0, the edge of the region where the process exists. ",
      "Intervals and tests for it are not reliable there"
    )
  }
}
