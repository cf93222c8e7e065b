# The loop over simulations: any source of patterns, with a summary in the engine or in R.

settle_run <- function(maxnerr, rejectNA, silent, verbose, savefuns, savepatterns) {
  list(
    maxnerr = check_number(maxnerr, infinite = TRUE), rejectNA = check_flag(rejectNA), silent = check_flag(silent),
    verbose = check_flag(verbose), savefuns = check_flag(savefuns), savepatterns = check_flag(savepatterns)
  )
}

# Returns a matrix of `count` `curves`, and their `patterns` if these are to be saved. A pattern whose
# curve fails is replaced by the next draw.
simulate_curves <- function(source, summary, count, run) {
  check_size(count * nrow(summary$table), "nsim", "function values")
  if (run$savepatterns) {
    check_size(count * (source$process$count %||% 0), "savepatterns", "points")
  }
  report <- local_progress("Simulating", run$verbose)
  curves <- patterns <- vector("list", count)
  done <- drawn <- 0
  while (done < count) {
    check_supply(source, drawn + count - done)
    batch <- evaluate_batch(source, summary, drawn, count - done, run, function(curves) report((done + curves) / count))
    outcomes <- if (run$rejectNA) lapply(batch$outcomes, reject_missing) else batch$outcomes
    good <- vapply(outcomes, is.numeric, NA)
    curves[done + seq_len(sum(good))] <- outcomes[good]
    if (run$savepatterns) {
      patterns[done + seq_len(sum(good))] <- batch$patterns[good]
    }
    done <- done + sum(good)
    drawn <- drawn + length(good)
    if (!all(good)) {
      failure <- outcomes[!good][[1]]
      check_failures(drawn - done, failure, run$maxnerr)
    }
    report(done / count)
  }
  if (drawn > done && !run$silent) {
    warn_argument("fun", "failed on ", drawn - done, " pattern(s), which were replaced", quote_failure(failure))
  }
  list(curves = bind_curves(curves, summary), patterns = patterns)
}

bind_curves <- function(curves, summary) {
  if (!is.null(summary$transform)) {
    curves <- lapply(curves, summary$transform)
  }
  structure(unlist(curves, use.names = FALSE), dim = c(nrow(summary$table), length(curves)))
}

check_supply <- function(source, needed) {
  if (needed > (source$available %||% Inf)) {
    abort_argument("simulate", "has ", source$available, " patterns, and at least ", needed, " are needed")
  }
}

check_failures <- function(failures, example, maxnerr) {
  if (failures > maxnerr) {
    abort_argument("fun", "failed on more than `maxnerr` = ", maxnerr, " patterns", quote_failure(example))
  }
}

quote_failure <- function(failure) {
  paste0(". One failure was: ", sub("[.]$", "", conditionMessage(failure)))
}

reject_missing <- function(outcome) {
  if (is.numeric(outcome) && !any(is.finite(outcome))) simpleError("the curve has no finite value") else outcome
}

# Evaluates up to `most` draws after the first `drawn`. Returns their `outcomes`, each a curve or an
# error, and their `patterns` unless the engine could do without. `report` takes a number of curves.
evaluate_batch <- function(source, summary, drawn, most, run, report) {
  in_engine <- !is.null(summary$statistic)
  if (in_engine && !is.null(source$process)) {
    draws <- drawn + seq_len(most)
    outcomes <- engine_curves(summary, c(source[c("process", "seed")], list(draws = draws)), most, report)
    return(list(outcomes = outcomes, patterns = if (run$savepatterns) source$patterns(draws)))
  }
  patterns <- next_patterns(source, drawn, most, in_engine, report)
  suits_engine <- function(X) in_engine && identical(X$window, summary$window)
  suited <- vapply(patterns, suits_engine, NA)
  outcomes <- vector("list", length(patterns))
  if (any(suited)) {
    request <- list(patterns = lapply(patterns[suited], points_spec))
    report_second_half <- function(curves) report((length(patterns) + curves) / 2)
    outcomes[suited] <- engine_curves(summary, request, sum(suited), report_second_half)
  }
  for (k in which(!suited)) {
    outcomes[[k]] <- try_curve(summary, patterns[[k]])
    report(k)
  }
  list(outcomes = outcomes, patterns = patterns)
}

# As many patterns as are worth evaluating together. If R both makes and evaluates them, that is one,
# so that the two use random numbers in the order of a plain loop.
next_patterns <- function(source, drawn, most, in_engine, report) {
  most_points <- 1e6
  if (!is.null(source$process)) {
    return(source$patterns(drawn + seq_len(min(most, ceiling(most_points / (source$process$count + 1000))))))
  }
  patterns <- list()
  points <- 0
  while (length(patterns) < (if (in_engine) most else 1) && points < most_points) {
    X <- source$patterns(drawn + length(patterns) + 1)[[1]]
    patterns[[length(patterns) + 1]] <- X
    points <- points + length(X$x) + 1000
    report(length(patterns) / 2)
  }
  patterns
}

engine_curves <- function(summary, request, count, report) {
  request <- c(request, list(statistic = summary$statistic, window = window_spec(summary$window)))
  outcomes <- run_job(start_curves, request, report = function(fraction) report(fraction * count))
  lapply(outcomes, function(outcome) if (is.list(outcome)) engine_condition(outcome) else outcome)
}

try_curve <- function(summary, X) {
  outcome <- tryCatch(summary$curve(X), error = identity)
  if (inherits(outcome, "stipple_mismatch")) stop(outcome) else outcome
}
