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
  start <- proc.time()[["elapsed"]]
  function(fraction) {
    spent <- proc.time()[["elapsed"]] - start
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

# An envelope runs wholly in the engine if the data's table carries a statistic, which gives the table's preferred
# column for any pattern in the same window. It is `NULL` if the call's settings belong to this one pattern.
with_statistic <- function(table, statistic) {
  `attr<-`(table, "statistic", statistic)
}

without_statistic <- function(table) {
  with_statistic(table, NULL)
}

statistic_of <- function(table) {
  attr(table, "statistic", exact = TRUE)
}

# The `statistic` of one pattern, for others and for the `preferred` correction alone.
portable_statistic <- function(statistic, preferred, intensity = NULL) {
  statistic$limits <- statistic$limits[statistic$corrections == preferred]
  statistic$corrections <- preferred
  statistic[c("intensity", "centre_intensity")] <- list(intensity$anywhere, intensity$centres$anywhere)
  if (is.null(intensity) || !is.null(intensity$anywhere)) statistic
}

# The table `J`, with the tables `f` and `g` of which it is made, and a statistic made of theirs.
with_f_and_g <- function(J, f, g) {
  parts <- list(f = statistic_of(f), g = statistic_of(g))
  statistic <- if (all(lengths(parts) > 0)) c(list(kind = "J"), parts, list(subsets = parts$g$subsets))
  with_statistic(structure(J, F = without_statistic(f), G = without_statistic(g)), statistic)
}

# Sets the fields in `...` of the table's statistic, if it has one.
with_statistic_fields <- function(table, ...) {
  statistic <- statistic_of(table)
  amend <- function(statistic) replace(statistic, ...names(), list(...))
  if (identical(statistic$kind, "J")) {
    statistic[c("f", "g")] <- lapply(statistic[c("f", "g")], amend)
  }
  with_statistic(table, if (!is.null(statistic)) amend(statistic))
}

# A statistic between subsets serves for other patterns only with a function `marks_of(X)` that finds their subsets.
usable_statistic <- function(table) {
  statistic <- statistic_of(table)
  if (is.null(statistic$subsets) || !is.null(statistic$marks_of)) statistic
}
