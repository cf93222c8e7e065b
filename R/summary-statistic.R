# Statistics as the engine knows them: plain lists that say what to compute.

# `plan` has the `distances`, the `corrections`, and perhaps a `domain` or `subsets`. `intensity` comes
# from `settle_intensity()`, and `...` holds the fields of the particular `kind`.
pair_statistic <- function(kind, plan, intensity = NULL, ...) {
  list(
    kind = kind, r = plan$distances$r, corrections = plan$corrections, domain = window_spec(plan$domain),
    subsets = plan$subsets["least"], weight_cap = weight_cap(), intensity = intensity$here,
    centre_intensity = intensity$centres$here, renormalisation = intensity$renormalisation,
    tolerance = if (is.numeric(plan$tolerance)) plan$tolerance, could_be_quicker = isFALSE(plan$tolerance), ...
  )
}

# A plan that goes through here is one for which the user could have given a tolerance.
with_tolerance <- function(plan, tolerance) {
  replace(plan, "tolerance", list(if (is.null(tolerance)) FALSE else check_between(tolerance, 0, 0.1)))
}

weight_cap <- function() {
  check_number(spatstat.options("maxedgewt"), "spatstat.options(maxedgewt)", 1, TRUE)
}

# Returns estimates, each with its `values` and `sample_sizes`, named after the corrections in turn.
# `marks` is a list of the columns that the statistic needs.
evaluate_statistic <- function(statistic, X, marks = NULL) {
  request <- list(statistic = statistic, points = points_spec(X), window = window_spec(region_of(X)), marks = marks)
  report <- local_progress("Summing over pairs")
  estimates <- run_job(
    start_summary, request, report = if (isTRUE(statistic$could_be_quicker)) with_advice(report) else report
  )
  estimates <- lapply(estimates, function(estimate) limited(estimate, estimate$limit, statistic$r))
  stats::setNames(estimates, rep_len(statistic$corrections, length(estimates)))
}

# Adds to a progress report one message about `tolerance`, if the whole will take ten times the bar's delay.
with_advice <- function(report) {
  force(report)
  delay <- getOption("stipple.progress", 2)
  start <- proc.time()[[3]]
  function(fraction) {
    spent <- proc.time()[[3]] - start
    if (spent >= delay && spent >= 10 * delay * fraction) {
      message("These exact sums will take a while. With `tolerance = 1e-3`, long distances are much quicker.")
      delay <<- Inf
    }
    report(fraction)
  }
}

limited <- function(estimate, limit, r) {
  if (isTRUE(limit <= r[length(r)])) {
    estimate$values[r >= limit] <- NA
  }
  estimate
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
# window. `portable` is `FALSE` if the call's settings belong to this one pattern. A statistic that needs
# marks serves only once it has a function `marks_of(X)` that gives them.
offer_statistic <- function(statistic, preferred, intensity = NULL, portable = TRUE) {
  if (is.null(state$capture)) {
    return(invisible())
  }
  statistic$limits <- statistic$limits[statistic$corrections == preferred]
  statistic$corrections <- preferred
  statistic[c("intensity", "centre_intensity")] <- list(intensity$anywhere, intensity$centres$anywhere)
  portable <- portable && (is.null(intensity) || !is.null(intensity$anywhere))
  state$capture$statistic <- if (portable) statistic
}

# Offers J, which is made of the statistics `f` and `g`.
offer_ratio <- function(f, g) {
  if (!is.null(state$capture)) {
    state$capture$statistic <- if (!is.null(f) && !is.null(g)) list(kind = "J", f = f, g = g, subsets = g$subsets)
  }
}

amend_offered_statistic <- function(...) {
  statistic <- state$capture$statistic
  if (is.null(statistic)) {
    return(invisible())
  }
  amend <- function(statistic) replace(statistic, ...names(), list(...))
  if (statistic$kind == "J") {
    statistic[c("f", "g")] <- lapply(statistic[c("f", "g")], amend)
  }
  state$capture$statistic <- amend(statistic)
}

# The captured statistic, unless it lacks the marks that it needs.
usable_statistic <- function(statistic) {
  if (is.null(statistic$subsets) || !is.null(statistic$marks_of)) statistic
}
