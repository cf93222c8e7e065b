# The composite log-likelihoods of a stationary Thomas model in the unit square, pair by pair.
exact_likelihood <- function(X, method, reach, weight = function(r) 1) {
  d <- c(distances_in(X))
  d <- d[d <= reach]
  r <- (1:400 - 0.5) / 400 * reach
  inside <- function(t) sum(1 / edge.Ripley(X, rep(t, X$n)))
  visible <- if (method == "palm") X$n * vapply(r, inside, 0) else 1 - 4 * r / pi + r^2 / pi
  shells <- 2 * pi * r * reach / 400 * weight(r) * visible
  function(par) {
    g <- function(r) 1 + sibling_density("Thomas", par[2])(r) / par[1]
    expected <- sum(shells * g(r))
    if (method == "palm") 2 * sum(weight(d) * log(X$n * g(d))) - expected else 2 * sum(weight(d) * log(g(d) / expected))
  }
}

test_that("both likelihoods match their definitions", {
  X <- withr::with_seed(1, spatstat.random::rThomas(40, 0.02, 6))
  fading <- function(r) exp(-10 * r)
  for (method in c("palm", "clik2")) {
    cases <- list(
      list(kppm(X ~ 1, method = method), exact_likelihood(X, method, 0.125)),
      list(kppm(X ~ 1, method = method, rmax = 0.2, weightfun = fading), exact_likelihood(X, method, 0.2, fading))
    )
    for (case in cases) {
      best <- optim(log(c(40, 0.02)), function(par) -case[[2]](exp(par)), control = list(reltol = 1e-13))
      expect_close(case[[1]]$clustpar / exp(best$par), c(1, 1), 2e-3)
      expect_close(c(logLik(case[[1]])), -best$value, 1e-4)
    }
  }
})

# spatstat's integrals come from coarser pixels.
test_that("they agree with spatstat", {
  skip_if_not(is_recent_spatstat, "older versions weight the pairs differently")
  expect_same_clusters(kppm(redwood ~ 1, method = "palm"), 0.03)
  expect_same_clusters(kppm(redwood ~ x, "Cauchy", method = "palm"), 0.03)
  expect_same_clusters(kppm(redwood ~ 1, method = "clik2", weightfun = "taper"), 0.03)
})

test_that("with a trend in a polygon, they recover the parameters", {
  set.seed(2)
  patterns <- rThomas(150, 0.015, function(x, y) exp(x / 2), win = letter, nsim = 20)
  for (method in c("palm", "clik2")) {
    estimates <- vapply(patterns, function(X) kppm(X ~ x, method = method, rmax = 0.2)$clustpar, numeric(2))
    expect_close(rowMeans(estimates) / c(150, 0.015), c(1, 1), 0.05)
  }
})

test_that("bad weights are refused", {
  expect_refusal(kppm(redwood ~ 1, method = "palm", weightfun = function(d) -d), "weightfun")
  expect_refusal(kppm(redwood ~ 1, method = "clik2", rmax = 1e-4), "rmax", "no pair")
})
