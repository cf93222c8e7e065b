test_that("an estimate stays where the process exists, and says when it is on the edge", {
  for (method in c("mincon", "palm", "mle")) {
    fit <- expect_bad_fit(dppm(cells ~ x, dppGauss, method = method), "edge of the region")
    expect_true(valid(fit$fitted))
    expect_equal(parameters(fit)$alpha, 1 / sqrt(pi * max(predict(fit))), tolerance = 0.002)
    expect_s3_class(simulate(fit), "ppp")
  }
  expect_true(is.na(vcov(fit)["alpha", "alpha"]))
  expect_false(anyNA(vcov(fit)[1:2, 1:2]))
  expect_bad_fit(dppm(redwood ~ 1, dppGauss), "no repulsion")
  expect_bad_fit(dppm(unmark(hamster) ~ 1, dppMatern, method = "mle"), "end of its range")
})

test_that("duplicated points are named in a likelihood fit", {
  X <- unmark(hamster)[c(1:303, 7, 20)]
  for (method in c("mle", "palm", "clik2")) {
    expect_refusal(dppm(X ~ 1, dppGauss, method = method), "formula", "duplicated.*7 and 304, 20 and 305")
  }
  expect_s3_class(dppm(X ~ 1, dppGauss), "dppm")
})

test_that("the trend's intervals allow for the repulsion", {
  skip_unless_long()
  withr::local_seed(1)
  model <- dppGauss(lambda = as.im(function(x, y) 100 * exp(-x / 2), square(1)), alpha = 0.055, d = 2)
  fit <- function(X) quietly(dppm(X ~ x, dppGauss))
  expect_calibrated_fits(simulate(model, 200, correction = "border"), fit, c(log(100), -0.5))
})

test_that("a fit does not depend on units, place, order or threads", {
  X <- unmark(hamster)
  for (method in c("mincon", "mle")) {
    alpha <- function(X) parameters(dppm(X ~ 1, dppCauchy(nu = 2), method = method))$alpha
    expect_equal(alpha(moved(X, 1000)), 1000 * alpha(X), tolerance = 1e-4)
    expect_same_on_any_threads(alpha(X))
  }
})
