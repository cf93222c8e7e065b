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

describe_likelihood <- function(core) {
  switch(core$likelihood,
    border = paste("a border of", format(core$border, digits = 4)),
    free = "a free boundary",
    periodic = "a periodic boundary",
    paste0(
      "data missing in a ", if (core$likelihood != "missing") "periodic ", "margin of ", format(core$margin, digits = 4)
    )
  )
}

# `name` is the argument that asks for a likelihood.
likelihood_start <- function(core, design, name) {
  if (has_pointwise_covariates(core) || !is.null(core$subset) || core$has_gaps) {
    abort_argument(name, "asks for a Gibbs likelihood, which needs covariates throughout the window, and no `subset`")
  }
  existing_start(starting_fit(core, design), design)
}

maximise_likelihood <- function(core, design, frame) {
  core <- with_shared_patches(likelihood_start(core, design, "method"))
  core$margin <- if (startsWith(core$likelihood, "missing")) core$margin %||% usual_margin(core)
  settings <- likelihood_settings(core)
  observed <- observed_statistics(core, settings)
  check_estimate_exists(core, observed)
  core$nsim <- max(core$nsim, least_states(settings))
  basis <- statistic_basis(core, design)
  found <- climb_likelihood(core, settings, observed[-length(observed)], basis)
  core$coefficients <- found$coefficients
  errors <- likelihood_errors(found$samples, found$step, basis)
  constants <- vapply(chain_settings(settings), log_constant, c(0, 0), core = core, size = core$nsim / 5)
  list(
    coefficients = core$coefficients, variance_root = errors$root, margin = core$margin,
    log_likelihood = sum(observed * c(core$coefficients, 1)) + sum(constants[1, -1]) - constants[[1, 1]],
    monte_carlo = list(se = errors$monte_carlo, logLik = sqrt(sum(constants[2, ]))),
    problems = likelihood_problems(core, found, errors)
  )
}

# For each coefficient, its least and greatest values in a model that exists, while the others stay as they are.
coefficient_bounds <- function(core) {
  breaks <- function(column, value) {
    core$coefficients[column] <- value
    column %in% interaction_columns(core$gibbs) && !is.null(fitted_condition(core))
  }
  bound <- function(column, side) if (breaks(column, side) && !breaks(column, 0)) 0 else side * Inf
  list(
    low = vapply(seq_along(core$coefficients), bound, 0, -1), high = vapply(seq_along(core$coefficients), bound, 0, 1)
  )
}

# The pseudolikelihood's estimate, with the interaction brought to where a chain can run and the trend refitted.
existing_start <- function(core, design) {
  columns <- interaction_columns(core$gibbs)
  is_count <- rep(part_field(core$gibbs$parts, "kind", ""), part_field(core$gibbs$parts, "terms", 0)) %in% c(
    "rings", "typed"
  )
  core$coefficients[columns] <- pmax(core$coefficients[columns], ifelse(is_count[!core$gibbs$is_offset], -5, -Inf))
  for (column in columns[order(-core$coefficients[columns])]) {
    if (!is.null(fitted_condition(core))) {
      core$coefficients[column] <- 0
    }
  }
  check_existence(core$gibbs$parts, interaction_coefficients(core), region_of(core$X), "interaction")
  tempered_start(core, design)
}

# A pseudolikelihood with few points can give an enormous activity and a repulsion to match.
tempered_start <- function(core, design) {
  is_trend <- !seq_along(core$coefficients) %in% interaction_columns(core$gibbs)
  weights <- rows_of(core$quadrature$w, core$used)
  for (halving in 1:12) {
    core$coefficients[is_trend] <- trend_given_interaction(core, design, core$coefficients)
    if (abs(log(sum(weights * design_intensity(design, core$coefficients * is_trend)) / core$points_used)) < 4) {
      break
    }
    core$coefficients[!is_trend] <- core$coefficients[!is_trend] / 2
  }
  triangle <- qr.R(qr(design$matrix * sqrt(weights * design_intensity(design, core$coefficients)), tol = 0))
  replace(core, "variance_root", list(if (length(is_trend) > 0) backsolve(triangle, diag(length(is_trend)))))
}

check_estimate_exists <- function(core, observed) {
  columns <- interaction_columns(core$gibbs)
  empty <- names(core$coefficients)[columns][observed[columns] == 0]
  if (length(empty) > 0) {
    abort_argument(
      "interaction", "has no finite estimate for ", quote_terms(empty), ": no pair of the data in this likelihood has ",
      "that term, so its factor runs off to zero. Use a hard core there, other distances, or a narrower border"
    )
  }
}

# Steps are taken in a basis that makes the trend's columns orthogonal, so map coordinates do no harm.
statistic_basis <- function(core, design) {
  trend <- setdiff(seq_along(core$coefficients), interaction_columns(core$gibbs))
  basis <- diag(length(core$coefficients))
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
climb_likelihood <- function(core, settings, observed, basis) {
  size <- max(200, core$nsim / 8, least_states(settings) / 4)
  for (round in seq_len(core$gcontrol$maxit %||% 40)) {
    given <- if (is.null(settings$given)) t(0 * observed) else sampled_statistics(core, settings$given, size)
    samples <- list(
      whole = sweep(sampled_statistics(core, settings$whole, size), 2, observed) %*% basis, given = given %*% basis
    )
    step <- importance_step(samples, core, basis)
    core$coefficients <- core$coefficients + c(basis %*% step)
    is_settled <- least_evenness(samples, step) > 0.7
    if (is_settled && size == core$nsim) {
      break
    }
    size <- min(core$nsim, if (is_settled) Inf else if (round > 3) 1.3 * size else size)
  }
  list(
    coefficients = core$coefficients, samples = samples, step = step,
    converged = is_settled && nrow(samples$whole) >= core$nsim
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
importance_step <- function(samples, core, basis) {
  bounds <- lapply(coefficient_bounds(core), `-`, core$coefficients)
  gain <- function(step) tilted(samples$given, step)$log_mean - tilted(samples$whole, step)$log_mean
  is_allowed <- function(step) {
    moved <- replace(core, "coefficients", list(core$coefficients + c(basis %*% step)))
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

likelihood_problems <- function(core, found, errors) {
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
    report_held_coefficients(core)
  )
}

report_held_coefficients <- function(core) {
  bounds <- coefficient_bounds(core)
  held <- names(which(core$coefficients == bounds$low | core$coefficients == bounds$high))
  if (length(held) > 0) {
    report_problem(
      "interaction", "has ", quote_terms(held), " held at 0, the edge of the region where the process exists. ",
      "Intervals and tests for it are not reliable there"
    )
  }
}
