# The loop over simulations: any source of patterns, with a summary in the engine or in R.

settle_run <- function(maxnerr, rejectNA, silent, verbose, savefuns, savepatterns) {
  list(
    maxnerr = check_number(maxnerr, infinite = TRUE), rejectNA = if (!is.null(rejectNA)) check_flag(rejectNA),
    silent = check_flag(silent), verbose = check_flag(verbose), savefuns = check_flag(savefuns),
    savepatterns = check_flag(savepatterns)
  )
}

# Returns a matrix of `curves` for each of the `summaries`, their `patterns` if these are to be saved, and the
# `cursor` from which more can be drawn. A pattern for which any curve fails or is blank is replaced by the next
# draw. There are `count` curves unless the replacements for blank ones run out. With `stop_at_blank`, the result
# is `NULL` if there is any.
simulate_curves <- function(source, summaries, count, run, stop_at_blank = FALSE) {
  check_size(count * sum(vapply(summaries, function(summary) nrow(summary$table), 0)), "nsim", "function values")
  if (run$savepatterns) {
    check_size(count * (source$process$count %||% 0), "savepatterns", "points")
  }
  report <- local_progress("Simulating", run$verbose)
  patterns <- vector("list", count)
  curves <- rep(list(patterns), length(summaries))
  tally <- list(done = 0, blank = 0, failed = 0)
  failure <- NULL
  cursor <- first_cursor(source, summaries)
  filters <- lapply(summaries, curve_filter, run$rejectNA)
  check_supply(source, count)
  while ((wanted <- next_draw_count(source, cursor, count, tally)) > 0) {
    batch <- evaluate_batch(source, summaries, cursor, wanted, run, function(k) report((tally$done + k) / count))
    outcomes <- Map(finished_outcomes, batch$outcomes, summaries, list(run$rejectNA))
    has_failed <- !is_true_of_all(outcomes, list(is.numeric))
    is_kept <- !has_failed
    is_kept[!has_failed] <- is_true_of_all(lapply(outcomes, `[`, !has_failed), filters)
    is_blank <- !has_failed & !is_kept
    if (stop_at_blank && any(is_blank)) {
      return(NULL)
    }
    slots <- tally$done + seq_len(sum(is_kept))
    curves <- Map(function(earlier, new) replace(earlier, slots, new[is_kept]), curves, outcomes)
    if (run$savepatterns) {
      patterns[slots] <- batch$patterns[is_kept]
    }
    tally$done <- tally$done + sum(is_kept)
    tally$blank <- tally$blank + sum(is_blank)
    tally$failed <- tally$failed + sum(has_failed)
    cursor$drawn <- cursor$drawn + length(is_kept)
    if (any(has_failed)) {
      failure <- Find(Negate(is.numeric), lapply(outcomes, `[[`, which(has_failed)[1]))
      check_failures(tally$failed, failure, run$maxnerr)
      check_supply(source, cursor$drawn + count - tally$done - tally$blank)
    }
    report(tally$done / count)
  }
  report_failures(tally$failed, failure, run$silent)
  report_blank_curves(tally, count, run$silent)
  kept <- seq_len(tally$done)
  list(curves = Map(bind_curves, lapply(curves, `[`, kept), summaries), patterns = patterns[kept], cursor = cursor)
}

# For each draw, whether the `outcomes` of every summary pass that summary's test.
is_true_of_all <- function(outcomes, tests) {
  Reduce(`&`, Map(function(own, test) vapply(own, test, NA), outcomes, tests))
}

are_all_in_engine <- function(summaries) {
  !any(vapply(summaries, function(summary) is.null(summary$statistic), NA))
}

report_failures <- function(count, failure, silent) {
  if (count > 0 && !silent) {
    warn_argument(
      "fun", "failed on ", count, " pattern(s), which were replaced", quote_failure(failure), class = "stipple_failures"
    )
  }
}

# A cursor has the number of patterns `drawn` so far, and the `seed` of any random numbers that a summary draws.
# Reading that leaves R's generator in place, so the patterns are those that a plain loop would make. A list of
# patterns never moves the generator, which must move if a function of the user's is to get other numbers next time.
first_cursor <- function(source, summaries) {
  seed <- function() sample.int(.Machine$integer.max, 1)
  must_move <- !is.null(source$available) && !are_all_in_engine(summaries)
  list(drawn = 0, seed = if (must_move) seed() else keeping_generator(seed()))
}

keeping_generator <- function(code) {
  kept <- get0(".Random.seed", globalenv())
  on.exit(if (!is.null(kept)) assign(".Random.seed", kept, globalenv()))
  code
}

# Each draw has its own seed. The long step keeps those of successive draws far apart.
seeds_of_draws <- function(cursor, count) {
  step <- 1327217885
  (cursor$seed + step * (cursor$drawn + seq_len(count))) %% .Machine$integer.max
}

next_draw_count <- function(source, cursor, count, tally) {
  most_blank <- 20 * max(count, 50)
  min(count - tally$done, most_blank - tally$blank, (source$available %||% Inf) - cursor$drawn)
}

finished_outcomes <- function(outcomes, summary, rejectNA) {
  if (isTRUE(rejectNA)) {
    is_blank <- vapply(outcomes, function(outcome) is.numeric(outcome) && !any(is.finite(outcome)), NA)
    outcomes[is_blank] <- list(simpleError("the curve has no finite value"))
  }
  if (!is.null(summary$transform)) {
    is_curve <- vapply(outcomes, is.numeric, NA)
    outcomes[is_curve] <- lapply(outcomes[is_curve], function(curve) as.double(summary$transform(curve)))
  }
  outcomes
}

bind_curves <- function(curves, summary) {
  structure(as.double(unlist(curves, use.names = FALSE)), dim = c(nrow(summary$table), length(curves)))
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

# Evaluates up to `most` draws after the `cursor`. Returns for each summary their `outcomes`, each a
# curve or an error, and their `patterns` unless the engine could do without. `report` takes a number of draws.
evaluate_batch <- function(source, summaries, cursor, most, run, report) {
  in_turn <- function(evaluate) {
    Map(
      function(summary, turn) evaluate(summary, function(share) (turn - 1 + share) / length(summaries)),
      summaries, seq_along(summaries)
    )
  }
  if (are_all_in_engine(summaries) && !is.null(source$process)) {
    draws <- cursor$drawn + seq_len(most)
    outcomes <- in_turn(function(summary, so_far) {
      request <- c(
        source[c("process", "seed", "resample")], list(draws = draws, marks = engine_marks(summary, source$data))
      )
      engine_curves(summary, request, function(share) report(most * so_far(share)))
    })
    return(list(outcomes = outcomes, patterns = if (run$savepatterns) source$patterns(draws)))
  }
  in_bulk <- all(vapply(summaries, function(summary) !is.null(summary$statistic) || is_for_workers(summary), NA))
  patterns <- next_patterns(source, cursor$drawn, most, in_bulk, report)
  seeds <- seeds_of_draws(cursor, length(patterns))
  outcomes <- in_turn(function(summary, so_far) {
    pattern_curves(summary, patterns, seeds, function(share) report(length(patterns) * (1 + so_far(share)) / 2))
  })
  list(outcomes = outcomes, patterns = patterns)
}

engine_marks <- function(summary, X) {
  if (!is.null(summary$statistic$marks_of)) summary$statistic$marks_of(X)
}

# R takes the patterns that do not suit the engine, and so reports what is wrong with them.
pattern_curves <- function(summary, patterns, seeds, report) {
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
    outcomes[!suited] <- curves_in_r(summary, patterns[!suited], seeds[!suited], report)
  }
  outcomes
}

# A function that draws random numbers for the data stays here, where it gets those of a plain loop.
is_for_workers <- function(summary) {
  worker_count() > 0 && !summary$is_random
}

# Any other may still draw some for a simulation, so each has a seed that holds wherever it is evaluated.
curves_in_r <- function(summary, patterns, seeds, report) {
  if (summary$is_random) {
    return(try_curves(list(patterns = patterns), summary$curve, report))
  }
  if (is_for_workers(summary) && length(patterns) > 1) {
    shares <- lapply(even_parts(length(patterns)), function(part) list(patterns = patterns[part], seeds = seeds[part]))
    return(do.call(c, spread_calls(try_curves, shares, list(curve = summary$curve), report, summary$functions)))
  }
  keeping_generator(try_curves(list(patterns = patterns, seeds = seeds), summary$curve, report))
}

# As many patterns as are worth evaluating together. If R both makes and evaluates them, that is one,
# so that the two use random numbers in the order of a plain loop.
next_patterns <- function(source, drawn, most, in_bulk, report) {
  most_points <- 1e6 * if (in_bulk) max(1, min(worker_count(), 16)) else 1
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

# `share` has `patterns`, and perhaps their `seeds`.
try_curves <- function(share, curve, report = identity) {
  lapply(seq_along(share$patterns), function(k) {
    if (!is.null(share$seeds)) {
      set.seed(share$seeds[k])
    }
    outcome <- tryCatch(curve(share$patterns[[k]]), error = identity)
    report(k / length(share$patterns))
    if (inherits(outcome, "stipple_mismatch")) stop(outcome) else outcome
  })
}
