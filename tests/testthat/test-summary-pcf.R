r_pcf <- seq(0, 0.25, by = 0.0125)

test_that("pcf matches spatstat's plain estimate", {
  X <- scatter(300)
  ours <- pcf(X, zerocor = "none", bw = 0.02)
  theirs <- quietly(do.call(
    spatstat.explore::pcf, c(list(X, bw = 0.02), if (is_recent_spatstat) list(zerocor = "none"))
  ))
  expect_named(ours, names(theirs))
  expect_identical(attributes(ours)[c("labl", "desc", "valu")], attributes(theirs)[c("labl", "desc", "valu")])
  expect_equal(ours$iso[-1], theirs$iso[-1], tolerance = 1e-3)
  expect_equal(ours$trans[-1], theirs$trans[-1], tolerance = 1e-3)
})

test_that("pcf and pcfinhom have the defaults of spatstat 3.8", {
  skip_if_not(is_recent_spatstat, "needs spatstat 3.8")
  for (X in list(scatter(300), scatter(301))) {
    expect_equal(pcf(X)$iso, quietly(spatstat.explore::pcf(X))$iso, tolerance = 1e-3)
    expect_equal(pcfinhom(X)$trans, quietly(spatstat.explore::pcfinhom(X))$trans, tolerance = 1e-3)
  }
  for (zerocor in c("weighted", "convolution", "reflection", "bdrykern", "JonesFoster")) {
    for (divisor in c("r", "d", "a")) {
      estimate <- function(pcf) quietly(pcf(X, bw = 0.03, divisor = divisor, zerocor = zerocor, tau = 1))$iso
      expect_equal(estimate(pcf), estimate(spatstat.explore::pcf), tolerance = 1e-3)
    }
  }
})

test_that("every kernel and correction matches the exact sum", {
  X <- scatter(150)
  exact <- function(kernel, correction) {
    at <- function(r) pair_mean(X, correction, function(d) unit_kernels[[kernel]]((r - d) / 0.03) / 0.03)
    vapply(r_pcf, at, 0) / (2 * pi * r_pcf)
  }
  for (kernel in names(unit_kernels)) {
    found <- pcf(X, r = r_pcf, kernel = kernel, h = 0.03, zerocor = "none")$trans
    expect_close(found, exact(kernel, "translate"), 3e-4)
  }
  for (correction in c("none", "periodic", "isotropic")) {
    found <- pcf(X, r = r_pcf, h = 0.03, zerocor = "none", correction = correction, fast = FALSE)[[3]]
    expect_close(found, exact("epanechnikov", correction), 1e-6)
  }
})

test_that("every divisor matches the exact sum", {
  X <- scatter(150)
  k <- function(step, h) unit_kernels$epanechnikov(step / h) / h
  exact <- function(term) vapply(r_pcf, function(r) pair_mean(X, "translate", function(d) term(r, d)), 0)
  found <- function(...) pcf(X, r = r_pcf, h = 0.03, zerocor = "none", convert.bw = FALSE, ...)$trans
  expect_close(found(divisor = "d"), exact(function(r, d) k(r - d, 0.03) / (2 * pi * d)), 3e-4)
  expect_close(found(divisor = "a"), exact(function(r, d) k(pi * (r^2 - d^2), 0.03)), 1e-3)
  reference_k <- function(r) pi * r^2 * (1 + 2 * r)
  transformed <- exact(function(r, d) (1 + 3 * r) * k(reference_k(r) - reference_k(d), 0.03))
  expect_close(found(divisor = "t", gref = function(r) 1 + 3 * r), transformed, 1e-3)
})

test_that("every correction at zero matches its definition", {
  X <- scatter(150)
  h <- 0.08
  k <- function(u) unit_kernels$epanechnikov(u) / h
  moment <- function(power, r) integrate(function(u) u^power * k(u) * h, -1, min(r / h, 1))$value
  exact <- function(term) {
    vapply(r_pcf, function(r) pair_mean(X, "translate", function(d) term(r, d) / (2 * pi * d)), 0)
  }
  tilted <- function(r, u) (moment(2, r) - moment(1, r) * u) / (moment(0, r) * moment(2, r) - moment(1, r)^2)
  expected <- list(
    weighted = exact(function(r, d) k((r - d) / h) / (0.5 + 0.75 * pmin(d / h, 1) - 0.25 * pmin(d / h, 1)^3)),
    convolution = exact(function(r, d) k((r - d) / h) / moment(0, r)),
    reflection = exact(function(r, d) k((r - d) / h) + k((r + d) / h)),
    bdrykern = exact(function(r, d) k((r - d) / h) * tilted(r, (r - d) / h))
  )
  expected$JonesFoster <- expected$convolution * exp(expected$bdrykern / expected$convolution - 1)
  for (zerocor in names(expected)) {
    expect_close(pcf(X, r = r_pcf, h = h, divisor = "d", zerocor = zerocor)$trans, expected[[zerocor]], 3e-4)
  }
})

test_that("the correction at zero depends on the number of points", {
  expect_identical(pcf(scatter(300)), pcf(scatter(300), zerocor = "JonesFoster"))
  expect_identical(pcf(scatter(301)), pcf(scatter(301), zerocor = "convolution"))
})

test_that("pcfinhom matches the exact sum, squaring the renormalisation by default", {
  X <- scatter(150)
  r <- c(0, 0.02, 0.1, 0.13)
  masses <- 1 / slope(X$x, X$y)
  pairs <- all_pairs(X, "isotropic")
  terms <- pairs$weights * outer(masses, masses)
  total <- vapply(r, function(r) sum(terms * dnorm(r - pairs$distances, sd = 0.02)), 0)
  found <- pcfinhom(X, slope, r = r, kernel = "gaussian", bw = 0.02, zerocor = "none")$iso
  expect_close(found, total / (2 * pi * r * 2) * (2 / sum(masses))^2, 3e-4)
})

test_that("pcf of a Poisson pattern is one in any window and domain", {
  for (window in list(islands, letter_mask)) {
    g <- pcf(scatter(5000, window), r = c(0, 0.1, 0.2), bw = 0.02)
    expect_close(g$trans[-1], c(1, 1), 0.01)
  }
  expect_close(pcf(scatter(5000), r = c(0, 0.1), bw = 0.02, domain = middle)$iso[2], 1, 0.02)
})

test_that("duplicated points are reported when the divisor cannot take them", {
  X <- ppp(c(0.2, 0.2, 0.25), c(0.4, 0.4, 0.4), check = FALSE)
  expect_warning(g <- pcf(X, divisor = "d"), "duplicated")
  expect_true(all(is.finite(g$iso)))
})

test_that("other classes go to spatstat in silence", {
  K <- Kest(scatter(100))
  expect_identical(expect_silent(pcf(K, spar = 0.7))$pcf, spatstat.explore::pcf(K, spar = 0.7)$pcf)
})
