test_that("weights may be a vector, an image, a function or an expression", {
  expected <- list(slope(measured$x, measured$y))
  offset <- 50
  for (weights in list(expected[[1]], slope, expression(offset + 20 * x))) {
    expect_identical(point_weights(measured, weights, "weights", environment()), expected)
  }
  expect_close(point_weights(measured, as.im(slope, oblong, dimyx = 500), "weights")[[1]], expected[[1]], 1e-3)
  expect_identical(point_weights(measured, "marks", "weights", environment())[[1]], marks(measured))
})

test_that("a bandwidth may come from a function, which gets its own arguments", {
  chosen <- density(observed, function(X, share) share * npoints(X), share = 0.001, adjust = 2)
  expect_equal(attr(chosen, "sigma"), 0.16)
  template <- matrix(c(2, 1, 1, 2), 2)
  scale <- bw.ppl(spatstat.data::redwood, varcov1 = template)
  expect_equal(attr(density(spatstat.data::redwood, scale), "varcov"), as.numeric(scale)^2 * template)
})

test_that("a kernel's mass at the boundary is right however small the bandwidth", {
  mass <- function(X, sigma, ...) {
    at_points <- function(edge) density(X, sigma, at = "points", leaveoneout = FALSE, edge = edge, ...)
    as.vector(at_points(FALSE) / at_points(TRUE))
  }
  corner <- owin(poly = list(x = c(0, 2, 2, 1, 1, 0), y = c(0, 0, 1, 1, 2, 2)), check = FALSE)
  X <- ppp(c(0, 1, 0.5), c(0, 1, 0.5), window = corner)
  near <- ppp(0.5, 1e-4, window = corner)
  for (kernel in c("gaussian", "epanechnikov", "quartic", "disc")) {
    expect_close(mass(X, 1e-4, kernel = kernel), c(0.25, 0.75, 1), 1e-5)
  }
  expect_close(mass(near, 1e-4), pnorm(1), 1e-5)
  expect_close(mass(near, 1e-4, kernel = "disc"), 2 / 3 + sqrt(3) / (4 * pi), 1e-5)
  inside <- ppp(c(0.25, 0.9), c(0.5, 0.1), window = as.mask(islands, eps = 0.01))
  fine <- as.mask(Window(inside), dimyx = 5 * Window(inside)$dim)
  quartic <- function(q) 3 * pmax(1 - q / 8, 0)^2 / (8 * pi)
  counted <- kernel_sum(rasterxy.mask(fine, drop = TRUE), inside, diag(0.01, 2), fine$xstep * fine$ystep, quartic)
  expect_close(mass(inside, 0.1, kernel = "quartic"), counted, 1e-3)
})

test_that("pixels that cover part of the window give the right values or an error", {
  part <- list(x = 20:40 / 100, y = 120:140 / 100)
  expected <- kernel_sum(observed, list(x = 0.2, y = 1.2), diag(0.01, 2))
  expect_close(density(observed, 0.1, xy = part, edge = FALSE)$v[1, 1], expected, 1e-7)
  expect_refusal(density(observed, 0.1, xy = part, kernel = "quartic"), "xy", "whole window")
  expect_refusal(Kmeasure(observed, 0.1, xy = part), "xy")
  expect_refusal(density(observed, weights = "x +"), "weights")
})
