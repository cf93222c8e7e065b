test_that("default distances are spatstat's", {
  for (X in list(scatter(50), scatter(50, letter), scatter(50, letter_mask), scatter(20000))) {
    expect_equal(Kest(X, correction = "none")$r, spatstat.explore::Kest(X, correction = "none")$r)
  }
})

test_that("rmax is honoured by every function", {
  X <- scatter(50)
  for (fun in list(Kest, Lest, Kinhom, Linhom, pcf, pcfinhom)) {
    expect_equal(max(fun(X, rmax = 0.123)$r), 0.123)
  }
})

test_that("breaks give the distances after the first", {
  X <- scatter(50)
  expect_identical(Kest(X, breaks = c(-1, 0, 0.1, 0.3))$iso, Kest(X, r = c(0, 0.1, 0.3))$iso)
  expect_refusal(Kest(X, breaks = 0:3), "breaks", "negative")
  expect_refusal(Kest(X, breaks = -1:3, r = 0:3), "breaks", "together")
})

test_that("bad distances are refused", {
  X <- scatter(10)
  for (r in list(0, "a", c(0.1, 0.2), c(0, NA), c(0, Inf), c(0, 0.2, 0.1), c(0, 0, 0.1), c(-1, 0, 1))) {
    expect_refusal(Kest(X, r = r), "r")
    expect_refusal(pcf(X, r = r), "r")
  }
  for (rmax in list(0, -1, NA, NaN, "a", 1:2, 1e300)) {
    expect_refusal(Kest(X, rmax = rmax), "rmax")
  }
  expect_refusal(Kest(scatter(10, letter_mask), rmax = 1e9), "rmax", "limit")
})
