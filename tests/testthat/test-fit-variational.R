test_that("smooth potentials are recovered, with intervals that cover", {
  skip_unless_long()
  withr::local_seed(1)
  for (model in gibbs_models[c("sftcr", "lennard", "diggra")]) {
    patterns <- rmh(model_in(model, square(4.5)), expand = 1, periodic = TRUE, nsim = 60, nrep = 1e5, p = 0.1)
    fit <- function(X) ppm(X ~ 1, model$interaction, method = "variational", rbord = 0.15, nd = 150)
    expect_calibrated_fits(patterns, fit, c(log(beta_of(model)), model$coefficients), 0.5)
  }
})

test_that("so is a potential with a trend, in a polygon", {
  model <- model_in(gibbs_models$penttinen, scalardilate(islands, 8), trend = function(x, y) exp(-x / 16))
  fit <- ppm(withr::with_seed(1, rPerfect(model)) ~ x, Penttinen(0.04), method = "variational")
  errors <- sqrt(diag(vcov(fit)))
  expect_lt(max(abs(coef(fit) - c(log(200), -1 / 16, log(0.2))) / errors), 3)
  expect_lt(errors[[3]], 0.15)
})

test_that("the estimate does not depend on units, place or order", {
  estimate <- function(X) coef(ppm(X ~ 1, Softcore(0.5), method = "variational", correction = "none", nd = 64))
  expect_equal(estimate(moved(cells, 100)) + c(log(1e4), 0), estimate(cells), tolerance = 1e-5)
})

test_that("a potential with a jump is refused", {
  expect_refusal(ppm(cells ~ 1, Strauss(0.1), method = "variational"), "method", "without jumps")
  expect_refusal(ppm(cells ~ x, method = "variational"), "method", "pair potential")
  expect_refusal(ppm(cells ~ 1, Penttinen(0.1), method = "variational", correction = "translate"), "correction")
})

test_that("so is a pattern with no pair in range", {
  expect_refusal(ppm(cells ~ 1, Penttinen(0.01), method = "variational"), "interaction", "too few pairs")
})
