# Runs spatstat's help examples alone and with stipple attached, and compares their errors and values.
# Exits 1 if a difference is not in compat-accepted.dcf, or if the manual's table does not match that list.
# Usage: compat.R [PATTERN], where the pattern picks help topics. MC_CORES sets the processes, 2 by default.
#        compat.R --table, which only writes the list into the manual's table.

# The examples run in the global environment and empty it, so nothing of ours may live there.
local({
  module <- function(name) {
    functions <- new.env(parent = baseenv())
    sys.source(sprintf("tools/dev/compat-%s.R", name), functions)
    functions
  }
  accepted <- module("accepted")
  compare <- module("compare")
  examples <- module("examples")
  report <- module("report")

  argument <- c(commandArgs(TRUE), "")[1]
  entries <- accepted$read_entries()
  if (argument == "--table") {
    writeLines(accepted$updated_manual(entries), accepted$manual_path)
    quit()
  }
  if (!accepted$manual_matches(entries)) {
    stop(
      "The table in ", accepted$manual_path, " does not match ", accepted$list_path,
      ". Amend the list, and run `Rscript tools/dev/compat.R --table`", call. = FALSE
    )
  }

  suppressMessages(library(spatstat.model))
  packages <- c("spatstat.random", "spatstat.explore", "spatstat.model")
  paths <- unlist(lapply(packages, examples$write_examples, pattern = argument, folder = tempdir()))
  if (length(paths) == 0) {
    stop("No help topic with an example matches \"", argument, "\"", call. = FALSE)
  }
  results <- examples$in_processes(paths, function(share) {
    Map(compare$compare_example, names(share), examples$run_both_sides(share))
  })

  verdict <- accepted$judge(compare$all_differences(results), entries)
  faults <- verdict$differences[is.na(verdict$differences$entry), ]
  report$report_counts(results)
  report$report_hand_overs(results)
  report$report_accepted(verdict$differences, entries)
  if (argument == "") {
    report$report_unused(verdict$unused)
  }
  report$report_faults(faults)
  quit(status = as.integer(nrow(faults) > 0))
})
