# The number of points less that of components, which are the zero eigenvalues of the graph's Laplacian.
link_rank <- function(X, r) {
  close <- closeness(X, r)
  sum(eigen(diag(rowSums(close)) - close, symmetric = TRUE, only.values = TRUE)$values > 1e-8)
}

test_that("the connected component conditional intensity is the ratio of its densities", {
  for (r in c(60, 110)) {
    expect_density_ratios(Concom(r), 0.7, function(X) 0.7 * link_rank(X, r))
  }
  expect_sound_simulations(Concom(50), 2e-4, 0.5)
})

test_that("it has spatstat's fit", {
  # In later versions, `Concom()` takes the pattern that `connected()` gives for its labels.
  skip_if(is.ppp(connected(cells, 0.1, internal = TRUE)), "spatstat's Concom() miscounts the components")
  expect_same_gibbs(ppm(redwood ~ x, Concom(0.07), rbord = 0.07), variance = FALSE)
})

test_that("its variance counts the distant pairs that together cut a ring", {
  ring <- list(x = 0.5 + 0.3 * cospi(1:14 / 7), y = 0.5 + 0.3 * sinpi(1:14 / 7))
  X <- superimpose(scatter(20, square(1)), ring, W = square(1))
  n <- npoints(X)
  fit <- quietly(ppm(X ~ 1, Concom(0.14), correction = "none"))
  without <- outer(1:n, 1:n, Vectorize(function(i, j) link_rank(X[-unique(c(i, j))], 0.14)))
  own <- cbind(1, link_rank(X, 0.14) - diag(without))
  pairs <- which(diag(n) == 0, arr.ind = TRUE)
  apart <- lapply(2:1, function(other) cbind(1, diag(without)[pairs[, other]] - without[pairs]))
  shares <- own[pairs[, 1], ] - apart[[1]]
  expect_gt(sum(shares[, 2] != 0 & pairdist(X)[pairs] > 0.3), 0)
  variance <- crossprod(own) + crossprod(apart[[1]] * expm1(-c(shares %*% coef(fit))), apart[[2]]) + crossprod(shares)
  inverse <- solve(crossprod(own))
  expect_equal(vcov(fit), inverse %*% variance %*% inverse, tolerance = 1e-6, ignore_attr = TRUE)
})

test_that("the likelihood and the logistic method find its coefficient", {
  skip_unless_long()
  fit <- quietly(ppm(scatter(100, square(1.5)) ~ 1, Concom(0.05), correction = "none"))
  X <- withr::with_seed(1, simulate(fit, new.coef = c(log(80), 0.6), expand = 1, drop = TRUE))
  expect_recovered(X, Concom(0.05), c(log(80), 0.6), c("logi", "tf"), correction = "none")
  expect_recovered(X, Concom(0.05), c(log(80), 0.6), "mle", likelihood = "free")
})

test_that("its range is infinite, and it has no perfect sampler", {
  expect_refusal(ppm(redwood ~ 1, Concom(0.05)), "rbord", "infinite")
  fit <- ppm(redwood ~ 1, Concom(0.05), rbord = 0.05)
  expect_identical(reach(fit), Inf)
  expect_refusal(rPerfect(fit), "model", "no perfect simulation")
})
