# Simulated curves that are blank, or that have gaps at some distances.
#
# Nobody tests a curve that the data do not have. So the data are exchangeable with those simulations that have one,
# and at a given distance with those that have a value there. Treating the others as merely unremarkable would
# reject too often.

# The rows of the distances `r` that lie in `interval`. Zero, where most functions are constant, counts only alone.
telling_rows <- function(r, interval = NULL) {
  interval <- interval %||% range(r)
  inside <- r >= interval[1] & r <= interval[2]
  which(if (any(inside & r != 0)) inside & r != 0 else inside)
}

# A function that says whether a simulated curve is kept. A blank one is not, unless the data's is blank too.
curve_filter <- function(summary, rejectNA) {
  rows <- telling_rows(summary$table[[summary$argument]], summary$interval)
  has_value <- function(curve) is.finite(curve[rows[1]]) || any(is.finite(curve[rows]))
  if (!isFALSE(rejectNA) && has_value(summary$table[[summary$value]])) has_value else function(curve) TRUE
}

# As `simulate_curves()`, with the `source` that was used. If the model took its mean counts from the data, then
# replacing the blank curves would leave simulations with more points than the data, whose curves vary less: with two
# points of a type, a test at 5% would reject 8% of the time. Given the data's counts, it is exact.
comparable_curves <- function(source, summaries, count, run) {
  can_fix_counts <- is.null(run$rejectNA) && !is.null(source$with_data_counts)
  simulated <- simulate_curves(source, summaries, count, run, stop_at_blank = can_fix_counts)
  if (is.null(simulated)) {
    source <- source$with_data_counts()
    if (!run$silent) {
      warn_argument(
        "fun", "has no value for simulations with too few points. So each was given the data's number of points of ",
        "every type, as with `fix.n = TRUE, fix.marks = TRUE`", class = "stipple_fixed_counts"
      )
    }
    simulated <- simulate_curves(source, summaries, count, run)
  }
  c(simulated, list(source = source))
}

report_blank_curves <- function(tally, count, silent) {
  if (tally$done < count) {
    warn_argument(
      "fun", "has a value for only ", tally$done, " of ", tally$done + tally$blank, " simulated patterns. The others ",
      "are left out, so the level is that of fewer simulations than the ", count, " asked for",
      class = "stipple_blank_curves"
    )
  } else if (tally$blank > 0 && !silent) {
    warn_argument(
      "fun", "has no value for ", tally$blank, " simulated pattern(s), as with too few points of a type. They were ",
      "replaced, so the data are compared with patterns that have one", class = "stipple_blank_curves"
    )
  }
}

# The `band` for as many curves as there are.
with_curve_count <- function(band, count) {
  if (count == band$Nsim) {
    return(band)
  }
  nsim <- floor(count * band$nsim / band$Nsim)
  if (band$nrank >= nsim / 2) {
    abort_argument("fun", "has a value for ", count, " simulated pattern(s), too few for a band of rank ", band$nrank)
  }
  replace(band, c("nsim", "nsim2", "Nsim"), list(nsim, if (band$dual) count - nsim else band$nsim2, count))
}

# The rows that a plot shows and where the data have a value, which are those that need a band.
shown_rows <- function(summary) {
  rows <- telling_rows(summary$table[[summary$argument]], attr(summary$table, "alim"))
  rows[is.finite(summary$table[[summary$value]][rows])]
}

# Below this share of curves with a value, a distance is too sparsely covered to be worth a band.
least_share_with_value <- 1 / 2

# Many functions peter out over their last few distances, which deserves neither more simulations nor a warning.
least_share_of_distances <- 1 / 10

# The simulated curves, with their gaps filled from further simulations. Each distance then has the first values
# that the sequence of simulations gives there, and a pointwise band has its full level.
with_gaps_filled <- function(simulated, source, summary, run) {
  curves <- simulated$curves
  if (isFALSE(run$rejectNA) || all(is.finite(curves))) {
    return(curves)
  }
  shown <- shown_rows(summary)
  shares <- rowMeans(is.finite(curves))[shown]
  rows <- shown[shares < 1 & shares >= least_share_with_value]
  if (length(rows) < least_share_of_distances * length(shown)) {
    return(curves)
  }
  cursor <- simulated$cursor
  last_draw <- min(cursor$drawn + 3 * ncol(curves) + 20, source$available)
  run$savepatterns <- FALSE
  while (length(rows) > 0 && cursor$drawn < last_draw) {
    most_gaps <- max(rowSums(!is.finite(curves[rows, , drop = FALSE])))
    more <- further_curves(source, summary, cursor, min(most_gaps, last_draw - cursor$drawn), run)
    cursor$drawn <- cursor$drawn + ncol(more)
    for (row in rows) {
      curves[row, ] <- filled_values(curves[row, ], more[row, ])
    }
    rows <- rows[!is.finite(rowSums(curves[rows, , drop = FALSE]))]
  }
  curves
}

# The curves of the next `count` draws. One that fails is blank.
further_curves <- function(source, summary, cursor, count, run) {
  outcomes <- list()
  while (length(outcomes) < count) {
    batch <- evaluate_batch(source, list(summary), cursor, count - length(outcomes), run, identity)$outcomes[[1]]
    outcomes <- c(outcomes, finished_outcomes(batch, summary, FALSE))
    cursor$drawn <- cursor$drawn + length(batch)
  }
  outcomes[!vapply(outcomes, is.numeric, NA)] <- list(rep(NA_real_, nrow(summary$table)))
  bind_curves(outcomes, summary)
}

filled_values <- function(values, spare) {
  gaps <- which(!is.finite(values))
  replace(values, gaps, spare[is.finite(spare)][seq_along(gaps)])
}

# At distances with gaps, a band among the values that are there. Its rank is lowered so that its level is no higher
# than that of `rank` among all the curves, and where no rank will do the band stays `NA`.
with_lower_ranks <- function(ends, curves, rank) {
  rows <- if (rank > 1) which(is.na(ends$low))
  for (row in rows) {
    values <- sort(finite_only(curves[row, ]))
    own_rank <- floor(rank * (length(values) + 1) / (ncol(curves) + 1))
    if (own_rank >= 1) {
      ends$low[row] <- values[own_rank]
      ends$high[row] <- values[length(values) + 1 - own_rank]
    }
  }
  ends
}

warn_of_missing_band <- function(summary, low) {
  rows <- shown_rows(summary)
  lost <- summary$table[[summary$argument]][rows[is.na(low[rows])]]
  if (length(lost) > least_share_of_distances * length(rows)) {
    warn_argument(
      "fun", "has a value for too few simulations at ", length(lost), " of ", length(rows), " distances, from ",
      paste(signif(range(lost), 3), collapse = " to "), ", so the band is NA there", class = "stipple_missing_band"
    )
  }
}

# For a rank test, a gap takes the median of its row, where it is extreme on neither side. The data's curve is
# treated like the others, so the test stays exact.
with_gaps_at_median <- function(values) {
  for (row in which(!is.finite(rowSums(values)))) {
    is_gap <- !is.finite(values[row, ])
    values[row, is_gap] <- stats::median(values[row, !is_gap])
  }
  values
}
