# The approximate likelihood of Ogata and Tanemura (1981), which treats the pairs of a pattern as independent.

maximise_sparse_gas <- function(record, design, frame) {
  if (!is_pairwise_record(record)) {
    abort_argument("method", "is \"ot\", which needs a pairwise interaction. Use \"mle\"")
  }
  record <- likelihood_start(record, design, "method")
  start <- record$estimate$coefficients
  basis <- statistic_basis(record, design) / sqrt(npoints(record$data$X))
  bounds <- coefficient_bounds(record)
  step_bounds <- lapply(bounds, function(ends) (ends - start) / diag(abs(basis)))
  found <- run_job(start_sparse_gas, c(sparse_gas_request(record, basis), step_bounds), "Fitting")
  if (!isTRUE(found$tail <= -15)) {
    abort_argument("method", "is \"ot\", whose sum diverges for so strong an attraction. Use \"mle\" or \"logi\"")
  }
  coefficients <- start + c(basis %*% found$step)
  # A coefficient can be bounded only at zero, and rounding must not take it across.
  coefficients[found$step <= step_bounds$low | found$step >= step_bounds$high] <- 0
  root <- basis %*% matrix(found$variance_root %||% NA_real_, length(start), length(start))
  record$estimate <- list(coefficients = coefficients, variance_root = root, log_likelihood = found$log_likelihood)
  c(record$estimate, list(problems = c(report_crowding(found$crowding, record), report_held_coefficients(record))))
}

# The engine takes each ingredient of the likelihood as a linear function of a step in the `basis`.
sparse_gas_request <- function(record, basis) {
  observed <- observed_statistics(record, likelihood_settings(record))
  check_estimate_exists(record, observed)
  gibbs <- record$interaction
  coefficients <- interaction_coefficients(record)
  slopes <- matrix(0, length(coefficients), ncol(basis))
  slopes[!gibbs$is_offset, ] <- basis[interaction_columns(gibbs), ]
  patches <- trend_patches(record, region_of(record$data$X), types_of(record)[[1]])
  reach <- fading_range(gibbs$parts, coefficients, 0.1)
  partners <- partner_places(patches$centres, patches$region, function(share) reach * sqrt(share))
  request <- list(
    coefficients = list(design = slopes, offsets = coefficients),
    observed = step_predictor(
      list(matrix = t(observed$free), offset = observed$offset), record$estimate$coefficients, basis
    ),
    patches = lapply(types_of(record), log_trend_predictor, record, basis, patches$centres, patches$sizes),
    partners = lapply(types_of(record), log_trend_predictor, record, basis, partners, 1),
    points = npoints(record$data$X), edge_loss = if (record$settings$likelihood == "free") edge_loss(record$data$X)
  )
  merge_arguments(request, annuli_request(record, 200))
}

# The log of the trend of one `type` at some `points`, times their `weights`. Where it is unknown the trend is zero.
log_trend_predictor <- function(type, record, basis, points, weights) {
  design <- quiet_design(record, points, type)
  predictor <- step_predictor(design, trend_coefficients(record), basis[trend_positions(record), , drop = FALSE])
  predictor <- lapply(predictor, in_all_rows, design$rows)
  offsets <- predictor$offsets + log(weights)
  predictor$design[!is.finite(offsets), ] <- 0
  list(design = predictor$design, offsets = replace(offsets, is.na(offsets), -Inf))
}

# To first order, a ball of radius `r` about a random point of the window has this times `r^(dimension + 1)` outside.
edge_loss <- function(X) {
  region <- region_of(X)
  dimension <- dimension_of(X)
  is_cuboid <- is_box(region)
  surface_ratio <- if (is_cuboid) 2 * sum(1 / region_sides(region)) else spatstat.geom::perimeter(region) / area(region)
  surface_ratio * unit_ball_volume(dimension - 1) / (dimension + 1)
}

# The `crowding` is the number of neighbours that a point gains through the interaction. The relative bias of the
# interaction is about a third of that.
report_crowding <- function(crowding, record) {
  errors <- sqrt(rowSums(record$estimate$variance_root^2))
  scores <- (record$estimate$coefficients / errors)[interaction_columns(record$interaction)]
  if (abs(crowding) > 0.6 || any(abs(crowding * scores) > 3, na.rm = TRUE)) {
    report_problem(
      "method", "is \"ot\", which is for small, sparse patterns. Here the interaction adds or removes ",
      signif(abs(crowding), 2), " neighbours for each point, and the bias may exceed the standard errors. Use \"mle\""
    )
  }
}
