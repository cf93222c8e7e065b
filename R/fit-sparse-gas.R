# The approximate likelihood of Ogata and Tanemura (1981), which treats the pairs of a pattern as independent.
#
# With `total` the integral of the trend, and `q` the mean factor of a pair of points drawn from it, the constant is
# the sum over `n` of `total^n q^(n (n - 1) / 2) / n!`.

maximise_sparse_gas <- function(core, design, frame) {
  if (!all(part_field(core$gibbs$parts, "is_pairwise"))) {
    abort_argument("method", "is \"ot\", which needs a pairwise interaction. Use \"mle\"")
  }
  core <- likelihood_start(core, design, "method")
  observed <- observed_statistics(core, likelihood_settings(core))
  check_estimate_exists(core, observed)
  gas <- sparse_gas(core)
  basis <- statistic_basis(core, design) / sqrt(npoints(core$X))
  at <- function(step) core$coefficients + c(basis %*% step)
  loss <- function(step) gas(at(step))[["log_constant"]] - sum(observed * c(at(step), 1))
  bounds <- lapply(coefficient_bounds(core), function(ends) (ends - core$coefficients) / diag(abs(basis)))
  found <- stats::nlminb(numeric(ncol(basis)), loss, lower = bounds$low, upper = bounds$high)
  factor <- tryCatch(chol(stats::optimHess(found$par, loss)), error = function(e) basis * NA)
  ends <- coefficient_bounds(core)
  core$coefficients[] <- ifelse(
    found$par >= bounds$high, ends$high, ifelse(found$par <= bounds$low, ends$low, at(found$par))
  )
  if (gas(core$coefficients)[["tail"]] > -15) {
    abort_argument("method", "is \"ot\", whose sum diverges for so strong an attraction. Use \"mle\" or \"logi\"")
  }
  core$variance_root <- basis %*% backsolve(factor, diag(ncol(basis)))
  c(core[c("coefficients", "variance_root")], list(
    log_likelihood = -found$objective,
    problems = c(report_crowding(gas(core$coefficients)[["crowding"]], core), report_held_coefficients(core))
  ))
}

# A function of the coefficients. It gives the `log_constant`, and the `crowding`: the neighbours that a point would
# lose or gain through the interaction. With attraction the sum diverges in the end, and its `tail` tells how soon.
sparse_gas <- function(core) {
  patches <- trend_patches(core, region_of(core$X), types_of(core)[[1]])
  sizes <- patches$sizes
  designs <- lapply(types_of(core), quiet_design, core = core, points = patches$centres)
  reach <- fading_range(core$gibbs$parts, interaction_coefficients(core), 0.1)
  partners <- partner_places(patches$centres, patches$region, function(share) reach * sqrt(share))
  partner_designs <- lapply(types_of(core), quiet_design, core = core, points = partners)
  activity_of <- function(design, coefficients) {
    pmax(in_all_rows(design_intensity(design, coefficients), design$rows), 0, na.rm = TRUE)
  }
  n <- npoints(core$X)
  counts <- 0:(3 * n + 100)
  function(coefficients) {
    core$coefficients <- coefficients
    activities <- matrix(vapply(designs, activity_of, sizes, trend_coefficients(core)), length(sizes))
    total <- sum(activities * sizes)
    kinds <- seq_along(designs)
    excess <- outer(kinds, kinds, Vectorize(function(i, j) excess_in_window(core, c(i, j))))
    at_partners <- matrix(vapply(partner_designs, activity_of, sizes, trend_coefficients(core)), length(sizes))
    change <- max(sum(crossprod(activities * sizes, at_partners) * excess) / total^2, -0.999)
    terms <- counts * log(total) + choose(counts, 2) * log1p(change) - lfactorial(counts)
    c(
      log_constant = max(terms) + log(sum(exp(terms - max(terms)))), crowding = n * change,
      tail = terms[length(terms)] - max(terms)
    )
  }
}

# The integral of a pair's factor less one, times the share of the window that a shift of that length leaves in it.
excess_in_window <- function(core, kinds) {
  rings <- potential_rings(core, 200, kinds)
  region <- region_of(core$X)
  dimension <- dimension_of(core$X)
  rim <- if (is_box(region)) 2 * sum(1 / region_sides(region)) else spatstat.geom::perimeter(region) / area(region)
  loss <- (core$likelihood == "free") * rim * unit_ball_volume(dimension - 1) / (dimension + 1)
  radii <- c(0, rings$outer)
  sum(pmax(diff(unit_ball_volume(dimension) * radii^dimension - loss * radii^(dimension + 1)), 0) * rings$excess)
}

# The interaction is out by a share of about a third of the crowding.
report_crowding <- function(crowding, core) {
  scores <- (core$coefficients / sqrt(rowSums(core$variance_root^2)))[interaction_columns(core$gibbs)]
  if (abs(crowding) > 0.6 || any(abs(crowding * scores) > 3, na.rm = TRUE)) {
    report_problem(
      "method", "is \"ot\", which is for small, sparse patterns. Here the interaction adds or removes ",
      signif(abs(crowding), 2), " neighbours for each point, and the bias may exceed the standard errors. Use \"mle\""
    )
  }
}
