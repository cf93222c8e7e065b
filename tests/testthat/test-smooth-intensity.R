k_with <- function(X, ...) {
  Kinhom(X, ..., r = seq(0, 0.3, by = 0.05), correction = "isotropic", renormalise = FALSE)$iso
}

gaussian_terms <- function(X, sigma) {
  dnorm(outer(X$x, X$x, "-"), sd = sigma[1]) * dnorm(outer(X$y, X$y, "-"), sd = sigma[2])
}

mass_in_oblong <- function(X, sigma) {
  (pnorm(2, X$x, sigma[1]) - pnorm(0, X$x, sigma[1])) * (pnorm(2, X$y, sigma[2]) - pnorm(1, X$y, sigma[2]))
}

test_that("the kernel estimate matches its definition, for few points and for many", {
  for (n in c(80, 2500)) {
    X <- scatter(n)
    sigma <- c(0.2, 0.1)
    terms <- gaussian_terms(X, sigma)
    others <- terms - diag(diag(terms))
    mass <- mass_in_oblong(X, sigma)
    expect_close(k_with(X, sigma = sigma), k_with(X, rowSums(others) / mass), 1e-6)
    expect_close(k_with(X, sigma = sigma, leaveoneout = FALSE), k_with(X, rowSums(terms) / mass), 1e-6)
    expect_close(k_with(X, sigma = sigma / 2, adjust = 2, edge = FALSE), k_with(X, rowSums(others)), 1e-6)
    expect_close(k_with(X, sigma = sigma, diggle = TRUE), k_with(X, as.vector(others %*% (1 / mass))), 1e-6)
  }
})

test_that("the default kernel estimate matches spatstat", {
  X <- scatter(200)
  expect_parity(Kinhom(X), 1e-6)
  expect_parity(Kinhom(X, sigma = spatstat.explore::bw.scott, edge = FALSE), 1e-6)
})

test_that("a tilted kernel in a tilted polygon is an upright one in a rectangle", {
  X <- scatter(200)
  turn <- matrix(c(cos(0.5), sin(0.5), -sin(0.5), cos(0.5)), 2)
  varcov <- turn %*% diag(c(0.2, 0.1)^2) %*% t(turn)
  expect_close(k_with(rotate(X, 0.5), varcov = varcov), k_with(X, sigma = c(0.2, 0.1)), 1e-3)
})

test_that("fitted models give spatstat's intensities", {
  X <- scatter(200)
  fit <- in_spatstat(quote(ppm(X ~ x)))
  fewer <- X[1:150]
  expect_parity(Kinhom(X, fit))
  expect_parity(Kinhom(X, fit, update = FALSE, leaveoneout = FALSE))
  expect_parity(Kinhom(fewer, fit))
  expect_close(k_with(fewer, fit, update = FALSE), k_with(fewer, predict(fit, locations = fewer)))
  clustered <- in_spatstat(quote(kppm(X ~ x)))
  expect_parity(Kinhom(X, clustered, update = FALSE))
})

test_that("a spatial logistic regression is refitted to the pattern", {
  X <- scatter(200)
  fewer <- X[1:100]
  expected <- k_with(fewer, predict(spatstat.model::slrm(fewer ~ x), type = "intensity"))
  expect_close(k_with(fewer, spatstat.model::slrm(X ~ x)), expected)
})

test_that("an image serves points just outside its pixels, and warns about those further out", {
  X <- scatter(500, letter)
  expect_close(expect_silent(k_with(X, as.im(135, letter))), k_with(X, 135))
  expect_warning(k_with(X, as.im(135, erosion(letter, 0.15))), "no value near")
})

test_that("bad intensities are refused", {
  X <- scatter(10)
  for (lambda in list(-1, c(0, 1:9), c(NA, 1:9), Inf, 1:3, "a", function(x, y) -x, as.im(-1, oblong))) {
    expect_refusal(Kinhom(X, lambda), "lambda")
    expect_refusal(pcfinhom(X, lambda), "lambda")
  }
  expect_refusal(Kinhom(X, reciplambda = -1), "reciplambda")
  expect_refusal(Kinhom(X, sigma = -1), "sigma")
  expect_refusal(Kinhom(X, sigma = 1e-6), "sigma", "isolated")
  expect_refusal(Kinhom(X, varcov = matrix(1, 2, 2)), "varcov", "positive definite")
  expect_refusal(Kinhom(X, sigma = 1, varcov = diag(2)), "varcov", "together")
})

test_that("a point on the edge of a pixel has the intensity that the image gives it", {
  Z <- im(matrix(1:16, 4), xrange = c(0, 4), yrange = c(0, 4))
  X <- ppp(c(1, 2, 3, 0.5, 0.5, 0.5), c(0.5, 0.5, 0.5, 1, 2, 3), square(4))
  by_values <- quietly(Kinhom(X, Z[X], r = 0:2 * 0.75))
  expect_close(quietly(Kinhom(X, Z, r = 0:2 * 0.75))$iso, by_values$iso)
})
