# How long a Metropolis-Hastings run must be, where the user has not said.

# The `lifetime` of a trial is its turnover time: the mean number of proposals between a point's birth and its death.
# A run lasts for so many of these. Clusters outlast their points, so an attractive model gets more.
turnovers <- c(repulsive = 30, attractive = 150)

# Gives an `nrep`, and a `watch` under which the engine runs on while the chain drifts.
plan_run <- function(process, law) {
  attracts <- is_attractive(law)
  has_births <- process$p < 1
  trial <- chain_trial(process, law, seeks_phases = attracts && has_births)
  burn_in <- trial$arrival %||% 0
  wanted <- turnovers[[if (attracts) "attractive" else "repulsive"]] * trial$lifetime + 2 * burn_in
  most <- max(5000 * max(trial$count, 1000), 20 * burn_in)
  if (!is.null(trial$phases)) {
    warn_of_phases(trial$phases)
  } else if (wanted > 2 * most && trial$count >= 1) {
    warn_argument(
      "nrep", "is set to ", format(most, digits = 2), ", but the chain accepts so few proposals that it may not have ",
      "forgotten its start by then. Check it with `rmhTrace()`", class = "stipple_slow_chain"
    )
  }
  list(
    nrep = ceiling(min(max(wanted, 5000), most)),
    watch = if (has_births || attracts) list(most = most, counts = trial$counts %||% c(0, Inf))
  )
}

# If it `seeks_phases`, it also runs one chain from no points and one from a crowd, until they meet.
chain_trial <- function(process, law, seeks_phases = FALSE) {
  request <- list(process = process, window = window_spec(law$window), seed = draw_seed(), seeks_phases = seeks_phases)
  run_job(start_pilot, request)
}

is_attractive <- function(law) {
  attracts <- function(part, values) part_property(part, "attracts", values)
  any(as.logical(Map(attracts, law$parts, by_part(law$parts, law$coefficients))))
}

warn_of_phases <- function(counts) {
  warn_argument(
    "model", "attracts so strongly that the result depends on the start: a chain from no points stays near ",
    min(counts), " points, and one from a dense pattern near ", max(counts), ". These patterns may be far from ",
    "equilibrium. Compare runs from both with `start` and `rmhTrace()`", class = "stipple_slow_chain"
  )
}

warn_if_drifting <- function(runs) {
  drifting <- Filter(function(run) isTRUE(run$is_drifting > 0), runs)
  if (length(drifting) > 0) {
    warn_argument(
      "nrep", "reached ", format(drifting[[1]]$steps, digits = 2), " while ", length(drifting), " of the ",
      length(runs), " chain(s) had not settled, so their patterns may be far from equilibrium. Give a larger `nrep`, ",
      "and check it with `rmhTrace()`", class = "stipple_slow_chain"
    )
  }
}
