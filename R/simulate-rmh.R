#' Simulate a Gibbs process by Metropolis-Hastings
#'
#' Runs a Markov chain of births, deaths and shifts whose equilibrium is the given model. A birth adds a point, drawn in
#' proportion to the trend. A death removes a point chosen at random, and a shift moves one to a new location. A
#' proposal takes about the same time however many points there are, and several patterns are drawn in parallel.
#'
#' @section Models:
#' `model` is a fit from [ppm()], an [spatstat.random::rmhmodel()], or a list of that function's arguments `cif`,
#' `par`, `w`, `trend` and `types`. [interactions] gives each `cif`, with its formula and the parameters that `par` must
#' have beside `beta`. Several make a hybrid. `w` may be a [spatstat.geom::box3()] if the interactions are pairwise.
#' A trend that is a function is read on 256 by 256 cells, which are split where it jumps, or on 64 along each axis of
#' a box.
#'
#' @section The length of a run:
#' A chain has forgotten its start once each point has been replaced many times. Without `nrep`, a short pilot run
#' estimates the *turnover time*: the mean number of points, divided by the share of proposals that are accepted deaths.
#' The run then lasts 30 turnover times, or 150 for an attractive model, whose clusters outlast their points. So its
#' length grows in proportion to the number of points. An `rmhcontrol` with spatstat's default of 500,000 proposals is
#' lengthened in the same way if that is too few, unless it saves or tracks. Its `p` and `q` then have our defaults, if
#' they were left at spatstat's.
#'
#' Unless it saves or tracks, such a run is extended for as long as its number of points shows a trend. An attractive
#' model may have a sparse and a dense phase, so its pilot runs one chain from the empty pattern and one from a dense
#' pattern until their counts meet, and every run must reach that count. Near a phase transition this can take minutes.
#' If they do not meet, or a run ends with a trend, there is a warning of class `stipple_slow_chain`. Then check with
#' [rmhTrace()], or use [rPerfect()]. An `nrep` that you give is run as it is.
#'
#' @param model A model: see below.
#' @param start A list, or an [spatstat.random::rmhstart()], with a pattern `x.start` or a number of points
#'   `n.start`, which may be one for each type. By default a fit starts with as many points as its data, and
#'   any other model from a Poisson pattern thinned by the interaction. A chain that starts from a pattern in a
#'   larger window runs there, and is clipped.
#' @param control A list, or an [spatstat.random::rmhcontrol()], with any of these:
#' \describe{
#'   \item{`nrep`}{The number of proposals.}
#'   \item{`p`, `q`}{The probability of proposing a shift, and that any other proposal is a death. `p = 1` fixes
#'     the number of points. By default `p` is 0.9 if `nrep` is given and else 0.2, and `q` is 0.5.}
#'   \item{`ptypes`, `fixall`}{The probability that a new point has each type, and whether a shift keeps the type.}
#'   \item{`expand`}{A larger window to simulate in, or a rule from [spatstat.random::rmhexpand()], or 1 for
#'     none. A stationary model gets twice its range on every side, unless `x.start` or `p = 1` is given.}
#'   \item{`periodic`}{Logical: whether opposite sides meet. They do by default in an expanded rectangle.}
#'   \item{`x.cond`}{What to condition on: a pattern, which gives all the points in its window, or a data frame
#'     of points that the process must contain, which gives its Palm distribution.}
#'   \item{`nsave`, `nburn`}{Save the state after `nburn` proposals, and after every `nsave` more.}
#'   \item{`track`}{Logical: whether to record the type, Hastings ratio and outcome of every proposal.}
#' }
#' @param ... Entries of `control`, and arguments for a trend that is a function.
#' @param w The window or box to simulate in, by default that of the model.
#' @param project Logical: whether a fit that is no point process is replaced by the nearest that is, with a
#'   warning. Otherwise it is refused.
#' @inheritParams rpoispp
#' @param saveinfo Logical: whether each pattern records the settings of its run.
#' @param verbose Logical. It has no effect: a long run shows a progress bar.
#' @param new.coef,newdata For a fit, a numeric vector of other coefficients, and a list of other covariates.
#' @param snoop Logical. `TRUE` hands the call over to spatstat's debugger: see [stipple-package].
#' @return A point pattern, or a list of `nsim` of them. Each has the attributes `info`, with the settings and length
#'   of its run, and if asked for `saved` and `history`.
#' @references
#' Geyer, C. J. and \enc{Møller}{Moller}, J. (1994). Simulation procedures and likelihood inference for spatial
#' point processes. *Scandinavian Journal of Statistics* 21, 359-373.
#' @examples
#' clustered <- list(cif = "areaint", par = list(beta = 30, eta = 10, r = 0.06), w = letterR)
#' plot(rmh(clustered))
#' rmh(list(cif = "hardcore", par = list(beta = 300, hc = 0.1), w = box3()))
#' rmh(ppm(swedishpines ~ 1, Strauss(7)), start = list(n.start = 50), p = 1)
#' @export
rmh <- function(model, start = NULL, control = NULL, ..., w = NULL, project = TRUE, nsim = 1, drop = TRUE,
                saveinfo = TRUE, verbose = TRUE, new.coef = NULL, newdata = NULL, snoop = FALSE) {
  reason <- foreign_class(model, "rmh") %||% foreign_model(model) %||%
    first_reason("its debugger" = check_flag(snoop)) %||%
    unknown_argument(list(...), c(control_arguments, if (has_trend_function(model)) setdiff(...names(), "preponly")))
  if (!is.null(reason)) {
    return(hand_over(spatstat.random::rmh, reason))
  }
  seed <- get0(".Random.seed", globalenv())
  changes <- list(window = w, project = project, new.coef = new.coef, covariates = newdata)
  chain <- settle_chain(model, start, control, list(...), changes)
  patterns <- run_chains(chain$process, chain$law, seq_len(check_nsim(nsim)), draw_seed(), check_flag(saveinfo))
  if (saveinfo) {
    patterns <- Map(with_info, patterns, attr(patterns, "steps"), list(chain_record(model, chain)), list(seed))
  }
  simulation_result(patterns, check_flag(drop))
}

# A run that went on while it drifted has made more `steps` than were planned.
with_info <- function(X, steps, info, seed) {
  info$control$nrep <- steps
  structure(X, info = info, seed = seed)
}

has_trend_function <- function(model) {
  !is_own_fit(model) && any(vapply(as_trend_list(model[["trend"]]), is.function, NA))
}

# `changes` has arguments of `fitted_law()`. A model that is no fit can change only its `window`.
settle_law <- function(model, changes, start = NULL, trend_arguments = list()) {
  if (is_own_fit(model)) {
    return(do.call(fitted_law, c(list(model), changes)))
  }
  if (length(changes$new.coef) > 0 || length(changes$covariates) > 0) {
    abort_argument("model", "must be a fit from `ppm()` to take `new.coef` or `newdata`")
  }
  described_law(model, changes$window, start, trend_arguments)
}

settle_chain <- function(model, start, control, dots, changes) {
  is_control <- (names(dots) %||% character(length(dots))) %in% control_arguments
  start <- settle_chain_start(start)
  control <- settle_control(control, dots[is_control])
  law <- settle_law(model, changes, start, dots[!is_control])
  if (control$p == 1 && length(start) == 0 && is_own_fit(model)) {
    start$n.start <- observed_counts(response(model), control$fixall)
  }
  list(law = law, start = start, control = control, process = chain_process(law, start, control))
}

observed_counts <- function(X, by_type) {
  types <- marks_of_pattern(X)
  if (by_type && !is.null(types)) tabulate(types, nlevels(types)) else npoints(X)
}

# If it `keeps_steps`, the list of patterns has the length of each run in its attribute `steps`.
run_chains <- function(process, law, draws, seed, keeps_steps = FALSE) {
  states <- 1 + process$saves_patterns * length(process$stages)
  check_size(length(draws) * states * process$count, if (states > 1) "nsave" else "nsim", "points")
  check_size(length(draws) * process$saves_decisions * process$nrep, "track", "decisions", cost = 2)
  found <- draw_coordinates(process, law$window, draws, seed, reveal = TRUE)
  given <- join_coordinates(list(process$fixed, process$start$sites), axes_of(law$window))
  if (length(given$x) > 0) {
    found <- lapply(found, with_exact_coordinates, lapply(given, sort), 4 * .Machine$double.eps * process$extent)
  }
  runs <- lapply(found, `[[`, "latent")
  if (any(part_field(runs, "is_impossible", 0) > 0)) {
    warn_argument("x.start", "has points that the model forbids, and some outlasted the run. Raise `nrep`")
  }
  warn_if_drifting(runs)
  patterns <- Map(with_run, typed_patterns(found, law), runs, list(process), list(law))
  if (keeps_steps) structure(patterns, steps = part_field(runs, "steps", 0)) else patterns
}

# The engine moves the origin and moves it back, which may change the last bits of the points that it was `given`.
with_exact_coordinates <- function(draw, given, rounding) {
  restore <- function(values, exact, rounding) {
    nearest <- c(-Inf, exact)[findInterval(values + rounding, exact) + 1]
    is_given <- values - nearest <= rounding
    replace(values, is_given, nearest[is_given])
  }
  draw[names(given)] <- Map(restore, draw[names(given)], given, rounding)
  if (length(draw$latent$saved) > 0) {
    draw$latent$saved <- lapply(draw$latent$saved, with_exact_coordinates, given, rounding)
  }
  draw
}

with_run <- function(X, run, process, law) {
  if (process$saves_patterns) {
    labels <- sprintf("Iteration_%.0f", cumsum(c(0, process$stages)))
    states <- stats::setNames(typed_patterns(run$saved, law), labels)
    attr(X, "saved") <- spatstat.geom::as.solist(states, demote = TRUE)
  }
  if (process$saves_decisions) {
    history <- list2DF(run$history)
    history$proposaltype <- factor(history$proposaltype, 1:3, c("Birth", "Death", "Shift"))
    history$accepted <- history$accepted > 0
    attr(X, "history") <- history
  }
  X
}

# The settings of a run in spatstat's classes, where they can hold them.
chain_record <- function(model, chain) {
  as_theirs <- function(convert, value) tryCatch(suppressWarnings(convert(value)), error = function(e) value)
  used <- merge_arguments(chain$process[c("nrep", "periodic")], chain$control[names(chain$control) != "least"])
  record <- list(
    model = if (!is_own_fit(model)) as_theirs(spatstat.random::rmhmodel, model),
    start = as_theirs(spatstat.random::rmhstart, chain$start), control = as_theirs(spatstat.random::rmhcontrol, used)
  )
  structure(Filter(Negate(is.null), record), class = c("rmhInfoList", "list"))
}

# The chain of a fit, with `counts` of points if these are fixed. `settings` holds the user's other arguments.
fitted_chain <- function(fit, changes, counts, settings) {
  if (!is.null(counts)) {
    fixed <- list(start = list(n.start = counts), p = 1, fixall = length(counts) > 1, expand = 1)
    settings <- merge_arguments(fixed, settings)
  }
  overrides <- settings[names(settings) %in% control_arguments]
  settle_chain(fit, settings[["start"]], settings[["control"]], overrides, changes)
}

# What `simulate()` does for a Gibbs fit.
simulate_gibbs <- function(fit, nsim, changes, counts, settings) {
  chain <- fitted_chain(fit, changes, counts, settings)
  if (!check_flag(settings[["singlerun"]] %||% FALSE, "singlerun") || nsim < 2) {
    return(run_chains(chain$process, chain$law, seq_len(nsim), draw_seed()))
  }
  process <- chain$process
  process$stages <- single_run_stages(chain$control, process$nrep, nsim)
  process$saves_patterns <- TRUE
  process$watch <- NULL
  states <- attr(run_chains(process, chain$law, 1, draw_seed())[[1]], "saved")
  # The first state is the start.
  unname(unclass(states)[-1])
}

# The proposals before each of `nsim` states. Unless the user spaces them, a length that the user gave is shared
# out, and an automatic one is repeated.
single_run_stages <- function(control, nrep, nsim) {
  if (!is.null(control[["nsave"]])) {
    spacing <- burn_in <- sum(control$nsave)
  } else {
    spacing <- if (is.null(control[["nrep"]])) nrep else ceiling(nrep / (nsim + 1))
    burn_in <- 2 * spacing
  }
  c(control[["nburn"]] %||% burn_in, rep(spacing, nsim - 1))
}
