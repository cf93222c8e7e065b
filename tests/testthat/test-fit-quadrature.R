expect_same_scheme <- function(X, ...) {
  ours <- make_scheme(X, list(...))
  theirs <- quietly(quadscheme(X, ...))
  expect_equal(as.data.frame(ours$dummy), as.data.frame(theirs$dummy), ignore_attr = TRUE)
  expect_close(ours$w, theirs$w)
}

test_that("the default scheme is spatstat's", {
  expect_same_scheme(bei)
  expect_same_scheme(typed)
  expect_same_scheme(scatter(300, letter))
  expect_same_scheme(unmark(chorley))
  expect_same_scheme(scatter(100, letter_mask))
  expect_same_scheme(observed, nd = c(50, 96))
  expect_same_scheme(observed, eps = 0.02)
  expect_same_scheme(scatter(50, letter), nd = 64)
  expect_same_scheme(observed, random = FALSE, ntile = 8)
})

test_that("a fine scheme still covers a polygon, and a poor one is reported", {
  expect_close(sum(make_scheme(scatter(10, letter), list(eps = 0.003))$w), area(letter), 1e-3)
  chevron <- owin(poly = list(x = c(0, 0.37, 1, 0.37), y = c(0, 0.995, 0.2, 1)))
  expect_warning(ppm(runifpoint(3, chevron) ~ 1, forcefit = TRUE), "covers")
  expect_refusal(ppm(observed ~ x, nd = 1e6), "nd", "limit")
  expect_refusal(ppm(observed ~ x, nd = -1), "nd")
})
