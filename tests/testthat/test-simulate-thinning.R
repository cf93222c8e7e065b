test_that("a bound that is too low is raised, so that no peak is flattened", {
  withr::local_seed(1)
  expect_warning(X <- rpoispp(function(x, y) 1e5 * x, lmax = 5e4), "lmax")
  expect_close(npoints(X), 5e4, 0.02)
  expect_warning(X <- rpoint(5e4, function(x, y) x, fmax = 0.5), "fmax")
  expect_gt(ks.test(X$x^2, "punif")$p.value, 1e-3)
})

test_that("missing values of a function give no points, with one warning", {
  half <- function(x, y) ifelse(x < 0.5, NA, 200)
  expect_warning(X <- rpoispp(half, nsim = 3), "NA in part")
  expect_gte(min(X[[1]]$x), 0.5)
})

test_that("rejection gives up on a density that is zero", {
  nothing <- function(x, y) 0 * x
  expect_refusal(rpoint(5, nothing, giveup = 2), "f", "only 0 of 5")
  expect_identical(npoints(rpoint(5, nothing, giveup = 2, fail.action = "pass")), 0L)
})

test_that("the acceptance rate is reported on request", {
  expect_message(rpoint(10, function(x, y) 1, fmax = 1, verbose = TRUE), "100%")
})
