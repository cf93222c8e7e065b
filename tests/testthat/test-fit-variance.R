test_that("the variance of a cluster fit agrees with spatstat", {
  fits <- both_fits(kppm(redwood ~ x + y))
  expect_equal(vcov(fits$ours), vcov(fits$theirs), tolerance = 1e-3)
  expect_equal(vcov(fits$ours, fast = TRUE), vcov(fits$theirs, fast = TRUE), tolerance = 2e-3)
  expect_equal(confint(fits$ours), confint(fits$theirs), tolerance = 1e-3)
  expect_equal(vcov(fits$ours, what = "fisher"), solve(vcov(fits$ours)))
  expect_equal(vcov(fits$ours, what = "corr"), cov2cor(vcov(fits$ours)))
})

test_that("clusters far smaller than the tiles multiply the variance by their size", {
  fit <- kppm(withr::with_seed(1, rThomas(500, 2e-4, 6)) ~ 1, statargs = list(rmax = 0.002))
  expect_close(c(vcov(fit)), (1 + fit$mu) / nobs(fit), 0.02)
  few <- kppm(withr::with_seed(1, rMatClust(50, 0.002, 4)) ~ 1, "MatClust")
  expect_close(c(vcov(few)), (1 + few$mu) / nobs(few), 0.02)
})

test_that("the intervals cover", {
  skip_unless_long()
  set.seed(2)
  z_score <- function(X) with(coefficient_table(kppm(X ~ x, rmax = 0.1)), (Estimate[2] - 1) / S.E.[2])
  scores <- vapply(rThomas(150, 0.02, function(x, y) exp(1 + x), nsim = 300), z_score, 0)
  expect_lt(abs(mean(abs(scores) < 1.96) - 0.95), 0.04)
})

test_that("an aliased term has no variance", {
  fit <- suppressWarnings(kppm(redwood ~ x + I(2 * x)))
  expect_equal(vcov(fit)[1:2, 1:2], vcov(kppm(redwood ~ x)), tolerance = 1e-4)
  expect_refusal(vcov(fit, what = "all of it"), "what")
})

test_that("a determinantal variance reads a fine covariate at both points of a pair", {
  withr::local_seed(1)
  window <- awkward_windows$rectangle
  fit <- quietly(dppm(awkward_formula(awkward_pattern("Poisson", window)), dppGauss, nd = 200))
  alpha <- parameters(fit)$alpha
  slopes_at <- function(places) {
    cbind(1, habitat[places] == "wood", habitat[places] == "hedge") * predict(fit, locations = places)
  }
  # One minus the pair correlation is a normal density times its integral.
  first <- scatter(2e5, erosion(window, 5 * alpha))
  second <- list(x = first$x + rnorm(2e5, 0, alpha / 2), y = first$y + rnorm(2e5, 0, alpha / 2))
  excess <- crossprod(slopes_at(first), slopes_at(second)) / 2e5 * area(window) * pi * alpha^2 / 2
  poisson <- vcov(fit$po)
  expect_close(diag(poisson - vcov(fit)), diag(poisson %*% excess %*% poisson), 0.15)
})
