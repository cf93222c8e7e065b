trended <- withr::with_seed(1, ppmBayes(amacrine ~ marks + x, chains = 2, ndraws = 1000))

test_that("the summaries are those of the draws", {
  draws <- as.matrix(trended)
  expect_identical(dim(draws), c(1000L, 3L))
  expect_equal(summary(trended)$sd, unname(sqrt(diag(vcov(trended)))))
  expect_equal(c(confint(trended, "x", 0.5)), unname(quantile(draws[, "x"], c(0.25, 0.75))))
  expect_refusal(confint(trended, "y"), "parm")
  expect_output(print(trended), "2 chain\\(s\\) of 500 draws")
  withr::local_pdf(NULL)
  expect_silent(plot(trended))
  skip_if_not_installed("posterior")
  expect_equal(c(posterior::as_draws_matrix(posterior::as_draws(trended))), c(draws))
})

test_that("predictions are moments and quantiles of the intensity", {
  place <- list(x = 1.2, y = 0.5, marks = "on")
  values <- exp(as.matrix(trended) %*% c(1, 1, 1.2))
  expect_equal(predict(trended, locations = place), mean(values))
  expect_equal(predict(trended, what = "sd", locations = place), sd(values))
  expect_equal(predict(trended, probs = c(0.1, 0.8), locations = place), quantile(values, c(0.1, 0.8)))
  expect_equal(sum(sapply(predict(trended, dimyx = 32), integral)), 294, tolerance = 0.01)
  expect_refusal(predict(trended, type = "centres"), "type")
  expect_refusal(predict(trended, probs = 2), "probs")
  expect_refusal(predict(trended, se = TRUE), "...", "`se`")
})

test_that("simulations have the spread of the parameters as well as their own", {
  withr::local_seed(1)
  fit <- ppmBayes(cells ~ 1, prior = list(intensity = priorGamma(8, 1)))
  counts <- counts_of(simulate(fit, 1500))
  expect_mean(counts, 25)
  expect_equal(var(counts), 37.5, tolerance = 0.12)
  expect_identical(npoints(simulate(fit, n.cond = 7, drop = TRUE)), 7L)
})

test_that("the redwoods fit their posterior, and not a Poisson one", {
  withr::local_seed(1)
  fit <- quietly(kppmBayes(redwood ~ 1, "ShotNoise", ndraws = 200, thin = 10))
  draws <- as.matrix(fit)
  expect_equal(mean(counts_of(simulate(fit, 200))), mean(draws[, "kappa"] * draws[, "mu"]), tolerance = 0.08)
  expect_gt(attr(envelopeRank(fit, nsim = 99), "p"), 0.05)
  expect_lt(attr(envelopeRank(ppmBayes(redwood ~ 1), nsim = 99), "p"), 0.05)
  expect_s3_class(envelope(fit, Gest, nsim = 5, verbose = FALSE), "envelope")
})

test_that("verbs that need a single fit are refused, and `update()` refits", {
  expect_refusal(AIC(trended), "object", "posterior")
  expect_refusal(residuals(trended), "object", "posterior")
  expect_named(coef(update(trended, . ~ . - x, ndraws = 40)), c("(Intercept)", "markson"))
})
