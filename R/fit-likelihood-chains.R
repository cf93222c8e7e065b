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
  rim <- spatstat.geom::setminus.owin(region, spatstat.geom::erosion(region, record$quadrature$border))
  is_fixed <- is_inside(sites, rim)
  list(whole = c(whole, list(fixed = lapply(sites, `[`, is_fixed), closed = rim)), seen = lapply(sites, `[`, !is_fixed))
}

check_margin_covered <- function(record, domain) {
  tryCatch(fitted_activity(levels(record$data$X$marks)[1], record, domain), stipple_gaps = function(warning) {
    abort_argument("margin", "reaches beyond the covariates. Extend them, or use another `likelihood`")
  })
}

chain_settings <- function(settings) {
  settings[intersect(c("whole", "given"), names(settings))]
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
  dense <- npoints(record$data$X) / region_size(region_of(record$data$X))
  open <- region_size(setting$domain) - if (is.null(setting$closed)) 0 else region_size(setting$closed)
  limit <- min(process$limit, 15 * dense * region_size(setting$domain) + 500)
  merge_arguments(list(count = max(1, dense * open), limit = limit), process, list(
    kind = "metropolis", p = 0.1, q = 0.5, fixall = FALSE, ptypes = proposal_types(NULL, process$totals), stages = 0,
    start = list(counts = round(min(dense * open, process$count))), fixed = setting$fixed,
    closed = if (!is.null(setting$closed)) window_spec(setting$closed),
    saves_patterns = FALSE, saves_statistics = TRUE, saves_decisions = FALSE
  ))
}

# A row for each record of a run: the count of each type, and then the statistics of the interaction.
recorded_statistics <- function(run, record) {
  matrix(run$latent$statistics, ncol = max(1, nlevels(record$data$X$marks)) + length(record$interaction$labels), byrow = TRUE)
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

# In proposals.
chain_lifetime <- function(process, domain) {
  lifetime <- uncondensed(chain_trial(process, list(window = domain)))$lifetime
  min(max(lifetime, 20, na.rm = TRUE), 300 * max(process$count, 30))
}

# Gives `size` states in all, a lifetime of a point apart, as runs whose first two records are to be dropped.
run_likelihood_chains <- function(process, domain, size) {
  process$stages <- ceiling(chain_lifetime(process, domain)) * c(15, rep(1, ceiling(size / likelihood_chains)))
  check_size(process$saves_patterns * size * process$count, "nsim", "saved points", cost = 4)
  uncondensed(draw_coordinates(process, domain, seq_len(likelihood_chains), reveal = TRUE))
}

# The sum of the trend's design over some `sites`, or over each of their `groups`.
trend_totals <- function(record, sites, groups = rep(1, length(sites$x)), count = 1) {
  if (!is.null(sites$marks) && !is.factor(sites$marks)) {
    sites$marks <- structure(as.integer(sites$marks), levels = levels(record$data$X$marks), class = "factor")
  }
  totals <- matrix(0, count, length(record$trend$recipe$assign) + 1)
  if (length(sites$x) > 0) {
    design <- design_at(record$trend$recipe, if (is.null(record$data$X$marks)) sites[names(sites) != "marks"] else sites)
    groups <- rows_of(groups, design$rows)
    totals[sort(unique(groups)), ] <- rowsum(cbind(design$matrix, design$offset %||% 0), groups)
  }
  totals
}

# The trend's `totals` end with that of its offset. The result has a column for each coefficient, and then one
# for all that has none.
sufficient_statistics <- function(record, totals, recorded) {
  interaction <- recorded[, -seq_len(max(1, nlevels(record$data$X$marks))), drop = FALSE]
  is_offset <- record$interaction$is_offset
  statistics <- matrix(0, nrow(totals), length(record$estimate$coefficients) + 1)
  statistics[, interaction_columns(record$interaction)] <- interaction[, !is_offset]
  statistics[, setdiff(seq_len(ncol(statistics)), interaction_columns(record$interaction))] <- totals
  statistics[, ncol(statistics)] <- statistics[, ncol(statistics)] + rowSums(interaction[, is_offset, drop = FALSE])
  statistics
}

observed_statistics <- function(record, settings) {
  process <- replace(likelihood_process(record, settings$whole), "start", list(list(sites = settings$seen)))
  run <- draw_coordinates(process, settings$whole$domain, 1, numeric(4), reveal = TRUE)[[1]]
  c(sufficient_statistics(record, trend_totals(record, settings$seen), recorded_statistics(run, record)[1, , drop = FALSE]))
}

# A row for each of `size` states, chain after chain, and a column for each coefficient.
sampled_statistics <- function(record, setting, size) {
  process <- replace(likelihood_process(record, setting), "saves_patterns", !is_stationary_record(record))
  of_run <- function(run) {
    recorded <- recorded_statistics(run, record)[-(1:2), , drop = FALSE]
    sufficient_statistics(record, sampled_trend(record, setting, run$latent$saved[-(1:2)], recorded), recorded)
  }
  found <- do.call(rbind, lapply(run_likelihood_chains(process, setting$domain, size), of_run))
  found[, -ncol(found), drop = FALSE]
}

sampled_trend <- function(record, setting, patterns, recorded) {
  types <- seq_len(max(1, nlevels(record$data$X$marks)))
  if (is_stationary_record(record)) {
    origins <- c(lapply(points_spec(record$data$X), function(values) 0 * types), list(marks = types))
    return(recorded[, types, drop = FALSE] %*% trend_totals(record, origins, types, length(types)))
  }
  sites <- join_coordinates(patterns, c(axes_of(setting$domain), "marks"))
  groups <- rep(seq_along(patterns), lengths(lapply(patterns, `[[`, "x")))
  sweep(trend_totals(record, sites, groups, length(patterns)), 2, trend_totals(record, setting$fixed))
}

# The logarithm of the constant of a setting, with its Monte Carlo variance, by path sampling. The path raises the
# activity from zero, where the constant is one, and the slope along it is the mean number of points. Unlike a path
# from a Poisson process, it serves for a hard core too.
log_constant <- function(record, setting, size) {
  rule <- gauss_legendre(10)
  at_node <- function(node) {
    process <- likelihood_process(record, setting, node^2)
    types <- seq_len(max(1, nlevels(record$data$X$marks)))
    counts_in <- function(run) rowSums(recorded_statistics(run, record)[-(1:2), types, drop = FALSE])
    counts <- as.matrix(unlist(lapply(run_likelihood_chains(process, setting$domain, size), counts_in)))
    c(mean(counts), variance_of_mean(counts))
  }
  found <- vapply(rule$nodes, at_node, c(0, 0))
  weights <- 2 * rule$weights / rule$nodes
  c(sum(weights * found[1, ]), sum(weights^2 * found[2, ]))
}

# On the unit interval, from the eigenvectors of Jacobi's matrix.
gauss_legendre <- function(size) {
  jacobi <- diag(0, size)
  jacobi[row(jacobi) == col(jacobi) + 1] <- 1 / sqrt(4 - 1 / seq_len(size - 1)^2)
  spectrum <- eigen(jacobi, symmetric = TRUE)
  list(nodes = (1 + spectrum$values) / 2, weights = spectrum$vectors[1, ]^2)
}

# The rows of `values` follow one another in chains, so it is taken from the means of batches.
variance_of_mean <- function(values) {
  batches <- ceiling(seq_len(nrow(values)) / nrow(values) * 6 * likelihood_chains)
  stats::cov(rowsum(values, batches) / tabulate(batches)) / max(batches)
}
