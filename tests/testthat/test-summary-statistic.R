test_that("spatstat's cap on edge weights is honoured", {
  previous <- spatstat.options(maxedgewt = 1.5)
  withr::defer(spatstat.options(previous))
  X <- ppp(c(0, 0.9), c(0, 0))
  expect_equal(Kest(X, r = c(0, 0.95), correction = c("periodic", "translate"))$trans, c(0, 1.5))
  X <- ppp(c(0, 0.2), c(0, 0))
  expect_equal(Kest(X, r = c(0, 0.2), correction = "isotropic")$iso, c(0, 1.5))
})

test_that("a table carries a statistic only if that suits other patterns", {
  X <- scatter(40)
  expect_identical(statistic_of(estimator("Lest")(X))$corrections, "isotropic")
  expect_null(statistic_of(estimator("Kinhom")(X, lambda = rep(20, 40))))
  expect_null(statistic_of(estimator("pcf")(X, bw = function(X) 0.1, zerocor = "none")))
})
