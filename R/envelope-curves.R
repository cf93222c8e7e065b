# The loop over simulations: any source of patterns, with a summary in the engine or in R.

settle_run <- function(maxnerr, rejectNA, silent, verbose, savefuns, savepatterns) {
  list(
    maxnerr = check_number(maxnerr, infinite = TRUE), rejectNA = check_flag(rejectNA), silent = check_flag(silent),
    verbose = check_flag(verbose), savefuns = check_flag(savefuns), savepatterns = check_flag(savepatterns)
  )
}

# Returns a matrix of `count` `curves` for each of the `summaries`, and their `patterns` if these are to be
# saved. A pattern for which any curve fails is replaced by the next draw.
simulate_curves <- function(source, summaries, count, run) {
  check_size(count * sum(vapply(summaries, function(summary) nrow(summary$table), 0)), "nsim", "function values")
  if (run$savepatterns) {
    check_size(count * (source$process$count %||% 0), "savepatterns", "points")
  }
  report <- local_progress("Simulating", run$verbose)
  patterns <- vector("list", count)
  curves <- rep(list(patterns), length(summaries))
  done <- drawn <- 0
  while (done < count) {
    check_supply(source, drawn + count - done)
    batch <- evaluate_batch(source, summaries, drawn, count - done, run, function(k) report((done + k) / count))
    outcomes <- if (run$rejectNA) lapply(batch$outcomes, lapply, reject_missing) else batch$outcomes
    good <- Reduce(`&`, lapply(outcomes, vapply, is.numeric, NA))
    curves <- Map(function(kept, new) replace(kept, done + seq_len(sum(good)), new[good]), curves, outcomes)
    if (run$savepatterns) {
      patterns[done + seq_len(sum(good))] <- batch$patterns[good]
    }
    done <- done + sum(good)
    drawn <- drawn + length(good)
    if (!all(good)) {
      failure <- Find(Negate(is.numeric), lapply(outcomes, `[[`, which(!good)[1]))
      check_failures(drawn - done, failure, run$maxnerr)
    }
    report(done / count)
  }
  if (drawn > done && !run$silent) {
    warn_argument("fun", "failed on ", drawn - done, " pattern(s), which were replaced", quote_failure(failure))
  }
  list(curves = Map(bind_curves, curves, summaries), patterns = patterns)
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

# Evaluates up to `most` draws after the first `drawn`. Returns for each summary their `outcomes`, each a
# curve or an error, and their `patterns` unless the engine could do without. `report` takes a number of draws.
evaluate_batch <- function(source, summaries, drawn, most, run, report) {
  in_engine <- !any(vapply(summaries, function(summary) is.null(summary$statistic), NA))
  in_turn <- function(evaluate) {
    Map(
      function(summary, turn) evaluate(summary, function(share) (turn - 1 + share) / length(summaries)),
      summaries, seq_along(summaries)
    )
  }
  if (in_engine && !is.null(source$process)) {
    draws <- drawn + seq_len(most)
    outcomes <- in_turn(function(summary, so_far) {
      request <- c(
        source[c("process", "seed", "resample")], list(draws = draws, marks = engine_marks(summary, source$data))
      )
      engine_curves(summary, request, function(share) report(most * so_far(share)))
    })
    return(list(outcomes = outcomes, patterns = if (run$savepatterns) source$patterns(draws)))
  }
  in_bulk <- all(vapply(summaries, function(summary) !is.null(summary$statistic) || is_for_workers(summary), NA))
  patterns <- next_patterns(source, drawn, most, in_bulk, report)
  outcomes <- in_turn(function(summary, so_far) {
    pattern_curves(summary, patterns, function(share) report(length(patterns) * (1 + so_far(share)) / 2))
  })
  list(outcomes = outcomes, patterns = patterns)
}

engine_marks <- function(summary, X) {
  if (!is.null(summary$statistic$marks_of)) summary$statistic$marks_of(X)
}

# R takes the patterns that do not suit the engine, and so reports what is wrong with them.
pattern_curves <- function(summary, patterns, report) {
  for_engine <- function(X) {
    if (!is.null(summary$statistic) && is_same_region(region_of(X), summary$window)) {
      tryCatch(list(points = points_spec(X), marks = engine_marks(summary, X)), error = function(e) NULL)
    }
  }
  requests <- lapply(patterns, for_engine)
  suited <- lengths(requests) > 0
  outcomes <- vector("list", length(patterns))
  if (any(suited)) {
    outcomes[suited] <- engine_curves(summary, list(patterns = requests[suited]), report)
  }
  if (!all(suited)) {
    outcomes[!suited] <- curves_in_r(summary, patterns[!suited], report)
  }
  outcomes
}

# A function that draws random numbers stays here, where it gets those of a plain loop.
is_for_workers <- function(summary) {
  worker_count() > 0 && !summary$is_random
}

curves_in_r <- function(summary, patterns, report) {
  if (is_for_workers(summary) && length(patterns) > 1) {
    shares <- lapply(even_parts(length(patterns)), function(part) patterns[part])
    return(do.call(c, spread_calls(try_curves, shares, list(curve = summary$curve), report, summary$functions)))
  }
  try_curves(patterns, summary$curve, report)
}

# As many patterns as are worth evaluating together. If R both makes and evaluates them, that is one,
# so that the two use random numbers in the order of a plain loop.
next_patterns <- function(source, drawn, most, in_bulk, report) {
  most_points <- 1e6 * max(1, min(worker_count(), 16))
  if (!is.null(source$process)) {
    return(source$patterns(drawn + seq_len(min(most, ceiling(most_points / (source$process$count + 1000))))))
  }
  patterns <- list()
  points <- 0
  batch <- min(source$batch %||% 1, most)
  while (length(patterns) < (if (in_bulk) most else batch) && points < most_points) {
    more <- source$patterns(drawn + length(patterns) + seq_len(min(batch, most - length(patterns))))
    patterns[length(patterns) + seq_along(more)] <- more
    points <- points + sum(vapply(more, npoints, 0) + 1000)
    report(length(patterns) / 2)
  }
  patterns
}

engine_curves <- function(summary, request, report) {
  request <- c(request, list(statistic = summary$statistic, window = window_spec(summary$window)))
  outcomes <- run_split_job(start_curves, request, intersect(c("draws", "patterns"), names(request)), report = report)
  lapply(outcomes, function(outcome) if (is.list(outcome)) engine_condition(outcome) else outcome)
}

try_curves <- function(patterns, curve, report = identity) {
  lapply(seq_along(patterns), function(k) {
    outcome <- tryCatch(curve(patterns[[k]]), error = identity)
    report(k / length(patterns))
    if (inherits(outcome, "stipple_mismatch")) stop(outcome) else outcome
  })
}
