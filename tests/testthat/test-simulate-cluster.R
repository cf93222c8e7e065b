test_that("each kernel gives its intensity and pair correlation", {
  set.seed(1)
  g <- function(...) function(r) 1 + sibling_density(...)(r) / 20
  expect_moments(rThomas(20, 0.03, 4, nsim = 3000), 80, g("Thomas", 0.03))
  expect_moments(rThomas(20, 0.08, 4, nsim = 3000), 80, g("Thomas", 0.08))
  expect_moments(rMatClust(20, 0.08, 4, nsim = 3000), 80, g("MatClust", 0.08))
  expect_moments(rCauchy(20, 0.03, 4, nsim = 3000), 80, g("Cauchy", 0.03))
  expect_moments(rVarGamma(20, 0.04, 4, nsim = 3000), 80, g("VarGamma", 0.04, -0.25))
  expect_moments(rVarGamma(20, 0.02, 4, nu.pcf = 3, nsim = 3000), 80, g("VarGamma", 0.02, 1))
})

test_that("clusters wider than the window have no edge bias", {
  skip_unless_long()
  set.seed(2)
  g <- function(kappa, ...) function(r) 1 + sibling_density(...)(r) / kappa
  expect_moments(rThomas(0.2, 1.5, 200, nsim = 8000), 40, g(0.2, "Thomas", 1.5), c(0.3, 1))
  expect_moments(rCauchy(0.2, 1, 200, nsim = 9000), 40, g(0.2, "Cauchy", 1), c(0.3, 1))
  expect_moments(rMatClust(0.2, 3, 200, nsim = 8000), 40, g(0.2, "MatClust", 3), c(0.3, 1))
})

test_that("a box has clusters too", {
  skip_unless_long()
  set.seed(3)
  thomas <- function(r) 1 + exp(-r^2 / (4 * 0.05^2)) / (20 * (4 * pi * 0.05^2)^1.5)
  expect_moments(rThomas(20, 0.05, 4, win = box3(), nsim = 2000), 80, thomas, c(0.1, 0.2))
  ball <- function(r) 1 + (1 - 3 * r / 0.4 + (r / 0.1)^3 / 16) / (20 * 4 / 3 * pi * 0.1^3)
  expect_moments(rMatClust(20, 0.1, 4, win = box3(), nsim = 2000), 80, ball, c(0.1, 0.2))
  expect_s3_class(rCauchy(20, 0.1, function(x, y, z) 4 * y, win = block), "pp3")
})

test_that("polygons and masks are filled evenly, wherever they are", {
  set.seed(4)
  for (window in list(islands, letter_mask, shift(letter, c(512000, 6210000)))) {
    patterns <- rCauchy(30, 0.05, 3, win = window, nsim = 300)
    expect_identical(Window(patterns[[1]]), window)
    expect_equal(counts_in(patterns, window), counts_of(patterns))
    expect_mean(counts_of(patterns), 90 * area(window))
    expect_mean(counts_of(rThomas(30, 0.01, 3, win = window, nsim = 300)), 90 * area(window))
  }
})

test_that("a varying mu thins the offspring, and a varying kappa the parents", {
  set.seed(5)
  left <- owin(c(0, 0.5), c(0, 1))
  ramp <- function(x, y) 8 * x
  expect_mean(counts_in(rThomas(100, 0.1, ramp, nsim = 500), left), 100)
  expect_mean(counts_in(rThomas(100, 0.1, as.im(ramp, square(1)), nsim = 500), left), 100)
  right_half <- function(x, y) 400 * (x > 0.5)
  spilt <- 400 * 5 * integrate(function(x) pnorm(x, 0.5, 0.1), 0, 0.5)$value
  expect_mean(counts_in(rThomas(right_half, 0.1, 5, nsim = 400), left), spilt)
  expect_mean(counts_in(rThomas(as.im(right_half, square(c(-1, 2)), dimyx = 60), 0.1, 5, nsim = 400), left), spilt)
  expect_warning(rThomas(10, 0.1, ramp, mumax = 1), "raised")
  expect_warning(rThomas(10, 0.1, as.im(5, left)), "no value in 50% of the window")
})

test_that("patterns do not depend on the threads", {
  expect_same_on_any_threads(rThomas(2e4, 0.002, 3, saveparents = TRUE))
  expect_same_on_any_threads(rCauchy(2e4, 0.002, 3, nsim = 2))
})

test_that("empty processes, old names and bad input are handled", {
  expect_equal(counts_of(list(rThomas(0, 1, 1, saveparents = TRUE), rCauchy(5, 1, 0))), c(0, 0))
  expect_identical(withr::with_seed(1, rThomas(9, mu = 4, sigma = 0.1)), withr::with_seed(1, rThomas(9, 0.1, 4)))
  expect_refusal(rThomas(-1, 0.1, 4), "kappa")
  expect_refusal(rThomas(10, 0, 4), "scale")
  expect_refusal(rMatClust(10, 0.1, NA), "mu")
  expect_refusal(rCauchy(1e6, 0.1, 1e6), "kappa", "limit")
  expect_hand_over(rThomas(10, 0.1, 4, saveLambda = TRUE))
  expect_hand_over(rCauchy(10, 0.1, 4, algorithm = "naive"))
})

test_that("pixels without a value get no points, but the rim of a polygon does", {
  set.seed(6)
  stripes <- as.im(5, square(1), dimyx = 8)
  stripes$v[, c(2, 4, 6, 8)] <- NA
  expect_mean(counts_of(expect_one_warning(rThomas(200, 0.02, stripes, nsim = 100), "50%")), 500)
  expect_mean(counts_of(expect_one_warning(rThomas(40 * stripes, 1e-4, 5, nsim = 150), "50%")), 500)
  coarse <- as.im(5, letter, dimyx = 24)
  expect_mean(counts_of(expect_silent(rThomas(100, 0.02, coarse, letter, 50))), 500 * area(letter))
  expect_refusal(rCauchy(function(x, y) 100 * (1 + x^2), 0.05, 5), "kappa", "must be bounded")
})
