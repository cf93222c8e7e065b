# Unlike `expect_equal()`, this bounds every error and not their mean. Small values are measured
# against the median.
expect_close <- function(found, expected, tolerance = 1e-9) {
  expect_identical(is.finite(as.vector(found)), is.finite(as.vector(expected)))
  known <- is.finite(found) & is.finite(expected)
  # The open side of a one-sided band is infinite throughout, which is still an answer.
  expect(any(known) || any(is.infinite(found) & found == expected, na.rm = TRUE), "There is no value to compare.")
  size <- pmax(abs(expected[known]), stats::median(abs(expected[known])), 1e-300)
  expect_lte(max(0, abs(found[known] - expected[known]) / size), tolerance)
}

# Runs `code` here and in spatstat, and compares the two function tables.
expect_parity <- function(code, tolerance = 1e-9, labels = TRUE) {
  ours <- suppressMessages(code)
  theirs <- eval(bquote(in_spatstat(quote(.(substitute(code))))), parent.frame())
  expect_named(ours, names(theirs))
  for (column in names(theirs)) {
    expect_close(ours[[column]], theirs[[column]], tolerance)
  }
  for (name in c("class", "valu", "alim", "units", "fname", if (labels) c("labl", "desc", "ylab"))) {
    expect_equal(attr(ours, name), attr(theirs, name), label = name, ignore_attr = TRUE)
  }
  invisible(list(ours = ours, theirs = theirs))
}

expect_refusal <- function(code, argument, cause = NULL) {
  error <- expect_error(code, cause, class = "stipple_error")
  expect_identical(error$argument, argument)
}

expect_hand_over <- function(code) {
  expect_error(code, class = "stipple_hand_over")
}

# Chi-squared tests at this level have ample power with the sample sizes used, and seeds are fixed.
expect_frequencies <- function(counts, weights) {
  test <- stats::chisq.test(as.vector(counts), p = as.vector(weights), rescale.p = TRUE)
  expect_gt(test$p.value, 1e-3)
}

# Returns the value of `code`, which must warn exactly once.
expect_one_warning <- function(code, cause) {
  warnings <- capture_warnings(value <- code)
  expect_length(warnings, 1)
  expect_match(warnings, cause, fixed = TRUE)
  value
}

expect_same_table <- function(found, expected, tolerance = 1e-9) {
  expect_identical(all.equal(unclass(found), unclass(expected), tolerance = tolerance), TRUE)
}

# The statistical studies run in `make test-current` and `make test-r`.
skip_unless_long <- function() {
  skip_if_not(nzchar(Sys.getenv("STIPPLE_LONG_TESTS")), "a long study: run `make test-current`")
}
