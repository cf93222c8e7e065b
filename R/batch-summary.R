#' A summary function for many patterns
#'
#' `batchSummary()` applies a summary function to every pattern of a study, at the same distances and with the same edge
#' correction, and returns one long table.
#'
#' A function of two types, such as [Kcross()], is applied to every pair of the types that occur anywhere in the batch,
#' unless `i` or `j` is given. One of a single type, such as [Kdot()], is applied to each. Points of no type are then
#' left out, with a note, and whole numbers are the codes of types, as in [asPattern()]. Any other function gets the
#' whole pattern, and numeric marks as numbers.
#'
#' The distances and the correction that are not given are those that `fun` chooses for a typical pattern: the one with
#' the median default `rmax`. Giving both saves computing that pattern twice.
#'
#' A pattern or a type with fewer than two points, and a pattern for which `fun` fails, give rows of `NA` with the cause
#' in `note`. Warnings go there too, and one warning counts the patterns that have notes.
#'
#' @section Workers:
#' With a `future::plan()`, each pattern is one task, and the table is identical to that without. The variables that
#' your own functions name go with them, but your `options()` do not.
#'
#' If a worker is lost, the error has the class `stipple_worker_lost`. Its field `finished` is the table of the patterns
#' that were done, and its message names a file that holds the same. `rbind()` joins that to a batch of the others.
#'
#' @param patterns A list of patterns or of tables that [asPattern()] takes, a hyperframe with one column of patterns,
#'   or one long table with a row for each point.
#' @param fun A summary function, or its name. It must return a function table, and take `r`, or `rmax` and `nrval`.
#' @param ... Further arguments for `fun`, such as `tolerance`, `i` or `j`.
#' @param by For a long table, the names of the columns that tell the patterns apart. Otherwise, the group of each
#'   pattern, as a vector in their order or named after them, or as the name of a column of the hyperframe.
#' @param r,rmax A numeric vector of distances that increases from 0, or a number: the longest of them.
#' @param correction A string: one edge correction that `fun` has.
#' @param window For tables, the window of all the patterns, or a list of windows named after them, or a layer of
#'   polygons that has the columns `by`. By default each has its own bounding rectangle.
#' @param marks,coords For tables, the columns of marks and of coordinates, as for [asPattern()]. One message names
#'   those that were chosen for you.
#' @return A data frame of class `"batchsummary"` with the columns `pattern`, `from`, `to`, `r`, `value`, `theo` and
#'   `note`. Types and notes are `NA` where there are none. The attribute `covariates` has a row for each pattern: the
#'   hyperframe's plain columns, or those of the long table that are constant within each pattern. The attribute
#'   `correction` names the estimate.
#' @seealso [pool.batchsummary()] for curves by group and plots, [batchTest()] and [batchRegression()]
#' @examples
#' batch <- batchSummary(pyramidal, Lest, by = "group")
#' head(batch)
#' plot(batch)
#'
#' cells <- rbind(data.frame(slide = "a", amacrine), data.frame(slide = "b", rlabel(amacrine)))
#' batchSummary(cells, Kcross, by = "slide", window = Window(amacrine), r = c(0, 0.1))
#' @export
batchSummary <- function(patterns, fun = Kest, ..., by = NULL, r = NULL, rmax = NULL, correction = NULL, window = NULL,
                         marks = NULL, coords = NULL) {
  record <- summary_record(find_summary_function(fun, parent.frame()))
  if (!is.null(correction)) {
    check_string(correction)
  }
  study <- settle_study(patterns, by, window, marks, coords, needs_types = length(record$type_roles) > 0)
  plan <- plan_batch(study$members, record, list(...))
  plan <- with_common_settings(plan, study$members, r, rmax, correction)
  check_size(prod(length(study$members), nrow(plan$cells), length(plan$r)), "patterns", "rows")
  seeds <- sample.int(.Machine$integer.max, length(study$members))
  tasks <- Map(function(member, seed) c(member, seed = seed), study$members, seeds)
  batch <- batch_table(run_batch(tasks, plan, study), plan, study)
  report_notes(batch)
  batch
}

report_notes <- function(batch) {
  noted <- which(!is.na(batch$note))
  if (length(noted) > 0) {
    warn_argument(
      "patterns", "has ", length(unique(batch$pattern[noted])), " pattern(s) with something in the column `note`, ",
      "such as ", quote_words(batch$pattern[noted[1]]), ": ", batch$note[noted[1]], class = "stipple_notes"
    )
  }
}

run_batch <- function(tasks, plan, study) {
  report <- local_progress("Summarising patterns")
  if (worker_count() == 0 || length(tasks) < 2) {
    previous <- options(stipple.progress = Inf)
    on.exit(options(previous), add = TRUE)
    in_turn <- function(task, k) {
      report((k - 1) / length(tasks))
      summarise_member(task, plan)
    }
    return(Map(in_turn, tasks, seq_along(tasks)))
  }
  tryCatch(
    spread_calls(summarise_member, tasks, list(plan = plan), report, c(list(plan$record$fun), plan$arguments)),
    stipple_worker_lost = function(error) stop(with_finished(error, plan, study))
  )
}

with_finished <- function(error, plan, study) {
  error$finished <- batch_table(error$results, plan, study)
  error$results <- NULL
  file <- tempfile("finished-", fileext = ".rds")
  saveRDS(error$finished, file, compress = FALSE)
  error$message <- paste0(error$message, "\nThe finished patterns are in `readRDS(", deparse(file), ")`.")
  error
}

# `results` has, for each pattern that is done, matrices with a row for each distance and a column for each cell.
batch_table <- function(results, plan, study) {
  is_done <- lengths(results) > 0
  labels <- names(study$members)[is_done]
  gather <- function(field) unlist(lapply(results[is_done], `[[`, field), use.names = FALSE)
  by_cell <- function(values) rep(rep(values, each = length(plan$r)), length(labels))
  table <- list2DF(list(
    pattern = rep(labels, each = nrow(plan$cells) * length(plan$r)), from = by_cell(plan$cells$from),
    to = by_cell(plan$cells$to), r = rep(plan$r, nrow(plan$cells) * length(labels)), value = as.double(gather("value")),
    theo = as.double(gather("theo")), note = rep(as.character(gather("note")), each = length(plan$r))
  ))
  weights <- array(
    as.double(gather("weight")), c(length(plan$r), nrow(plan$cells), length(labels)), list(NULL, NULL, labels)
  )
  structure(
    table, class = c("batchsummary", "data.frame"), correction = plan$column,
    covariates = study$covariates[is_done, , drop = FALSE],
    pooling = c(plan[c("r", "cells", "power", "symbol", "is_inhomogeneous")], list(weights = weights), study["group"])
  )
}

batch_attributes <- c("correction", "covariates", "pooling")

#' @export
`[.batchsummary` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) {
    return(part)
  }
  is_whole <- all(c("pattern", "from", "to", "r", "value", "theo") %in% names(part))
  attributes(part)[batch_attributes] <- if (is_whole) attributes(x)[batch_attributes] else list(NULL)
  if (is_whole) part else `class<-`(part, "data.frame")
}

#' @export
rbind.batchsummary <- function(..., deparse.level = 1) {
  batches <- Filter(Negate(is.null), list(...))
  joined <- do.call(rbind, lapply(batches, plain_table))
  poolings <- lapply(batches, attr, "pooling")
  settings <- Map(c, lapply(batches, attr, "correction"), lapply(poolings, replace, "weights", NULL))
  covariates <- lapply(batches, attr, "covariates")
  # Batches with other settings make an ordinary table, which cannot be pooled.
  if (length(unique(settings)) > 1 || length(unique(lapply(covariates, names))) > 1) {
    return(joined)
  }
  labels <- unlist(lapply(covariates, `[[`, "pattern"))
  shape <- c(dim(poolings[[1]]$weights)[1:2], length(labels))
  weights <- array(unlist(lapply(poolings, `[[`, "weights")), shape, list(NULL, NULL, labels))
  structure(
    joined, class = class(batches[[1]]), correction = attr(batches[[1]], "correction"),
    covariates = do.call(rbind, covariates), pooling = replace(poolings[[1]], "weights", list(weights))
  )
}

plain_table <- function(x) {
  attributes(x)[batch_attributes] <- list(NULL)
  `class<-`(x, "data.frame")
}
