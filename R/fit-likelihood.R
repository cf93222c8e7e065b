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
    return(replace(spec, c(if (is_stale) "correction"), "border")[!names(spec) %in% likelihood_arguments])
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
  switch(record$settings$likelihood,
    border = paste("a border of", format(record$quadrature$border, digits = 4)),
    free = "a free boundary",
    periodic = "a periodic boundary",
    paste0(
      "data missing in a ", if (record$settings$likelihood != "missing") "periodic ", "margin of ", format(record$settings$margin, digits = 4)
    )
  )
}

# `name` is the argument that asks for a likelihood.
likelihood_start <- function(record, design, name) {
  if (has_pointwise_covariates(record) || !is.null(record$data$subset) || record$quadrature$has_gaps) {
    abort_argument(name, "asks for a Gibbs likelihood, which needs covariates throughout the window, and no `subset`")
  }
  existing_start(starting_fit(record, design), design)
}

maximise_likelihood <- function(record, design, frame) {
  record <- with_shared_patches(likelihood_start(record, design, "method"))
  record$settings$margin <- if (startsWith(record$settings$likelihood, "missing")) record$settings$margin %||% usual_margin(record)
  settings <- likelihood_settings(record)
  observed <- observed_statistics(record, settings)
  check_estimate_exists(record, observed)
  record$settings$nsim <- max(record$settings$nsim, least_states(settings))
  basis <- statistic_basis(record, design)
  found <- climb_likelihood(record, settings, observed[-length(observed)], basis)
  record$estimate$coefficients <- found$coefficients
  errors <- likelihood_errors(found$samples, found$step, basis)
  constants <- vapply(chain_settings(settings), log_constant, c(0, 0), record = record, size = record$settings$nsim / 5)
  list(
    coefficients = record$estimate$coefficients, variance_root = errors$root, margin = record$settings$margin,
    log_likelihood = sum(observed * c(record$estimate$coefficients, 1)) + sum(constants[1, -1]) - constants[[1, 1]],
    monte_carlo = list(se = errors$monte_carlo, logLik = sqrt(sum(constants[2, ]))),
    problems = likelihood_problems(record, found, errors)
  )
}

# For each coefficient, its least and greatest values in a model that exists, while the others stay as they are.
coefficient_bounds <- function(record) {
  breaks <- function(column, value) {
    record$estimate$coefficients[column] <- value
    column %in% interaction_columns(record$interaction) && !is.null(fitted_condition(record))
  }
  bound <- function(column, side) if (breaks(column, side) && !breaks(column, 0)) 0 else side * Inf
  list(
    low = vapply(seq_along(record$estimate$coefficients), bound, 0, -1), high = vapply(seq_along(record$estimate$coefficients), bound, 0, 1)
  )
}

# The pseudolikelihood's estimate, with the interaction brought to where a chain can run and the trend refitted.
existing_start <- function(record, design) {
  columns <- interaction_columns(record$interaction)
  is_count <- rep(part_field(record$interaction$parts, "kind", ""), part_field(record$interaction$parts, "terms", 0)) %in% c(
    "rings", "typed"
  )
  record$estimate$coefficients[columns] <- pmax(record$estimate$coefficients[columns], ifelse(is_count[!record$interaction$is_offset], -5, -Inf))
  for (column in columns[order(-record$estimate$coefficients[columns])]) {
    if (!is.null(fitted_condition(record))) {
      record$estimate$coefficients[column] <- 0
    }
  }
  check_existence(record$interaction$parts, interaction_coefficients(record), region_of(record$data$X), "interaction")
  tempered_start(record, design)
}

# A pseudolikelihood with few points can give an enormous activity and a repulsion to match.
tempered_start <- function(record, design) {
  is_trend <- !seq_along(record$estimate$coefficients) %in% interaction_columns(record$interaction)
  weights <- used_weights(record)
  for (halving in 1:12) {
    record$estimate$coefficients[is_trend] <- trend_given_interaction(record, design, record$estimate$coefficients)
    if (abs(log(sum(weights * design_intensity(design, record$estimate$coefficients * is_trend)) / record$quadrature$points_used)) < 4) {
      break
    }
    record$estimate$coefficients[!is_trend] <- record$estimate$coefficients[!is_trend] / 2
  }
  triangle <- qr.R(qr(design$matrix * sqrt(weights * design_intensity(design, record$estimate$coefficients)), tol = 0))
  record$estimate$variance_root <- if (length(is_trend) > 0) backsolve(triangle, diag(length(is_trend)))
  record
}

check_estimate_exists <- function(record, observed) {
  columns <- interaction_columns(record$interaction)
  empty <- names(record$estimate$coefficients)[columns][observed[columns] == 0]
  if (length(empty) > 0) {
    abort_argument(
      "interaction", "has no finite estimate for ", quote_terms(empty), ": no pair of the data in this likelihood has ",
      "that term, so its factor runs off to zero. Use a hard core there, other distances, or a narrower border"
    )
  }
}

# Steps are taken in a basis that makes the trend's columns orthogonal, so map coordinates do no harm.
statistic_basis <- function(record, design) {
  trend <- setdiff(seq_along(record$estimate$coefficients), interaction_columns(record$interaction))
  basis <- diag(length(record$estimate$coefficients))
  if (length(trend) > 0) {
    triangle <- qr.R(qr(design$matrix[, trend, drop = FALSE], tol = 0)) / sqrt(nrow(design$matrix))
    basis[trend, trend] <- backsolve(triangle, diag(length(trend)))
  }
  basis
}

# With data missing, the information is the difference of two variances, each of which grows with the margin.
least_states <- function(settings) {
  if (is.null(settings$given)) {
    return(0)
  }
  min(ceiling(700 * (region_size(settings$whole$domain) / region_size(settings$given$closed))^2), 20000)
}

# Small samples serve until a step leaves their weights even, and then one of the full size must do so too.
climb_likelihood <- function(record, settings, observed, basis) {
  size <- max(200, record$settings$nsim / 8, least_states(settings) / 4)
  for (round in seq_len(record$settings$gcontrol$maxit %||% 40)) {
    given <- if (is.null(settings$given)) t(0 * observed) else sampled_statistics(record, settings$given, size)
    samples <- list(
      whole = sweep(sampled_statistics(record, settings$whole, size), 2, observed) %*% basis, given = given %*% basis
    )
    step <- importance_step(samples, record, basis)
    record$estimate$coefficients <- record$estimate$coefficients + c(basis %*% step)
    is_settled <- least_evenness(samples, step) > 0.7
    if (is_settled && size == record$settings$nsim) {
      break
    }
    size <- min(record$settings$nsim, if (is_settled) Inf else if (round > 3) 1.3 * size else size)
  }
  list(
    coefficients = record$estimate$coefficients, samples = samples, step = step,
    converged = is_settled && nrow(samples$whole) >= record$settings$nsim
  )
}

# The moments of `values` once the coefficients have moved by `step`, and the share of the states that still count.
tilted <- function(values, step) {
  logs <- c(values %*% step)
  weights <- exp(logs - max(logs))
  log_mean <- max(logs) + log(mean(weights))
  weights <- weights / sum(weights)
  centred <- sweep(values, 2, colSums(values * weights))
  list(
    log_mean = log_mean, mean = colSums(values * weights), variance = crossprod(centred * sqrt(weights)),
    terms = centred * weights * length(weights), evenness = 1 / sum(weights^2) / length(weights)
  )
}

least_evenness <- function(samples, step) {
  min(vapply(samples, function(values) tilted(values, step)$evenness, 0))
}

# Newton's method, with each step halved until it gains, keeps enough of the weight, and gives a process.
importance_step <- function(samples, record, basis) {
  bounds <- lapply(coefficient_bounds(record), `-`, record$estimate$coefficients)
  gain <- function(step) tilted(samples$given, step)$log_mean - tilted(samples$whole, step)$log_mean
  is_allowed <- function(step) {
    moved <- with_coefficients(record, record$estimate$coefficients + c(basis %*% step))
    max(abs(step)) <= 2 && least_evenness(samples, step) > 0.2 && is.null(fitted_condition(moved))
  }
  at <- numeric(ncol(basis))
  for (iteration in 1:30) {
    direction <- newton_direction(lapply(samples, tilted, at), at <= bounds$low, at >= bounds$high)
    trials <- lapply(2^-(0:12), function(share) pmin(pmax(at + share * direction, bounds$low), bounds$high))
    better <- Find(function(step) gain(step) > gain(at) + 1e-8 && is_allowed(step), trials)
    if (is.null(better)) {
      break
    }
    at <- better
  }
  at
}

# Coefficients that press on a bound stay there. Missing data can make the curvature indefinite away from the top.
newton_direction <- function(moments, is_lowest, is_highest) {
  slope <- moments$given$mean - moments$whole$mean
  free <- !(is_lowest & slope < 0) & !(is_highest & slope > 0)
  curvature <- moments$whole$variance - 0.95 * moments$given$variance + diag(1e-3, length(slope))
  if (min(eigen(curvature, symmetric = TRUE, only.values = TRUE)$values) <= 0) {
    curvature <- curvature + 0.95 * moments$given$variance
  }
  replace(0 * slope, free, if (any(free)) solve(curvature[free, free, drop = FALSE], slope[free], tol = 0))
}

# A `root` of the inverse of the information, the `monte_carlo` errors of the estimates, and the worst `rhat`.
likelihood_errors <- function(samples, step, basis) {
  moments <- lapply(samples, tilted, step)
  factor <- tryCatch(chol(moments$whole$variance - moments$given$variance), error = function(e) NULL)
  root <- basis %*% if (is.null(factor)) basis * NA else backsolve(factor, diag(nrow(factor)))
  chains <- Filter(function(values) nrow(values) > 1, samples)
  noise <- Reduce(`+`, lapply(moments[names(chains)], function(each) variance_of_mean(each$terms)))
  effects <- root %*% t(solve(basis, root, tol = 0))
  rhat_of <- function(values) apply(values, 2, function(column) rank_rhat(matrix(column, ncol = likelihood_chains)))
  list(
    root = root, monte_carlo = sqrt(rowSums(effects %*% noise * effects)),
    rhat = max(1, unlist(lapply(chains, rhat_of)), na.rm = TRUE)
  )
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
  held <- names(which(record$estimate$coefficients == bounds$low | record$estimate$coefficients == bounds$high))
  if (length(held) > 0) {
    report_problem(
      "interaction", "has ", quote_terms(held), " held at 0, the edge of the region where the process exists. ",
      "Intervals and tests for it are not reliable there"
    )
  }
}
