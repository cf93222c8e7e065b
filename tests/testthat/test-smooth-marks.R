test_that("smoothed marks are kernel-weighted means, however far from the points", {
  X <- measured[measured$x < 1]
  weights <- X$y
  mean_at <- function(places, sigma) {
    kernel_sum(X, places, diag(sigma^2, 2), weights * marks(X)) / kernel_sum(X, places, diag(sigma^2, 2), weights)
  }
  pixels <- rasterxy.mask(as.mask(oblong, dimyx = 40))
  for (sigma in c(0.06, 0.3)) {
    expect_close(Smooth(X, sigma, weights = weights, dimyx = 40)$v, mean_at(pixels, sigma), 1e-4)
    expect_close(Smooth(X, sigma, weights = weights, at = "points", leaveoneout = FALSE), mean_at(X, sigma), 1e-7)
  }
})

test_that("several columns, the default bandwidth and standard errors match spatstat", {
  X <- setmarks(measured, data.frame(u = marks(measured), v = measured$y))
  expect_equal(Smooth(X, 0.1, at = "points"), in_spatstat(quote(Smooth(X, 0.1, at = "points"))), ignore_attr = TRUE)
  expect_named(Smooth(X, 0.1), c("u", "v"))
  longleaf <- spatstat.data::longleaf
  expect_close(attr(bw.smoothppp(longleaf), "cv")[-1], attr(in_spatstat(quote(bw.smoothppp(longleaf))), "cv")[-1], 1e-3)
  expect_identical(attr(Smooth(longleaf), "sigma"), as.numeric(bw.smoothppp(longleaf)))
  skip_if_not(is_recent_spatstat, "needs spatstat 3.8")
  for (loctype in c("random", "fixed")) {
    code <- quote(Smooth(measured, 0.1, at = "points", se = TRUE, edge = FALSE, loctype = loctype))
    expect_close(eval(code), in_spatstat(code), 1e-6)
  }
})

test_that("the standard error matches the spread of estimates at a corner", {
  skip_unless_long()
  withr::local_seed(1)
  corner <- function(X) {
    both <- Smooth(setmarks(X, rnorm(npoints(X), 5)), 0.3, se = TRUE, dimyx = 4)
    c(both$estimate$v[1, 1], both$SE$v[1, 1])
  }
  found <- vapply(rpoispp(600, nsim = 2500), corner, numeric(2))
  expect_close(sd(found[1, ]), sqrt(mean(found[2, ]^2)), 0.04)
})

test_that("a tiny bandwidth gives the nearest mark, and a constant or missing column spoils no other", {
  nearest <- expect_one_warning(Smooth(measured, 1e-6, at = "points"), "nearest point's value")
  expect_identical(as.vector(nearest), marks(measured)[nnwhich(measured)])
  expect_false(anyNA(expect_one_warning(Smooth(measured, 0.02, kernel = "disc"), "nearest point's value")$v))
  X <- setmarks(measured, data.frame(u = marks(measured), same = 0.1, gap = c(NA, 2:120)))
  found <- expect_one_warning(Smooth(X, 0.1, at = "points"), "marks in \"gap\"")
  expect_close(found$u, Smooth(measured, 0.1, at = "points"))
  expect_identical(unique(found$same), 0.1)
  expect_true(all(is.na(found$gap)))
  expect_refusal(Smooth(observed, 0.1), "X", "no marks")
  expect_hand_over(Smooth(measured, 0.1, weights = expression(x - 1)))
})

test_that("an outlying mark does no harm far from itself, wherever it comes in the order", {
  X <- setmarks(measured, replace(marks(measured), 1, 1e8))
  far <- crossdist(X, X[1]) > 0.8
  errors <- function(X) Smooth(X, 0.07, at = "points", se = TRUE)[, "SE"]
  expect_close(errors(X)[far], errors(measured)[far], 1e-6)
  expect_close(rev(errors(X[120:1]))[far], errors(measured)[far], 1e-6)
  expect_refusal(Smooth(X, 0.1, weights = 0), "weights", "all be zero")
})

test_that("a pattern of one point, or none, needs no bandwidth", {
  expect_true(all(is.na(Smooth(measured[FALSE])$v)))
  expect_equal(range(quietly(Smooth(measured[1]))), rep(measured$marks[1], 2))
})
