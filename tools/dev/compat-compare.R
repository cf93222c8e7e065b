# Compares the records of an example from both sides, and measures each difference.

# Iterative fits stop at about this accuracy, so smaller differences say nothing.
tolerance <- 1e-5

# A sum of residuals is zero but for rounding, and has no scale of its own.
negligible <- 1e-10

# The parts of a random step that chance does not decide: classes, the forms of patterns, and an envelope's
# distances, curve of the data and theoretical curve.
fixed_parts <- "^(class|simulated)[$]|(^|[$])(r|obs|theo)$"

# A difference has a `gap`, which is about its worst place, and a `bias`, which is about all places together.
# Pixels make large gaps of both signs, and only the bias then shows a wrong factor. The `absolute` size serves where
# the true value is zero.
difference <- function(part, gap, bias = 0, absolute = Inf) {
  data.frame(part = part, gap = gap, bias = bias, absolute = absolute)
}

# The gap is the largest difference as a share of spatstat's largest value. The bias is the sum of the differences
# as a share of the sum of spatstat's absolute values.
numeric_difference <- function(part, ours, theirs) {
  shared <- is.finite(ours) & is.finite(theirs)
  errors <- ours[shared] - theirs[shared]
  sizes <- abs(theirs[shared])
  if (all(abs(errors) < negligible)) {
    return(NULL)
  }
  if (all(sizes == 0)) {
    return(difference(part, 1, 1, max(abs(errors))))
  }
  difference(part, max(abs(errors)) / max(sizes), abs(sum(errors)) / sum(sizes), max(abs(errors)))
}

share_unequal <- function(ours, theirs) {
  mean(is.na(ours) != is.na(theirs) | (ours != theirs) %in% TRUE)
}

part_differences <- function(part, ours, theirs) {
  if (identical(ours, theirs)) {
    NULL
  } else if (is.null(ours)) {
    difference(paste0(part, ":absent"), 1)
  } else if (length(ours) != length(theirs)) {
    difference(paste0(part, ":length"), abs(length(ours) / length(theirs) - 1))
  } else if (is.character(ours) || is.character(theirs)) {
    difference(part, share_unequal(ours, theirs))
  } else {
    without_numbers <- function(x) replace(x, is.finite(x), 0)
    missing_share <- share_unequal(without_numbers(ours), without_numbers(theirs))
    rbind(numeric_difference(part, ours, theirs), difference(paste0(part, ":NA"), missing_share))
  }
}

# The members of a list share a name, so that a difference in each of many curves is listed once.
common_name <- function(names) {
  gsub("(?<=^|[$])[0-9]+[$]", "", names, perl = TRUE)
}

with_unique_names <- function(parts) {
  stats::setNames(as.list(parts), make.unique(as.character(names(parts))))
}

# spatstat's parts that the two sides should share. Those that only stipple gives can break no script.
comparable_parts <- function(ours, theirs) {
  parts <- with_unique_names(theirs$parts)
  if (ours$is_random || ours$has_random_input) parts[grepl(fixed_parts, names(parts))] else parts
}

# Returns the `differences` in a step, and the count of `values` that were compared.
compare_step <- function(ours, theirs) {
  if (!is.null(theirs$error)) {
    return(list(values = 0))
  }
  failure <- c(
    branch = !identical(ours$text, theirs$text), error = !is.null(ours$error),
    # Chance on our side alone would otherwise excuse the step from the comparison.
    random = isTRUE(ours$is_random && !ours$has_random_input) && all(lengths(theirs$generator) == 0)
  )
  if (any(failure)) {
    return(list(differences = difference(paste0(":", names(which(failure))[1]), 1), values = 0))
  }
  parts <- comparable_parts(ours, theirs)
  our_parts <- with_unique_names(ours$parts)[names(parts)]
  found <- do.call(rbind, unname(Map(part_differences, common_name(names(parts)), our_parts, parts)))
  list(differences = if (!is.null(found)) found[found$gap > tolerance, ], values = sum(lengths(parts)))
}

# Keeps the largest sizes of the rows that share a part.
worst_by_part <- function(differences) {
  stats::aggregate(differences[c("gap", "bias", "absolute")], differences["part"], max)
}

# Returns the `differences` in an example, one row for each step and part, the `counts` of what was compared,
# the `reasons` for hand-overs, and whether the example `fails_alone`, without stipple.
compare_example <- function(topic, sides) {
  their_steps <- sides$spatstat$steps
  has_error <- vapply(their_steps, function(step) !is.null(step$error), NA)
  numbers <- if (sides$spatstat$reaches) seq_along(their_steps)
  our_steps <- sides$stipple$steps[numbers]
  compared <- Map(compare_step, our_steps, their_steps[numbers])
  located <- function(number) {
    found <- compared[[number]]$differences
    if (NROW(found) > 0) {
      text <- paste(c(their_steps[[number]]$text, our_steps[[number]]$error), collapse = " gives the error: ")
      cbind(topic = topic, step = number, worst_by_part(found), text = text)
    }
  }
  values <- vapply(compared, function(step) step$values, 0)
  is_random <- vapply(our_steps, function(step) isTRUE(step$is_random || step$has_random_input), NA)
  counts <- c(
    examples = 1, reaching = sides$spatstat$reaches, steps = length(numbers), random = sum(is_random),
    with_values = sum(values > 0), values = sum(values)
  )
  list(
    differences = do.call(rbind, lapply(numbers, located)), counts = counts, reasons = sides$stipple$reasons,
    fails_alone = any(has_error)
  )
}

# The differences of all examples in one table, which has its columns even if there are none.
all_differences <- function(results) {
  none <- cbind(topic = "", step = 0L, difference("", 0), text = "")[0, ]
  do.call(rbind, c(list(none), unname(lapply(results, `[[`, "differences"))))
}
