# The posterior of a Gibbs model. The engine's position has the trend's coordinates, and then the interaction's.

gibbs_posterior <- function(spec, prior, sampling, auxiliary) {
  prepared <- prepare_gibbs(spec)
  record <- check_estimable(likelihood_start(prepared$record, prepared$design, "formula"))
  labels <- names(record$estimate$coefficients)
  prior <- check_priors(prior, "beta", labels)
  rows <- quadrature_rows(record)
  typical <- npoints(record$data$X) / typed_size(record$data$X)
  trend <- trend_coordinates(rows$design, rows$weights, prior, list(beta = priorLogNormal(log(typical), 5)), typical)
  priors <- interaction_priors(record, prior)
  coordinates <- with_interaction_coordinates(trend, record, priors)
  start <- rotated_coefficients(record$estimate$coefficients, coordinates)
  # The pseudolikelihood's nominal errors are too small.
  guess <- posterior_guess(start, 1.3 * coordinates$rotation %*% record$estimate$variance_root, coordinates$table)
  record$estimate$coefficients[] <- unrotated_draws(t(guess$centre), coordinates, labels)
  request <- c(exchange_request(record, trend, coordinates, auxiliary), guess)
  found <- run_posterior_chains(start_gibbs_chains, request, sampling)
  values <- unrotated_draws(found$values, coordinates, labels)
  exact_share <- sum(part_field(found$runs, "exact", 0)) / sum(part_field(found$runs, "drawn", 0))
  list(
    values = values, coefficients = values, fit = template_fit(record, values), thinning = found$thinning,
    method = exchange_method(exact_share, record), priors = c(trend$stated, vapply(priors, format, "")),
    exact_share = exact_share
  )
}

exchange_method <- function(share, record) {
  source <- if (share == 1) "perfect simulations" else "Metropolis-Hastings runs"
  mixed <- paste0(floor(1000 * share) / 10, "% perfect simulations, and else ")
  paste0("the exchange method on ", if (share > 0 && share < 1) mixed, source, ", with ", describe_likelihood(record))
}

# Each is cut off where the process does not exist.
interaction_priors <- function(record, prior) {
  coefficients <- record$estimate$coefficients
  bounds <- coefficient_bounds(record)
  of_term <- function(label, column) {
    usual_sd <- max(5, signif(2 * abs(coefficients[[column]]), 1))
    chosen <- prior[[label]] %||% priorNormal(0, usual_sd)
    chosen$range <- c(max(chosen$range[1], bounds$low[column]), min(chosen$range[2], bounds$high[column]))
    if (diff(chosen$range) <= 0) {
      abort_argument("prior", "allows `", label, "` only where the process does not exist")
    }
    chosen
  }
  columns <- interaction_columns(record$interaction)
  Map(of_term, names(coefficients)[columns], columns)
}

with_interaction_coordinates <- function(trend, record, priors) {
  columns <- interaction_columns(record$interaction)
  others <- trend_positions(record)
  rotation <- diag(length(record$estimate$coefficients))[c(others, columns), , drop = FALSE]
  rotation[seq_along(others), others] <- trend$rotation
  list(
    rotation = rotation, shift = c(trend$shift, 0 * columns),
    table = cbind(trend$table, if (length(priors) > 0) prior_table(priors, FALSE))
  )
}

exchange_request <- function(record, trend, coordinates, auxiliary) {
  record <- with_shared_patches(record)
  settings <- likelihood_settings(record)
  region <- settings$whole$domain
  process <- likelihood_process(record, settings$whole)
  lifetimes <- if (is_attractive(process)) 60 else 12
  steps <- ceiling(lifetimes * chain_lifetime(replace(process, "p", 0), region))
  if (auxiliary == "perfect") {
    check_coalescence(process, region, 500 * steps)
  }
  observed <- observed_statistics(record, settings)$free
  exchange <- list(
    free = which(!record$interaction$is_offset), data = settings$seen, steps = steps,
    observed = c(observed %*% solve_square(coordinates$rotation)),
    is_perfect = if (auxiliary != "auto") auxiliary == "perfect"
  )
  c(
    list(window = window_spec(region), process = merge_arguments(exchange, process)),
    exchange_trend(record, region, trend)
  )
}

# The `types` have surfaces of the trend at the fit's coefficients, and a class for each patch. At other coefficients
# a class is multiplied by the exponential of its row of the predictor. A constant trend has a row for each type.
exchange_trend <- function(record, region, coordinates) {
  parts <- lapply(types_of(record), trend_parts, record = record, region = region)
  rows <- join_parts(parts)
  if (is_stationary_record(record)) {
    rows$offset <- rows$offset - log(region_size(region))
    return(c(rotated_design(rows, coordinates), list(types = rep(list(list()), length(parts)))))
  }
  rows$offset <- -design_predictor(rows["matrix"], trend_coefficients(record))
  earlier <- cumsum(c(0, lengths(lapply(parts, `[[`, "offset"))))
  of_type <- function(k) {
    patches <- parts[[k]]$patches
    members <- parts[[k]]$members
    values <- replace(trend_at(record, patches$centres, types_of(record)[[k]]), is.na(members), NA)
    classes <- replace(rep(1, patches$count), patches$leaves, pmax(earlier[k] + members, 1, na.rm = TRUE))
    list(surface = new_surface(patches, without_overhang(patches, values)), classes = classes)
  }
  c(rotated_design(rows, coordinates), list(types = lapply(seq_along(parts), of_type)))
}

check_coalescence <- function(process, region, events) {
  process <- merge_arguments(list(kind = "perfect", events = min(events, size_limit())), process)
  tryCatch(draw_coordinates(process, region, 1), stipple_error = function(error) {
    abort_argument("auxiliary", "is \"perfect\", and this interaction is too strong for that. Use \"auto\"")
  })
}
