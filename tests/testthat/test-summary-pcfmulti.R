test_that("pair correlations between types match their definition", {
  r <- seq(0, 0.25, length.out = 26)
  pairs <- all_pairs(typed, "isotropic")
  smoothed <- function(own, other) {
    heights <- function(r) unit_kernels$epanechnikov((pairs$distances - r) / 0.03) / 0.03
    vapply(r, function(r) sum(heights(r) * pairs$weights * outer(own, other)), 0) / (2 * pi * r)
  }
  is_of <- function(type) marks(typed) == type
  estimate <- function(fun, ...) fun(typed, ..., r = r, h = 0.03, zerocor = "none")$iso
  expect_close(estimate(pcfcross, "a", "c"), 2 * smoothed(is_of("a"), is_of("c")) / (40 * 60), 3e-4)
  expect_close(estimate(pcfdot, "a"), 2 * smoothed(is_of("a"), rep(1, 150)) / (40 * 149), 3e-4)
  third <- function(x, y) slope(x, y) / 3
  reciprocals <- 1 / third(typed$x)
  expected <- smoothed(is_of("a") * reciprocals, is_of("c") * reciprocals) / 2
  expect_close(estimate(pcfcross.inhom, "a", "c", third, third), expected, 3e-4)
})

test_that("the default bandwidth is that of the neighbours, and one type has its own pcf", {
  own <- pcf(split(typed)$c, zerocor = "best")
  expect_identical(attr(pcfcross(typed, "a", "c"), "bw"), attr(own, "bw"))
  expect_close(pcfcross(typed, "c", "c")$iso, own$iso)
})

test_that("envelopes run in the engine", {
  for (fun in list(pcfcross, pcfdot, pcfcross.inhom, pcfdot.inhom)) expect_engine_route(typed, fun)
})
