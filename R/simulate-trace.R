#' Check that a Metropolis-Hastings chain forgets its start
#'
#' Runs the chain of [rmh()] from several starts, and follows the sufficient statistics of the model: the number
#' of points of each type, and those of the interaction. If the run is long enough, the traces meet early and
#' R-hat is near 1.
#'
#' Each chain's first half is discarded, and the rest split in two. R-hat is the square root of the ratio of a
#' statistic's pooled variance to its mean variance within these pieces, after ranks have been turned into normal
#' scores. It is found again for the absolute deviations from the median, and the larger value is kept. Above 1.1, the
#' run is too short. The statistics are those of the whole window in which the chain runs, which may have been expanded.
#'
#' @inheritParams rmh
#' @param starts A list of starts, each a number of points, a pattern, or a `start` as for [rmh()]. The default
#'   is no points, and a half, once and twice the usual number. With a fixed number, it is four random starts.
#' @param ... For `rmhTrace()`, as for [rmh()]. For `plot()`, graphical parameters.
#' @param ntrace A whole number: how many times the statistics are recorded.
#' @param x A result of `rmhTrace()`.
#' @return An object of class `"rmhtrace"`: a list with the `steps` at which it recorded, an array of `statistics` by
#'   step, start and statistic, the `rhat` of each statistic, and the last `patterns`.
#' @references
#' Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and \enc{Bürkner}{Burkner}, P.-C. (2021).
#' Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of MCMC. *Bayesian
#' Analysis* 16, 667-718.
#' @examples
#' trace <- rmhTrace(ppm(swedishpines ~ 1, Strauss(7)))
#' trace
#' plot(trace)
#' @export
rmhTrace <- function(model, starts = NULL, control = NULL, ..., w = NULL, ntrace = 500) {
  model <- own_model(model)
  ntrace <- check_nsim(ntrace, 8, "ntrace")
  if (!is.null(starts) && (is_pattern(starts) || length(starts) < 2)) {
    refuse_value(starts, "starts", "a list of at least two starts")
  }
  starts <- lapply(starts, as_start)
  # A pattern cannot fill an expanded window, and all the chains must have the same one.
  pinned <- Find(function(start) !is.null(start$x.start), starts) %||% if (length(starts) > 0) starts[[1]]
  chain <- settle_chain(model, pinned, control, list(...), list(window = w))
  starts <- trace_starts(starts, chain)
  # Only half of a trace counts, and R-hat needs many turnovers of the points.
  nrep <- chain$control[["nrep"]] %||% (4 * chain$process$nrep)
  steps <- unique(round(seq(0, nrep, length.out = ntrace + 1)))
  settings <- list(stages = diff(steps), saves_statistics = TRUE, saves_patterns = FALSE, saves_decisions = FALSE)
  processes <- lapply(starts, function(start) merge_arguments(list(start = start), settings, chain$process))
  request <- list(processes = unname(processes), window = window_spec(chain$law$window), seed = draw_seed())
  request$draws <- seq_along(processes) - 1
  runs <- run_split_job(start_chains, request, c("processes", "draws"), "Running chains")
  labels <- statistic_labels(chain$law)
  recorded <- unlist(lapply(runs, function(run) run$latent$statistics))
  values <- aperm(array(recorded, c(length(labels), length(steps), length(runs))), c(2, 3, 1))
  dimnames(values) <- list(NULL, seq_along(runs), labels)
  trace <- list(
    steps = steps, statistics = values, rhat = apply(values[steps > nrep / 2, , , drop = FALSE], 3, rank_rhat),
    patterns = simulation_result(typed_patterns(runs, chain$law), FALSE)
  )
  structure(trace, class = "rmhtrace")
}

# A model for a function that spatstat lacks, and so cannot take over. Its own fits become `rmhmodel`s.
own_model <- function(model) {
  if (is.null(foreign_model(model))) model else spatstat.random::rmhmodel(model, verbose = FALSE, project = FALSE)
}

as_start <- function(start) {
  settle_chain_start(
    if (is_pattern(start)) list(x.start = start) else if (is.numeric(start)) list(n.start = start) else start
  )
}

trace_starts <- function(starts, chain) {
  process <- chain$process
  if (length(starts) > 0) {
    return(lapply(starts, chain_start, chain$law, chain_domain(chain$law, chain$start, chain$control), process))
  }
  if (process$p == 1) {
    return(rep(list(process$start), 4))
  }
  lapply(round(chain_trial(process, chain$law)$count * c(0, 0.5, 1, 2)), function(count) list(counts = count))
}

statistic_labels <- function(law) {
  of_part <- function(part) {
    paste0(rep(gsub("\"", "", part$title), part$terms), if (part$terms > 1) paste0(" ", seq_len(part$terms)))
  }
  make.unique(c(trimws(paste("points", law$types)), unlist(lapply(law$parts, of_part))))
}

#' @rdname rmhTrace
#' @export
print.rmhtrace <- function(x, ...) {
  say(ncol(x$statistics), " Metropolis-Hastings chains of ", format(max(x$steps), big.mark = ","), " proposals")
  late <- x$statistics[x$steps > max(x$steps) / 2, , , drop = FALSE]
  print(data.frame(mean = apply(late, 3, mean), sd = apply(late, 3, stats::sd), rhat = x$rhat), digits = 4)
  if (any(x$rhat > 1.1, na.rm = TRUE)) {
    say("*** The chains disagree: R-hat is above 1.1. Raise `nrep`.")
  }
  invisible(x)
}

#' @rdname rmhTrace
#' @export
plot.rmhtrace <- function(x, ...) {
  previous <- graphics::par(mfrow = grDevices::n2mfrow(min(length(x$rhat), 6)), mar = c(4, 4, 2, 1))
  on.exit(graphics::par(previous))
  for (label in names(x$rhat)) {
    usual <- list(
      type = "l", lty = 1, col = grDevices::hcl.colors(ncol(x$statistics), "Dark 3"), xlab = "proposals", ylab = label,
      main = paste("R-hat", format(x$rhat[[label]], digits = 3, nsmall = 2))
    )
    do.call(graphics::matplot, c(list(x$steps, x$statistics[, , label]), merge_arguments(list(...), usual)))
    graphics::abline(v = max(x$steps) / 2, lty = 3)
  }
  invisible(x)
}
