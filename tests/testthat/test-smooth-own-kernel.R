test_that("a user's Gaussian gives what the named one gives", {
  gauss <- function(x, y, sd = 1) dnorm(x, sd = sd) * dnorm(y, sd = sd)
  named <- density(observed, 0.1, at = "points", edge = FALSE, se = TRUE)
  scaled <- density(observed, 0.1, kernel = gauss, scalekernel = TRUE, at = "points", edge = FALSE, se = TRUE)
  expect_close(scaled$estimate, named$estimate, 1e-9)
  expect_close(scaled$SE, named$SE, 1e-9)
  unscaled <- density(observed, kernel = gauss, sd = 0.1, cutoff = 0.8, at = "points")
  expect_close(unscaled, density(observed, 0.1, at = "points"), 2e-3)
  expect_close(density(observed, kernel = gauss, sd = 0.1)$v, density(observed, 0.1)$v, 0.01)
  picture <- as.im(gauss, square(c(-0.5, 0.5)), sd = 0.1, dimyx = 501)
  expect_close(density(observed, kernel = picture)$v, density(observed, 0.1)$v, 0.02)
})

test_that("a lopsided kernel puts its mass on the same side at points and on pixels", {
  to_the_right <- function(x, y) dnorm(x, 0.2, 0.05) * dnorm(y, 0, 0.05)
  X <- ppp(c(0.5, 0.7), c(1.5, 1.5), window = oblong)
  at_points <- density(X, kernel = to_the_right, cutoff = 1, at = "points", edge = FALSE)
  expect_close(at_points, to_the_right(c(-0.2, 0.2), 0))
  expect_close(density(X[1], kernel = to_the_right, edge = FALSE)[X[2]], at_points[2], 0.05)
})

test_that("bad kernels are refused", {
  expect_refusal(density(observed, kernel = function(x, y) x * NA), "kernel")
  expect_refusal(density(observed, kernel = function(x, y) 0 * x), "kernel", "no mass")
  expect_refusal(density(observed, kernel = function(x, y) 1 + 0 * x, at = "points", edge = FALSE), "cutoff")
})

test_that("a kernel wider than the window keeps its height", {
  own <- function(...) density(observed, 1, kernel = function(x, y) dnorm(x) * dnorm(y), scalekernel = TRUE, ...)
  expect_close(own(edge = FALSE)$v, density(observed, 1, edge = FALSE)$v, 1e-4)
  expect_close(own(at = "points"), density(observed, 1, at = "points"), 1e-4)
})
