test_that("random weights give the moments of a shot-noise process", {
  set.seed(1)
  g <- function(ratio) function(r) 1 + ratio * sibling_density("Thomas", 0.04)(r) / 30
  expect_moments(rShotNoise(30, 0.04, function(n) rexp(n, 0.5), nsim = 6000), 60, g(2))
  expect_moments(rShotNoise(30, 0.04, c(0, 1, 5), nsim = 5000), 60, g(26 / 12))
})

test_that("the shot-noise G process is right on both sides of alpha = 0", {
  set.seed(2)
  for (alpha in c(-2, 0, 0.5, 0.97)) {
    tau <- (1 - alpha) / 2
    beta <- 60 / tau^(alpha - 1)
    g <- function(r) 1 + (1 - alpha) * sibling_density("Thomas", 0.05)(r) / (beta * tau^alpha)
    if (alpha < 0.9) {
      expect_moments(rShotNoiseG(beta, alpha, tau, 0.05, nsim = 6000), 60, g)
    } else {
      expect_mean(counts_of(rShotNoiseG(beta, alpha, tau, 0.05, "cauchy", box3(), nsim = 500)), 60)
    }
  }
})

test_that("the chance of no point matches the Laplace transform", {
  set.seed(3)
  # With tiny clusters, the count is a mixed Poisson one whose mean has a generalised gamma law.
  empty <- counts_of(rShotNoiseG(1, 0.7, 0.5, 1e-6, nsim = 3e4)) == 0
  expect_mean(empty, exp(-(1.5^0.7 - 0.5^0.7) / 0.7))
})

test_that("weights are saved, and bad ones are refused", {
  X <- withr::with_seed(1, rShotNoise(50, 0.02, c(2, 9), "ball", saveparents = TRUE))
  expect_setequal(attr(X, "parents")$weight, c(2, 9))
  expect_refusal(rShotNoise(10, 0.1, function(n) -runif(n)), "weights", "non-negative")
  expect_refusal(rShotNoise(10, 0.1, function(n) 1), "weights")
  expect_refusal(rShotNoise(10, 0.1, 1, "square"), "kernel")
  expect_refusal(rShotNoiseG(1, 1, 1, 0.1), "alpha")
  expect_refusal(rShotNoiseG(1, 0, 0, 0.1), "tau")
  withr::local_options(stipple.size.limit = 1e4)
  withr::local_seed(1)
  expect_refusal(for (k in 1:200) rShotNoiseG(0.3, 0, 1e-4, 0.01), "options(stipple.size.limit)")
})
