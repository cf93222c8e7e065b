# Prints the outcome of the comparison.

# `results` holds what `compare_example()` gave for each topic.
report_counts <- function(results) {
  counts <- rowSums(vapply(results, function(result) result$counts, results[[1]]$counts))
  shown <- as.list(format(counts, big.mark = ",", scientific = FALSE, trim = TRUE))
  cat("spatstat.explore", format(utils::packageVersion("spatstat.explore")), "\n")
  cat(shown$examples, "examples, of which", shown$reaching, "call a function of stipple.\n")
  cat("These have", shown$steps, "steps.", shown$values, "values were compared, in", shown$with_values, "steps.\n")
  cat(shown$random, "steps are random, and only what chance does not decide in them was compared.\n")
  fails_alone <- vapply(results, function(result) result$fails_alone, NA)
  cat("With a step that fails without stipple:", if (any(fails_alone)) names(results)[fails_alone] else "none", "\n")
}

report_hand_overs <- function(results) {
  reasons <- lapply(results, `[[`, "reasons")
  topics <- split(rep(basename(names(results)), lengths(reasons)), as.character(unlist(reasons)))
  cat("\n", sum(lengths(reasons) > 0), " examples have a hand-over. By reason:\n", sep = "")
  for (reason in names(topics)[order(-lengths(topics))]) {
    cat(sprintf("%4d  %s (%s)\n", length(topics[[reason]]), reason, toString(topics[[reason]], width = 70)))
  }
}

describe_sizes <- function(gap, bias, absolute) {
  relative <- sprintf("gap %.3g%%, bias %.3g%%", 100 * gap, 100 * bias)
  ifelse(is.finite(absolute), sprintf("%s, absolute %.3g", relative, absolute), relative)
}

report_accepted <- function(differences, entries) {
  cat("\nAccepted differences, with the largest sizes that were seen:\n")
  for (found in split(differences, differences$entry)) {
    entry <- entries[[found$entry[1]]]
    absolute <- if (is.finite(entry$limits[["absolute"]])) max(found$absolute) else Inf
    sizes <- describe_sizes(max(found$gap), max(found$bias), absolute)
    cat(sprintf("%4d  %s: %s\n", nrow(found), entry$fields$Case, sizes))
  }
}

report_unused <- function(unused) {
  if (length(unused) > 0) {
    cat("\nThese no longer occur. Take them off the list:\n", paste0("  ", unused, "\n"), sep = "")
  }
}

report_faults <- function(faults) {
  places <- sprintf("%s#%d", faults$topic, faults$step)
  for (place in unique(places)) {
    found <- faults[places == place, ]
    sizes <- describe_sizes(found$gap, found$bias, found$absolute)
    notes <- ifelse(is.na(found$exceeds), "", paste0(", beyond the limit of \"", found$exceeds, "\""))
    cat("\nFAULT in ", place, ": ", found$text[1], "\n", sprintf("  %s: %s%s\n", found$part, sizes, notes), sep = "")
  }
  cat("\nDifferences that are not accepted:", nrow(faults), "\n")
}
