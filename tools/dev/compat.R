# Runs spatstat's help examples with stipple attached, and counts the hand-overs by reason.
# An example that fails is run again without stipple, and is a fault only if it then passes.
# Usage: compat.R [PATTERN], where the pattern picks help topics. Exits 1 if there is a fault.

packages <- c("spatstat.random", "spatstat.explore", "spatstat.model")
longest_seconds <- 600

# Writes the examples of `package` into files named after their topics, and returns the paths.
write_examples <- function(package, pattern) {
  pages <- tools::Rd_db(package)
  pages <- pages[grepl(pattern, sub("[.]Rd$", "", basename(names(pages))))]
  paths <- file.path(tempdir(), paste0(package, "::", sub("d$", "", basename(names(pages)))))
  Map(function(page, path) tools::Rd2ex(page, path, commentDonttest = TRUE), pages, paths)
  paths[file.exists(paths)]
}

# Each example has a process of its own, since many change options. Returns its `error` and `reasons`.
run_example <- function(path, with_stipple) {
  if (with_stipple) {
    suppressMessages(library(stipple))
  }
  options(stipple.fallback = "inform", stipple.progress = Inf, stipple.threads = 1)
  sink(file(nullfile(), "w"))
  grDevices::pdf(NULL)
  set.seed(1)
  setTimeLimit(elapsed = longest_seconds)
  run <- function() suppressWarnings(suppressMessages(source(path, print.eval = TRUE)))
  outcome <- tryCatch(run(), error = identity)
  list(
    error = if (inherits(outcome, "error")) conditionMessage(outcome),
    reasons = asNamespace("stipple")$state$announced
  )
}

run_examples <- function(paths, with_stipple) {
  outcomes <- parallel::mclapply(
    c(paths, NA), function(path) if (!is.na(path)) run_example(path, with_stipple),
    mc.preschedule = FALSE, mc.cores = max(2, parallelly::availableCores())
  )[seq_along(paths)]
  crashed <- !vapply(outcomes, is.list, NA)
  outcomes[crashed] <- list(list(error = "the process ended"))
  stats::setNames(outcomes, sub("[.]R$", "", basename(paths)))
}

has_failed <- function(outcomes) {
  !vapply(outcomes, function(outcome) is.null(outcome$error), NA)
}

report_hand_overs <- function(outcomes) {
  reasons <- lapply(outcomes, `[[`, "reasons")
  topics <- split(rep(sub(".*::", "", names(outcomes)), lengths(reasons)), unlist(reasons))
  cat(sum(lengths(reasons) > 0), "have a hand-over. Examples by reason:\n")
  for (reason in names(topics)[order(-lengths(topics))]) {
    cat(sprintf("%4d  %s (%s)\n", length(topics[[reason]]), reason, toString(topics[[reason]], width = 70)))
  }
}

suppressMessages(library(spatstat.model))
invisible(loadNamespace("stipple"))
paths <- unlist(lapply(packages, write_examples, pattern = c(commandArgs(TRUE), "")[1]))
outcomes <- run_examples(paths, with_stipple = TRUE)
failed <- has_failed(outcomes)
faults <- names(which(!has_failed(run_examples(paths[failed], with_stipple = FALSE))))

cat("spatstat.explore", format(utils::packageVersion("spatstat.explore")), "\n")
cat(length(paths), "examples:", sum(!failed), "run,", sum(failed) - length(faults), "fail without stipple too, and",
  length(faults), "fail only with it.\n"
)
cat("Failing without stipple:", setdiff(names(outcomes)[failed], faults), "\n")
report_hand_overs(outcomes)
for (topic in faults) {
  cat("FAULT in ", topic, ": ", outcomes[[topic]]$error, "\n", sep = "")
}
quit(status = as.integer(length(faults) > 0))
