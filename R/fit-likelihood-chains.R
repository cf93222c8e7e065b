# The chains behind the likelihood of a Gibbs model.
#
# A `setting` says what a chain simulates: its `domain`, whether that is `periodic`, the points that are `fixed`
# and the window that is `closed` to others. The statistics of a state leave out those of the fixed points alone.

likelihood_chains <- 4

# The `whole` setting of the model's constant, and the `seen` points that are free in it. Where data are missing,
# those are summed over in the setting `given` the data.
likelihood_settings <- function(record) {
  X <- record$data$X
  region <- region_of(X)
  whole <- list(domain = region, periodic = endsWith(record$settings$likelihood, "periodic"))
  sites <- sites_of(X)
  if (startsWith(record$settings$likelihood, "missing")) {
    whole$domain <- grown_frame(region, rep(record$settings$margin, dimension_of(X)))
    check_margin_covered(record, whole$domain)
    return(list(whole = whole, seen = sites, given = c(whole, list(fixed = sites, closed = region))))
  }
  if (record$quadrature$border == 0) {
    return(list(whole = whole, seen = sites))
  }
  if (is_box(region)) {
    abort_argument("likelihood", "is \"border\", which needs a planar window. Use \"free\" or \"periodic\"")
  }
  border <- spatstat.geom::setminus.owin(region, spatstat.geom::erosion(region, record$quadrature$border))
  is_fixed <- is_inside(sites, border)
  whole <- c(whole, list(fixed = lapply(sites, `[`, is_fixed), closed = border))
  list(whole = whole, seen = lapply(sites, `[`, !is_fixed))
}

check_margin_covered <- function(record, domain) {
  tryCatch(fitted_activity(levels(record$data$X$marks)[1], record, domain), stipple_gaps = function(warning) {
    abort_argument("margin", "reaches beyond the covariates. Extend them, or use another `likelihood`")
  })
}

usual_margin <- function(record) {
  2 * fading_range(record$interaction$parts, pmax(abs(interaction_coefficients(record)), 1), 0.01)
}

# The chain at the coefficients of `record`, with its activity multiplied by `thinning`. It records nothing yet.
likelihood_process <- function(record, setting, thinning = 1) {
  thinned_activity <- function(type, domain) {
    new_activity(scaled_intensity(trend_intensity(record, domain, type), thinning), domain)
  }
  law <- list(
    parts = record$interaction$parts, coefficients = interaction_coefficients(record), window = setting$domain,
    activities = function(domain) lapply(types_of(record), thinned_activity, domain)
  )
  process <- gibbs_process(law, setting$domain, setting$periodic)
  lambda <- npoints(record$data$X) / region_size(region_of(record$data$X))
  open_size <- region_size(setting$domain) - if (is.null(setting$closed)) 0 else region_size(setting$closed)
  limit <- min(process$limit, 15 * lambda * region_size(setting$domain) + 500)
  merge_arguments(list(count = max(1, lambda * open_size), limit = limit), process, list(
    kind = "metropolis", p = 0.1, q = 0.5, fixall = FALSE, ptypes = proposal_types(NULL, process$totals), stages = 0,
    start = list(counts = round(min(lambda * open_size, process$count))), fixed = setting$fixed,
    closed = if (!is.null(setting$closed)) window_spec(setting$closed),
    saves_patterns = FALSE, saves_statistics = TRUE, saves_decisions = FALSE
  ))
}

# For the `states` that a run recorded, a row each of the `counts` of the types and of the statistics of the
# `interaction`. By default those are all but the start and the end of the burn-in.
recorded_statistics <- function(run, record, states = -(1:2)) {
  types <- seq_along(types_of(record))
  recorded <- matrix(run$latent$statistics, ncol = length(types) + length(record$interaction$labels), byrow = TRUE)
  list(counts = recorded[states, types, drop = FALSE], interaction = recorded[states, -types, drop = FALSE])
}

# The chains' limit on the number of points is no fault of the user's option.
uncondensed <- function(code) {
  withCallingHandlers(code, stipple_error = function(error) {
    if (grepl("one simulated pattern has more points", conditionMessage(error), fixed = TRUE)) {
      abort_argument(
        "interaction", "attracts so strongly that its patterns collapse into a crowd far larger than the data, so ",
        "the likelihood is out of reach. Try `Geyer()`, `AreaInter()` or `kppm()`"
      )
    }
  })
}

# The mean number of proposals between the birth of a point and its death.
chain_lifetime <- function(process, domain) {
  lifetime <- uncondensed(chain_trial(process, list(window = domain)))$lifetime
  min(max(lifetime, 20, na.rm = TRUE), 300 * max(process$count, 30))
}

# Gives `size` states in all, a lifetime of a point apart, after a burn-in of 15 lifetimes.
run_likelihood_chains <- function(process, domain, size) {
  process$stages <- ceiling(chain_lifetime(process, domain)) * c(15, rep(1, ceiling(size / likelihood_chains)))
  check_size(process$saves_patterns * size * process$count, "nsim", "saved points", cost = 4)
  uncondensed(draw_coordinates(process, domain, seq_len(likelihood_chains), reveal = TRUE))
}

# The sums of the trend's design and of its offset over some `sites`, with a row for each of `count` `groups`.
trend_totals <- function(record, sites, groups = rep(1, length(sites$x)), count = 1) {
  types <- levels(record$data$X$marks)
  sites$marks <- if (!is.null(types)) structure(as.integer(sites$marks), levels = types, class = "factor")
  totals <- matrix(0, count, length(record$trend$recipe$assign) + 1)
  if (length(sites$x) > 0) {
    design <- design_at(record$trend$recipe, sites)
    groups <- rows_of(groups, design$rows)
    totals[sort(unique(groups)), ] <- rowsum(cbind(design$matrix, design$offset %||% 0), groups)
  }
  totals
}

# From the trend's `totals` and the `interaction`'s statistics: those that are `free`, with a column for each
# coefficient, and the total `offset`.
sufficient_statistics <- function(record, totals, interaction) {
  is_offset <- record$interaction$is_offset
  free <- matrix(0, nrow(totals), length(record$estimate$coefficients))
  free[, interaction_columns(record$interaction)] <- interaction[, !is_offset]
  free[, trend_positions(record)] <- totals[, -ncol(totals)]
  list(free = free, offset = totals[, ncol(totals)] + rowSums(interaction[, is_offset, drop = FALSE]))
}

observed_statistics <- function(record, settings) {
  process <- likelihood_process(record, settings$whole)
  process$start <- list(sites = settings$seen)
  run <- draw_coordinates(process, settings$whole$domain, 1, numeric(4), reveal = TRUE)[[1]]
  interaction <- recorded_statistics(run, record, states = 1)$interaction
  lapply(sufficient_statistics(record, trend_totals(record, settings$seen), interaction), c)
}

# A row for each of `size` states, chain after chain, and a column for each coefficient.
sampled_statistics <- function(record, setting, size) {
  process <- likelihood_process(record, setting)
  process$saves_patterns <- !is_stationary_record(record)
  of_run <- function(run) {
    recorded <- recorded_statistics(run, record)
    totals <- sampled_trend(record, setting, run$latent$saved[-(1:2)], recorded$counts)
    sufficient_statistics(record, totals, recorded$interaction)$free
  }
  do.call(rbind, lapply(run_likelihood_chains(process, setting$domain, size), of_run))
}

sampled_trend <- function(record, setting, patterns, counts) {
  if (is_stationary_record(record)) {
    types <- seq_len(ncol(counts))
    origins <- c(lapply(points_spec(record$data$X), function(values) 0 * types), list(marks = types))
    return(counts %*% trend_totals(record, origins, types, length(types)))
  }
  sites <- join_coordinates(patterns, c(axes_of(setting$domain), "marks"))
  groups <- rep(seq_along(patterns), lengths(lapply(patterns, `[[`, "x")))
  sweep(trend_totals(record, sites, groups, length(patterns)), 2, trend_totals(record, setting$fixed))
}

# The logarithm of the normalising constant. The path raises the activity from zero, where the constant is one, and
# the slope in the log activity is the mean number of points. Unlike a path from a Poisson process, it serves for a
# hard core too.
log_constant <- function(record, settings) {
  slopes <- function(node, setting) {
    process <- likelihood_process(record, setting, thinning = node^2)
    runs <- run_likelihood_chains(process, setting$domain, record$settings$nsim / 5)
    counts <- unlist(lapply(runs, function(run) rowSums(recorded_statistics(run, record)$counts)))
    2 * counts / node
  }
  log_constant_change(settings, slopes, nodes = 10)
}

# Path sampling. `slopes(node, setting)` gives, for each of some states, the derivative of its log density along a path
# from 0 to 1. The result is the `value` of the change in the log constant, and its Monte Carlo `variance`.
log_constant_change <- function(settings, slopes, nodes) {
  request <- list(nodes = nodes, chains = likelihood_chains)
  along_path <- function(setting) run_asking_job(start_path_integral, request, function(node) slopes(node, setting))
  whole <- along_path(settings$whole)
  if (is.null(settings$given)) {
    return(whole)
  }
  given <- along_path(settings$given)
  list(value = whole$value - given$value, variance = whole$variance + given$variance)
}
