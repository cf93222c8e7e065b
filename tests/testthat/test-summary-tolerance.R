set.seed(1)
clustered <- spatstat.random::rThomas(30, 0.02, 1200, win = oblong, saveparents = FALSE)[, drop = TRUE]
clustered <- setmarks(clustered, factor(ifelse(stats::runif(npoints(clustered)) < clustered$x / 2, "a", "b")))
lambda <- function(x, y) 2e4 + 1e4 * x

# Each value is within the tolerance, and some are not exact, or the test would show nothing.
expect_within <- function(fun, X, ..., tolerance = 0.02) {
  exact <- as.matrix(fun(X, ...))[-1, -(1:2)]
  found <- as.matrix(fun(X, ..., tolerance = tolerance))[-1, -(1:2)]
  expect_equal(is.na(found), is.na(exact))
  expect_lt(max(abs(found / exact - 1), na.rm = TRUE), tolerance)
  expect_gt(max(abs(found / exact - 1), na.rm = TRUE), 1e-6)
}

test_that("a tolerance holds on a clustered pattern, under every correction", {
  expect_within(Kest, clustered, correction = c("border", "isotropic", "translate", "none"), rmax = 0.2)
  expect_within(Linhom, clustered, lambda, correction = "translate")
  expect_within(Lest, clustered, correction = "translate")
  expect_within(pcfinhom, clustered, lambda, bw = 0.02, correction = "translate", tolerance = 0.05)
  expect_within(pcf, clustered, bw = 0.02, correction = "translate", tolerance = 0.05)
})

test_that("a tolerance holds between types", {
  expect_within(Lcross, clustered, "a", "b", correction = "none", tolerance = 0.05)
  expect_within(Kdot, clustered, "b", correction = "translate")
  expect_within(Kcross.inhom, clustered, "a", "b", lambda, lambda, correction = "translate", tolerance = 0.05)
  expect_within(pcfcross, clustered, "a", "b", bw = 0.02, correction = "translate", tolerance = 0.05)
  expect_within(
    pcfcross.inhom, clustered, "a", "b", lambda, lambda, bw = 0.02, correction = "translate", tolerance = 0.05
  )
})

test_that("a tolerance gives the same bits always, and small patterns stay exact", {
  expect_same_on_any_threads(Kest(clustered, tolerance = 0.02))
  before <- .Random.seed
  expect_identical(Kest(observed, tolerance = 0.1), Kest(observed))
  expect_identical(.Random.seed, before)
  for (bad in list(0, 0.2, NA, "a", c(0.01, 0.02))) {
    expect_refusal(Kest(observed, tolerance = bad), "tolerance")
  }
})

test_that("a long exact call points to the option", {
  withr::local_options(stipple.progress = 0)
  advised <- with_advice(identity)
  expect_message(advised(0), "tolerance = 1e-3")
  expect_silent(advised(0.5))
})
