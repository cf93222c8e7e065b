# Fits `code` here and in spatstat.
both_fits <- function(code) {
  theirs <- eval(bquote(in_spatstat(quote(.(substitute(code))))), parent.frame())
  expect_false(is_own_fit(theirs))
  expect_identical(class(code), paste0(c("stipple_", ""), class(theirs)[1]))
  list(ours = code, theirs = theirs)
}

# Each of the expressions `uses` has the same value for both `fits`, as `fit`.
expect_same_uses <- function(fits, uses, tolerance = 1e-6, ...) {
  for (use in uses) {
    values <- lapply(fits, function(fit) quietly(eval(use, list(fit = fit))))
    expect_equal(values$ours, values$theirs, tolerance = tolerance, label = deparse1(use), ...)
  }
}

expect_same_trend <- function(code) {
  fits <- eval(bquote(both_fits(.(substitute(code)))), parent.frame())
  expect_equal(coef(fits$ours), coef(fits$theirs), tolerance = 1e-6)
  expect_equal(vcov(fits$ours), vcov(fits$theirs), tolerance = 1e-5)
  expect_equal(logLik(fits$ours), logLik(fits$theirs), tolerance = 1e-9)
}

expect_same_clusters <- function(code, tolerance) {
  fits <- eval(bquote(both_fits(.(substitute(code)))), parent.frame())
  expect_lt(max(abs(fits$ours$clustpar / fits$theirs$clustpar - 1)), tolerance)
  invisible(fits)
}

# Returns the fit, which must warn of `cause` and print it.
expect_bad_fit <- function(code, cause) {
  expect_warning(fit <- code, cause, class = "stipple_bad_fit")
  expect_match(paste(trimws(utils::capture.output(print(fit))), collapse = " "), cause)
  fit
}
