correlations <- list(
  list(model = "exponential", rho = function(t) exp(-t)),
  list(model = "gauss", rho = function(t) exp(-t^2)),
  list(model = "stable", param = list(alpha = 1.5), rho = function(t) exp(-t^1.5)),
  list(model = "gencauchy", param = list(alpha = 1.2, beta = 3), rho = function(t) (1 + t^1.2)^-2.5),
  list(model = "matern", param = list(nu = 1.5), rho = function(t) (1 + sqrt(3) * t) * exp(-sqrt(3) * t)),
  list(model = "sinc", rho = function(t) sin(t) / t)
)

test_that("every covariance gives its intensity and pair correlation", {
  set.seed(1)
  for (case in correlations) {
    patterns <- rLGCP(
      case$model, log(80) - 0.35, case$param, var = 0.7, scale = 0.06, dimyx = c(64, 80), nsim = 3400,
      saveLambda = FALSE
    )
    expect_moments(patterns, 80, function(r) exp(0.7 * case$rho(r / 0.06)), c(0.06, 0.15))
  }
})

test_that("fields of long range keep their variogram", {
  skip_unless_long()
  set.seed(2)
  for (case in correlations) {
    patterns <- rLGCP(case$model, -20, case$param, var = 2, scale = 3, win = oblong, dimyx = c(9, 14), nsim = 3000)
    fields <- vapply(patterns, function(X) log(attr(X, "Lambda")$v) + 20, matrix(0, 9, 14))
    expect_close(mean(fields^2), 2, 0.08)
    expect_close(mean((fields[-1, , ] - fields[-9, , ])^2) / 4, 1 - case$rho(1 / 27), 0.08)
    expect_close(mean((fields[, 14, ] - fields[, 1, ])^2) / 4, 1 - case$rho(13 / 21), 0.08)
  }
})

test_that("the chi-squared process has its moments", {
  set.seed(3)
  patterns <- rChisqCox("gauss", 3, var = 25, scale = 0.1, dimyx = 48, nsim = 2000, saveLambda = FALSE)
  expect_moments(patterns, 75, function(r) 1 + 2 / 3 * exp(-2 * (r / 0.1)^2))
})

test_that("a box has a field too", {
  skip_unless_long()
  set.seed(4)
  patterns <- rLGCP(
    "gauss", log(80) - 0.3, var = 0.6, scale = 0.2, win = box3(), dimyx = 20, nsim = 1800, saveLambda = FALSE
  )
  expect_moments(patterns, 80, function(r) exp(0.6 * exp(-(r / 0.2)^2)), c(0.15, 0.3))
  X <- rLGCP("exp", function(x, y, z) x, var = 0, win = block, dimyx = c(2, 3, 4))
  expect_equal(log(attr(X, "Lambda")), array(c(0.25, 0.75, 1.25, 1.75), c(4, 3, 2)))
})

test_that("the mean may vary, and points follow the saved intensity", {
  set.seed(5)
  rising <- function(x, y) 3 + x
  for (mu in list(rising, as.im(rising, Frame(islands), dimyx = 200))) {
    patterns <- rLGCP("exp", mu, var = 0.4, scale = 0.05, win = islands, nsim = 300)
    expect_mean(counts_of(patterns), integral(as.im(function(x, y) exp(3.2 + x), islands, dimyx = 512)))
    expect_equal(counts_in(patterns, islands), counts_of(patterns))
  }
  X <- rLGCP("exp", 10, var = 2, scale = 0.5, win = oblong, dimyx = c(4, 6))
  expect_frequencies(pixellate(X, dimyx = c(4, 6))$v, attr(X, "Lambda")$v)
})

test_that("conditioning gives the posterior law of the intensity", {
  set.seed(6)
  patterns <- rLGCP("exp", 1, var = 1, dimyx = 1, n.cond = 8, nsim = 3000)
  expect_true(all(counts_of(patterns) == 8))
  moment <- function(power) integrate(function(z) exp(power * z) * dnorm(z, 1) * dpois(8, exp(z)), -5, 6)$value
  expect_mean(vapply(patterns, function(X) attr(X, "Lambda")$v[1], 0), moment(1) / moment(0))
  part <- disc(0.3, c(1, 1.5))
  partly <- rLGCP("exp", 4, var = 0, scale = 0.1, win = oblong, dimyx = 7, n.cond = 12, w.cond = part, nsim = 200)
  expect_true(all(counts_in(partly, part) == 12))
  expect_mean(counts_of(partly) - 12, exp(4) * (2 - area(part)))
})

test_that("patterns do not depend on the threads", {
  expect_same_on_any_threads(rLGCP("exp", 5, scale = 0.1, nsim = 3))
})

test_that("bad input is refused, and coarse pixels are reported", {
  expect_refusal(rLGCP("exp", 5, var = -1), "var")
  expect_refusal(rLGCP("exp", "a"), "mu")
  expect_refusal(rLGCP("exp", 50), "mu", "limit")
  expect_refusal(rLGCP("exp", 5, dimyx = 1e5), "dimyx", "limit")
  expect_refusal(rLGCP("sinc", 5, scale = 1e-7, dimyx = 100), "scale", "exactly")
  expect_refusal(rLGCP("exp", 1, var = 0.01, n.cond = 500, dimyx = 4), "n.cond", "unlikely")
  expect_refusal(rChisqCox(df = 0), "df")
  expect_refusal(rChisqCox(mu = 1), "...")
  expect_warning(rLGCP("exp", 3, scale = 0.001), "less than a pixel")
  expect_warning(rLGCP("exp", gappy, win = oblong), "no value in 25%")
})
