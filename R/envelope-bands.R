# From simulated curves to the limits of an envelope.

# The fields are named as spatstat's methods expect them in an envelope's record.
settle_band <- function(nsim, nrank, nsim2, global, ginterval, alternative, scale, clamp, VARIANCE, nSD, do.pwrong) {
  check_nsim(nsim, least = 2)
  if (check_count(nrank, least = 1) >= nsim / 2) {
    abort_argument("nrank", "must be below half of `nsim`, which is ", nsim, ", but is ", nrank)
  }
  if (check_flag(do.pwrong) && check_flag(global)) {
    warn_argument("do.pwrong", "has no effect on a global envelope")
  }
  list(
    nsim = nsim, nrank = nrank, nsim2 = nsim2, global = check_flag(global), ginterval = check_interval(ginterval),
    alternative = check_alternative(alternative), scale = check_function(scale),
    clamp = check_flag(clamp), VARIANCE = check_flag(VARIANCE), nSD = check_positive(nSD),
    do.pwrong = check_flag(do.pwrong)
  )
}

check_alternative <- function(alternative) {
  check_choice(alternative, c("two.sided", "less", "greater"))
}

check_interval <- function(value, name = deparse(substitute(value))) {
  if (!is.null(value) && !(is.numeric(value) && length(value) == 2 && isTRUE(value[1] <= value[2]))) {
    refuse_value(value, name, "two numbers in increasing order")
  }
  value
}

# Adds the number `Nsim` of simulations in all, and the interval of a global envelope.
fit_band_to_summary <- function(band, summary) {
  band$dual <- band$global && !summary$use_theory && !band$VARIANCE
  band$Nsim <- band$nsim + if (band$dual) check_nsim(band$nsim2, least = 1, "nsim2") else 0
  if (band$global) {
    r <- summary$table[[summary$argument]]
    band$ginterval <- band$ginterval %||% (if (!summary$argument_given) attr(summary$table, "alim")) %||% range(r)
    if (!any(r >= band$ginterval[1] & r <= band$ginterval[2])) {
      abort_argument("ginterval", "holds none of the distances, which run from ", min(r), " to ", max(r))
    }
  }
  band
}

# Returns the `kind` of band, the `rows` of the data's table that it covers, its `columns`, and
# perhaps `pwrong`.
band_limits <- function(band, summary, curves) {
  theory <- if (summary$use_theory) summary$table[["theo"]]
  limits <- if (band$global) {
    global_band(band, summary$table[[summary$argument]], theory, finite_only(curves))
  } else if (band$VARIANCE) {
    variance_band(band, summary$table[[summary$value]], theory, finite_only(curves))
  } else {
    pointwise_band(band, summary, theory, curves)
  }
  open_side <- switch(band$alternative, less = c(hi = Inf, hiCI = Inf), greater = c(lo = -Inf, loCI = -Inf))
  for (name in intersect(names(open_side), names(limits$columns))) {
    limits$columns[[name]][] <- open_side[[name]]
  }
  c(limits, band[c("alternative", "nSD")])
}

finite_only <- function(values) {
  values[!is.finite(values)] <- NA
  values
}

mean_curve <- function(curves) {
  rowMeans(finite_only(curves), na.rm = TRUE)
}

reference_column <- function(theory, mean) {
  if (is.null(theory)) list(mmean = mean) else list(theo = theory)
}

pointwise_band <- function(band, summary, theory, curves) {
  ends <- run_job(start_pointwise_band, list(values = curves, rows = nrow(curves), rank = band$nrank))
  is_complete <- !is.na(ends$low)
  ends <- with_lower_ranks(ends, curves, band$nrank)
  warn_of_missing_band(summary, ends$low)
  list(
    kind = "pointwise", rows = TRUE,
    columns = c(reference_column(theory, mean_curve(curves)), lapply(list(lo = ends$low, hi = ends$high), finite_only)),
    pwrong = if (band$do.pwrong) share_ranked_extreme(curves[is_complete, , drop = FALSE], band)
  )
}

share_ranked_extreme <- function(curves, band) {
  ranks <- matrix(apply(curves, 1, rank, ties.method = "random"), nrow(curves), ncol(curves), byrow = TRUE)
  share_outside(ranks <= band$nrank, ranks > band$nsim - band$nrank, band$alternative)
}

# The share of curves that are `below` or `above` the band somewhere, on the sides that count.
share_outside <- function(below, above, alternative) {
  outside <- switch(alternative, less = below, greater = above, below | above)
  mean(colSums(outside, na.rm = TRUE) > 0)
}

global_band <- function(band, r, theory, curves) {
  rows <- r >= band$ginterval[1] & r <= band$ginterval[2]
  own <- seq_len(band$nsim)
  reference <- theory[rows] %||% mean_curve(curves[rows, if (band$dual) -own else own, drop = FALSE])
  scale <- deviation_scale(band$scale, r[rows])
  deviations <- (curves[rows, own, drop = FALSE] - reference) / scale
  deviations <- switch(band$alternative, less = -deviations, greater = deviations, abs(deviations))
  largest <- vapply(own, function(k) max(deviations[, k], if (band$clamp) 0 else -Inf, na.rm = TRUE), numeric(1))
  blank <- sum(colSums(!is.na(deviations)) == 0)
  if (blank > 0) {
    warn_argument(
      "fun", "has no finite value for ", blank, " simulation(s), which narrows the band. See `rejectNA`",
      class = "stipple_narrowed_band"
    )
  }
  width <- scale * sort(largest, decreasing = TRUE)[band$nrank]
  columns <- c(reference_column(theory[rows], reference), list(lo = reference - width, hi = reference + width))
  list(kind = "global", rows = rows, columns = columns)
}

deviation_scale <- function(scale, r) {
  if (is.null(scale)) {
    return(1)
  }
  values <- vectorised_values(scale, list(r), "scale")
  unusable <- !is.finite(values) | values <= 0
  if (any(unusable[r > 0])) {
    warn_argument("scale", "is not positive at some distances, where 1 is used")
  }
  replace(values, unusable, 1)
}

variance_band <- function(band, observed, theory, curves) {
  centre <- mean_curve(curves)
  counts <- rowSums(!is.na(curves))
  variance <- ifelse(counts > 1, rowSums((curves - centre)^2, na.rm = TRUE) / (counts - 1), NA)
  width <- band$nSD * sqrt(variance)
  columns <- c(
    reference_column(theory, centre), list(lo = centre - width, hi = centre + width),
    if (!is.null(theory)) list(mmean = centre),
    list(
      var = variance, res = observed - centre, stdres = finite_only((observed - centre) / sqrt(variance)),
      loCI = centre - width / sqrt(counts), hiCI = centre + width / sqrt(counts)
    )
  )
  pwrong <- if (band$do.pwrong) share_outside(curves < columns$lo, curves > columns$hi, band$alternative)
  list(kind = "variance", rows = TRUE, columns = columns, pwrong = pwrong)
}
