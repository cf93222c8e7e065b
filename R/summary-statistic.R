# Statistics as the engine knows them: plain lists that say what to compute.

# `intensity` comes from `settle_intensity()`, and `...` holds the fields of the particular `kind`.
pair_statistic <- function(kind, r, corrections, domain, intensity = NULL, ...) {
  weight_cap <- check_number(spatstat.options("maxedgewt"), "spatstat.options(maxedgewt)", 1, TRUE)
  list(
    kind = kind, r = r, corrections = corrections, domain = window_spec(domain),
    weight_cap = weight_cap, intensity = intensity$here, renormalisation = intensity$renormalisation, ...
  )
}

# Returns one estimate per correction, each with its `values` and `sample_sizes`.
evaluate_statistic <- function(statistic, X) {
  request <- list(statistic = statistic, points = points_spec(X), window = window_spec(Window(X)))
  estimates <- run_job(start_summary, request, "Summing over pairs")
  for (k in seq_along(estimates)) {
    estimates[[k]]$values[statistic$r >= estimates[[k]]$limit] <- NA
  }
  stats::setNames(estimates, statistic$corrections)
}

# An envelope runs wholly in the engine if it can learn which statistic a call of ours computes.
# Returns the `value` of `code`, and the `statistic` that it offered, if any.
capture_statistic <- function(code) {
  outer <- state$capture
  on.exit(state$capture <- outer)
  capture <- new.env(parent = emptyenv())
  state$capture <- capture
  list(value = code, statistic = capture$statistic)
}

# Offers the statistic that gives the same call's `preferred` column for other patterns in the same
# window. `portable` is `FALSE` if the call's settings belong to this one pattern.
offer_statistic <- function(statistic, preferred, intensity = NULL, portable = TRUE) {
  if (is.null(state$capture)) {
    return(invisible())
  }
  statistic$limits <- statistic$limits[statistic$corrections == preferred]
  statistic$corrections <- preferred
  statistic$intensity <- NULL
  statistic$intensity <- intensity$anywhere
  portable <- portable && (is.null(intensity) || !is.null(intensity$anywhere))
  state$capture$statistic <- if (portable) statistic
}

amend_offered_statistic <- function(...) {
  if (!is.null(state$capture$statistic)) {
    state$capture$statistic <- utils::modifyList(state$capture$statistic, list(...))
  }
}
