test_that("separate clusters have the estimates and errors of their complete data", {
  withr::local_seed(1)
  centres <- gridcentres(square(1), 5, 5)
  family <- rep(1:25, rpois(25, 12))
  steps <- matrix(rnorm(2 * length(family), 0, 0.01), ncol = 2)
  X <- ppp(centres$x[family] + steps[, 1], centres$y[family] + steps[, 2])
  fit <- kppm(X ~ 1, method = "mle", nsim = 2000)
  spread <- sqrt(sum((steps - apply(steps, 2, ave, family))^2) / (2 * (X$n - 25)))
  expect_equal(coef(fit)[["scale"]], spread, tolerance = 0.005)
  # Centres just outside the window would have shown too.
  expect_equal(coef(fit)[["kappa"]], 25 / (1 + 2 * 1.6 * spread)^2, tolerance = 0.03)
  expect_equal(fit$mu, X$n / 25, tolerance = 0.015)
  expect_close(sqrt(diag(vcov(fit)))[2:3] / coef(fit)[2:3], c(0.2, 0.5 / sqrt(X$n - 25)), 0.1)
  expect_named(coef(summary(fit))[7], "MC.S.E.")
  expect_refusal(AIC(fit), "object", "without finding its value")
})

test_that("a log-Gaussian likelihood is calibrated, with covariates far finer than its field", {
  skip_unless_long()
  withr::local_seed(1)
  scores <- in_awkward_windows(150, function(window) {
    fit <- quietly(kppm(awkward_formula(awkward_pattern("LGCP", window)), "LGCP", method = "mle", dimyx = 24))
    field <- coef(fit)[c("var", "scale")]
    c(scores_of(fit, awkward_truth), log(field / c(0.6, 50)) * field / sqrt(diag(vcov(fit)))[names(field)])
  })
  expect_standard_scores(scores)
})

test_that("the verbs of a cluster fit work", {
  withr::local_seed(1)
  fit <- kppm(redwood ~ x, "LGCP", method = "mle", dimyx = 24)
  constant <- update(fit, ~1)
  expect_equal(2 * c(logLik(fit) - logLik(constant)), anova(fit)$Chisq, tolerance = 0.1)
  expect_lt(AIC(constant), AIC(ppm(redwood ~ 1)) - 20)
  expect_equal(predict(constant)$v[1], exp(coef(constant)[[1]]))
  expect_s3_class(simulate(fit, drop = TRUE), "ppp")
  expect_equal(update(constant, method = "mincon")$clustpar, kppm(redwood ~ 1, "LGCP")$clustpar)
})

test_that("what has no likelihood or no maximum says so", {
  expect_refusal(kppm(redwood ~ 1, "Cauchy", method = "mle"), "clusters")
  expect_refusal(kppm(redwood ~ 1, method = "mle", rmax = 0.1), "rmax", "no part")
  expect_refusal(kppm(redwood ~ 1, method = "mle", penalised = TRUE), "method", "spatstat lacks")
  expect_match(fit_problems(quietly(kppm(cells ~ 1, "LGCP", method = "mle"))), "no clear maximum", all = FALSE)
})
