# Whether the simulations bear out the theoretical curve that an envelope takes as its reference.

# The theory fails if it is far from the simulated values at a good share of the distances that a plot shows. That
# happens if the estimator is biased, or if its theory depends on the pattern, as that of `Ginhom()` does.
warn_of_missed_theory <- function(summary, curves) {
  if (!summary$is_theory_assumed || ncol(curves) < 3) {
    return(invisible())
  }
  least_share <- 1 / 3
  rows <- telling_rows(summary$table[[summary$argument]], summary$interval %||% attr(summary$table, "alim"))
  # A sample of the distances and of the curves shows so gross a fault, at no cost to a large envelope.
  rows <- rows[seq_along(rows) %% ceiling(length(rows) / 50) == 0]
  sample <- finite_only(curves[rows, seq_len(min(ncol(curves), 100)), drop = FALSE])
  share <- mean(is_far_from_values(summary$table[["theo"]][rows], sample))
  if (isTRUE(share >= least_share)) {
    warn_argument(
      "fun", "has a theoretical curve that its own simulations miss, at ", round(100 * share), "% of the distances. ",
      "Do not compare the data with `theo`. Set `use.theory = FALSE` to use the mean of the simulations",
      class = "stipple_missed_theory"
    )
  }
}

# For each row: is the theory two standard deviations from the mean of the values, and further than chance explains?
is_far_from_values <- function(theory, values) {
  counts <- rowSums(!is.na(values))
  centre <- rowMeans(values, na.rm = TRUE)
  freedom <- pmax(counts - 1, 1)
  spread <- sqrt(rowSums((values - centre)^2, na.rm = TRUE) / freedom)
  by_chance <- stats::qt(1e-6, freedom, lower.tail = FALSE) / sqrt(counts)
  # Where no pattern has a pair yet, or all have reached their limit, the values agree and say nothing of their mean.
  is_varied <- spread > 1e-9 * abs(centre)
  (is_varied & abs(theory - centre) > pmax(2, by_chance) * spread) %in% TRUE
}
