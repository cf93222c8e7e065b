test_that("bandwidths follow their rules", {
  X <- scatter(200)
  bandwidth <- function(...) attr(pcf(X, ...), "bw")
  expect_equal(bandwidth(), 0.15 / sqrt(5 * 100))
  expect_equal(bandwidth(stoyan = 0.3, adjust = 2, kernel = "rectangular"), 0.6 / sqrt(3 * 100))
  expect_equal(bandwidth(bw = "fiksel"), 0.01)
  expect_equal(bandwidth(bw = "fiksel", bw.args = list(extrapolate = TRUE)), 0.01 * 0.5^0.2)
  expect_equal(bandwidth(h = 0.1), 0.1 / sqrt(5))
  expect_equal(bandwidth(bw = function(X, share) share / npoints(X), bw.args = list(share = 4)), 0.02)
})

test_that("the bandwidth is converted to the scale of areas", {
  X <- scatter(100)
  converted <- pcf(X, bw = 0.02, divisor = "a")
  expect_equal(attr(converted, "bw.used"), pi * 0.06^2)
  expect_equal(converted$iso, pcf(X, bw = pi * 0.06^2, divisor = "a", convert.bw = FALSE)$iso)
})

test_that("extreme bandwidths need no extreme memory", {
  X <- scatter(100)
  expect_true(all(pcf(X, bw = 1e-12, r = c(0, 0.1, 0.2))$iso[-1] == 0))
  expect_true(all(is.finite(pcf(X, bw = 1e6)$iso[-1])))
})

test_that("bad smoothing settings are refused", {
  X <- scatter(10)
  bad <- list(
    kernel = "square", bw = -1, bw = "best", h = 0, stoyan = NA, adjust = 0, divisor = "x", zerocor = "x",
    tau = -1, fast = NA, bw.args = 1
  )
  for (k in seq_along(bad)) {
    expect_refusal(do.call(pcf, c(list(X), bad[k])), names(bad)[k])
  }
  expect_refusal(pcf(X, bw = 1, h = 1), "h", "together")
  expect_refusal(pcf(X, divisor = "t", gref = function(r) -r), "gref")
  expect_warning(pcf(X, gref = function(r) 1 + r), "no effect")
})
