# The posterior of a Gibbs model. The engine's position has the trend's coordinates, and then the interaction's.

gibbs_posterior <- function(spec, prior, sampling, auxiliary) {
  prepared <- prepare_gibbs(spec)
  core <- check_estimable(likelihood_start(prepared$core, prepared$design, "formula"))
  labels <- names(core$coefficients)
  prior <- check_priors(prior, "beta", labels)
  rows <- quadrature_rows(core)
  typical <- npoints(core$X) / typed_size(core$X)
  trend <- trend_coordinates(rows$design, rows$weights, prior, list(beta = priorLogNormal(log(typical), 5)), typical)
  priors <- interaction_priors(core, prior)
  coordinates <- with_interaction_coordinates(trend, core, priors)
  start <- c(coordinates$rotation %*% core$coefficients) + coordinates$shift
  guess <- posterior_guess(start, 1.3 * coordinates$rotation %*% core$variance_root, coordinates$table)
  core$coefficients[] <- unrotated_draws(t(guess$centre), coordinates, labels)
  request <- c(exchange_request(core, trend, coordinates, auxiliary), guess)
  found <- run_posterior_chains(start_gibbs_chains, request, sampling)
  values <- unrotated_draws(found$values, coordinates, labels)
  drawn <- rowSums(part_field(found$runs, "drawn", c(0, 0)))
  list(
    values = values, coefficients = values, fit = template_fit(core, values), thinning = found$thinning,
    method = exchange_method(drawn[2] / drawn[1], core), priors = c(trend$stated, vapply(priors, format, "")),
    exact_share = drawn[2] / drawn[1]
  )
}

exchange_method <- function(share, core) {
  source <- if (share == 1) "perfect simulations" else "Metropolis-Hastings runs"
  mixed <- paste0(floor(1000 * share) / 10, "% perfect simulations, and else ")
  paste0("the exchange method on ", if (share > 0 && share < 1) mixed, source, ", with ", describe_likelihood(core))
}

interaction_priors <- function(core, prior) {
  bounds <- coefficient_bounds(core)
  of_column <- function(column, label) {
    chosen <- prior[[label]] %||% priorNormal(0, max(5, signif(2 * abs(core$coefficients[[column]]), 1)))
    chosen$range <- c(max(chosen$range[1], bounds$low[column]), min(chosen$range[2], bounds$high[column]))
    if (diff(chosen$range) <= 0) {
      abort_argument("prior", "allows `", label, "` only where the process does not exist")
    }
    chosen
  }
  columns <- interaction_columns(core$gibbs)
  stats::setNames(Map(of_column, columns, names(core$coefficients)[columns]), names(core$coefficients)[columns])
}

with_interaction_coordinates <- function(trend, core, priors) {
  columns <- interaction_columns(core$gibbs)
  others <- setdiff(seq_along(core$coefficients), columns)
  rotation <- diag(length(core$coefficients))[c(others, columns), , drop = FALSE]
  rotation[seq_along(others), others] <- trend$rotation
  list(
    rotation = rotation, shift = c(trend$shift, 0 * columns),
    table = cbind(trend$table, if (length(priors) > 0) prior_table(priors, FALSE))
  )
}

exchange_request <- function(core, trend, coordinates, auxiliary) {
  core <- with_shared_patches(core)
  settings <- likelihood_settings(core)
  region <- settings$whole$domain
  process <- likelihood_process(core, settings$whole)
  lifetimes <- if (is_attractive(process)) 60 else 12
  steps <- ceiling(lifetimes * chain_lifetime(replace(process, "p", 0), region))
  if (auxiliary == "perfect") {
    check_coalescence(process, region, 500 * steps)
  }
  observed <- utils::head(observed_statistics(core, settings), -1)
  exchange <- list(
    free = which(!core$gibbs$is_offset), data = settings$seen, steps = steps,
    observed = c(observed %*% solve_square(coordinates$rotation)),
    is_perfect = if (auxiliary != "auto") auxiliary == "perfect"
  )
  c(
    list(window = window_spec(region), process = merge_arguments(exchange, process)),
    exchange_trend(core, region, trend)
  )
}

# The `types` have surfaces of the trend at the fit's coefficients, and a class for each patch. At other coefficients
# a class is multiplied by the exponential of its row of the predictor. A constant trend has a row for each type.
exchange_trend <- function(core, region, coordinates) {
  parts <- lapply(types_of(core), trend_parts, core = core, region = region)
  rows <- join_parts(parts)
  if (is_stationary_core(core)) {
    rows$offset <- rows$offset - log(region_size(region))
    return(c(rotated_design(rows, coordinates), list(types = rep(list(list()), length(parts)))))
  }
  rows$offset <- -design_predictor(rows["matrix"], trend_coefficients(core))
  earlier <- cumsum(c(0, lengths(lapply(parts, `[[`, "offset"))))
  of_type <- function(k) {
    patches <- parts[[k]]$patches
    members <- parts[[k]]$members
    values <- replace(trend_at(core, patches$centres, types_of(core)[[k]]), is.na(members), NA)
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
