test_that("inhomogeneous K and L match spatstat", {
  X <- scatter(200)
  image <- as.im(slope, oblong)
  expect_parity(Kinhom(X, slope))
  expect_parity(Kinhom(X, image, normpower = 2))
  expect_parity(Kinhom(X, reciplambda = 1 / image, normpower = 2, diagonal = FALSE))
  expect_parity(Linhom(X, slope(X$x, X$y), renormalise = FALSE))
  expect_parity(Kinhom(X, slope, correction = c("none", "border")), labels = FALSE)
  X <- scatter(100, letter)
  expect_parity(Kinhom(X, function(x, y) slope(x, y) / 4, correction = "isotropic"))
})

test_that("inhomogeneous K matches its definition, with uneven distances and a domain", {
  X <- scatter(100)
  r <- c(0, 0.05, 0.07, 0.3)
  masses <- 1 / slope(X$x, X$y)
  inside <- inside.owin(X, w = middle)
  for (correction in c("none", "periodic", "translate", "isotropic")) {
    estimate <- function(...) Kinhom(X, slope, r = r, correction = correction, renormalise = FALSE, ...)[[3]]
    expect_close(estimate(), pair_totals(X, r, correction, masses) / 2)
    expect_close(estimate(domain = middle), pair_totals(X, r, correction, masses, function(r) inside) / area(middle))
  }
})

test_that("the border correction stays exact when intensities span many orders of magnitude", {
  X <- scatter(100)
  r <- seq(0, 0.3, by = 0.05)
  deep <- function(r) bdist.points(X) > r
  for (lambda in list(slope(X$x, X$y), 10^(20 * bdist.points(X)))) {
    expected <- pair_totals(X, r, "none", 1 / lambda, deep) / vapply(r, function(r) sum(deep(r) / lambda), 0)
    found <- Kinhom(X, lambda, r = r, correction = "border", renormalise = FALSE)$border
    expect_close(found[-1] / expected[-1], rep(1, 6))
  }
})

test_that("K is unbiased for an inhomogeneous Poisson process", {
  withr::local_seed(1)
  estimate <- function(X) Kinhom(X, slope, r = c(0, 0.2), correction = "translate", renormalise = FALSE)$trans[2]
  expect_close(mean(vapply(rpoispp(slope, win = oblong, nsim = 600), estimate, 0)), pi * 0.04, 0.02)
})

test_that("bad renormalisation is refused", {
  expect_refusal(Kinhom(scatter(10), normpower = 3), "normpower")
  expect_refusal(Kinhom(scatter(10), renormalise = NA), "renormalise")
})
