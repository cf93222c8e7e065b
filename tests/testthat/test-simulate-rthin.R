test_that("points are kept with their probabilities", {
  set.seed(1)
  half <- function(x, y, by) x / by
  for (P in list(observed$x / 2, function(x, y) half(x, y, 2), as.im(half, oblong, by = 2, dimyx = 256))) {
    expect_mean(counts_of(rthin(observed, P, nsim = 200)), sum(observed$x / 2))
  }
  expect_mean(counts_of(rthin(solid, function(x, y, z, by) x / by, by = 2, nsim = 100)), sum(coords(solid)$x / 2))
})

test_that("marks and parents stay with their points", {
  expect_identical(rthin(typed, marks(typed) == "b"), typed[marks(typed) == "b"])
  X <- withr::with_seed(1, rThomas(10, 0.1, 5, saveparents = TRUE))
  expect_identical(attr(rthin(X, X$x < 0.5), "parentid"), attr(X, "parentid")[X$x < 0.5])
})

test_that("bad probabilities are refused, and other classes go to spatstat", {
  expect_refusal(rthin(observed, 1.1), "P", "probability")
  expect_refusal(rthin(observed, gappy / 2), "P", "probability")
  expect_refusal(rthin(observed, c(0.1, 0.2)), "P")
  expect_s3_class(rthin(edges(letter), 0.5), "psp")
})
