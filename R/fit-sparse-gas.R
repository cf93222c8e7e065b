# The approximate likelihood of Ogata and Tanemura (1981), which treats the pairs of a pattern as independent.
#
# With `total` the integral of the trend, and `q` the mean factor of a pair of points drawn from it, the constant is
# the sum over `n` of `total^n q^(n (n - 1) / 2) / n!`.

maximise_sparse_gas <- function(record, design, frame) {
  if (!all(part_field(record$interaction$parts, "is_pairwise"))) {
    abort_argument("method", "is \"ot\", which needs a pairwise interaction. Use \"mle\"")
  }
  record <- likelihood_start(record, design, "method")
  observed <- observed_statistics(record, likelihood_settings(record))
  check_estimate_exists(record, observed)
  gas <- sparse_gas(record)
  basis <- statistic_basis(record, design) / sqrt(npoints(record$data$X))
  at <- function(step) record$estimate$coefficients + c(basis %*% step)
  loss <- function(step) gas(at(step))[["log_constant"]] - sum(observed * c(at(step), 1))
  bounds <- lapply(coefficient_bounds(record), function(ends) (ends - record$estimate$coefficients) / diag(abs(basis)))
  found <- stats::nlminb(numeric(ncol(basis)), loss, lower = bounds$low, upper = bounds$high)
  factor <- tryCatch(chol(stats::optimHess(found$par, loss)), error = function(e) basis * NA)
  ends <- coefficient_bounds(record)
  record$estimate$coefficients[] <- ifelse(
    found$par >= bounds$high, ends$high, ifelse(found$par <= bounds$low, ends$low, at(found$par))
  )
  if (gas(record$estimate$coefficients)[["tail"]] > -15) {
    abort_argument("method", "is \"ot\", whose sum diverges for so strong an attraction. Use \"mle\" or \"logi\"")
  }
  record$estimate$variance_root <- basis %*% backsolve(factor, diag(ncol(basis)))
  c(record$estimate[c("coefficients", "variance_root")], list(
    log_likelihood = -found$objective,
    problems = c(report_crowding(gas(record$estimate$coefficients)[["crowding"]], record), report_held_coefficients(record))
  ))
}

# A function of the coefficients. It gives the `log_constant`, and the `crowding`: the neighbours that a point would
# lose or gain through the interaction. With attraction the sum diverges in the end, and its `tail` tells how soon.
sparse_gas <- function(record) {
  patches <- trend_patches(record, region_of(record$data$X), types_of(record)[[1]])
  sizes <- patches$sizes
  designs <- lapply(types_of(record), quiet_design, record = record, points = patches$centres)
  reach <- fading_range(record$interaction$parts, interaction_coefficients(record), 0.1)
  partners <- partner_places(patches$centres, patches$region, function(share) reach * sqrt(share))
  partner_designs <- lapply(types_of(record), quiet_design, record = record, points = partners)
  activity_of <- function(design, coefficients) {
    pmax(in_all_rows(design_intensity(design, coefficients), design$rows), 0, na.rm = TRUE)
  }
  n <- npoints(record$data$X)
  counts <- 0:(3 * n + 100)
  function(coefficients) {
    record$estimate$coefficients <- coefficients
    activities <- matrix(vapply(designs, activity_of, sizes, trend_coefficients(record)), length(sizes))
    total <- sum(activities * sizes)
    kinds <- seq_along(designs)
    excess <- outer(kinds, kinds, Vectorize(function(i, j) excess_in_window(record, c(i, j))))
    at_partners <- matrix(vapply(partner_designs, activity_of, sizes, trend_coefficients(record)), length(sizes))
    change <- max(sum(crossprod(activities * sizes, at_partners) * excess) / total^2, -0.999)
    terms <- counts * log(total) + choose(counts, 2) * log1p(change) - lfactorial(counts)
    c(
      log_constant = max(terms) + log(sum(exp(terms - max(terms)))), crowding = n * change,
      tail = terms[length(terms)] - max(terms)
    )
  }
}

# The integral of a pair's factor less one, times the share of the window that a shift of that length leaves in it.
excess_in_window <- function(record, kinds) {
  rings <- potential_rings(record, 200, kinds)
  region <- region_of(record$data$X)
  dimension <- dimension_of(record$data$X)
  rim <- if (is_box(region)) 2 * sum(1 / region_sides(region)) else spatstat.geom::perimeter(region) / area(region)
  loss <- (record$settings$likelihood == "free") * rim * unit_ball_volume(dimension - 1) / (dimension + 1)
  radii <- c(0, rings$outer)
  sum(pmax(diff(unit_ball_volume(dimension) * radii^dimension - loss * radii^(dimension + 1)), 0) * rings$excess)
}

# The interaction is out by a share of about a third of the crowding.
report_crowding <- function(crowding, record) {
  scores <- (record$estimate$coefficients / sqrt(rowSums(record$estimate$variance_root^2)))[interaction_columns(record$interaction)]
  if (abs(crowding) > 0.6 || any(abs(crowding * scores) > 3, na.rm = TRUE)) {
    report_problem(
      "method", "is \"ot\", which is for small, sparse patterns. Here the interaction adds or removes ",
      signif(abs(crowding), 2), " neighbours for each point, and the bias may exceed the standard errors. Use \"mle\""
    )
  }
}
