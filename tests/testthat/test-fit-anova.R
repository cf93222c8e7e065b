test_that("the analysis of deviance agrees with spatstat", {
  large <- both_fits(ppm(bei ~ elev + grad, data = bei.extra))
  small <- both_fits(ppm(bei ~ 1))
  expect_equal(anova(large$ours, test = "Chi"), quietly(anova(large$theirs, test = "Chi")), ignore_attr = "heading")
  expect_equal(
    anova(small$ours, large$ours, test = "LRT"), quietly(anova(small$theirs, large$theirs, test = "LRT")),
    ignore_attr = TRUE
  )
})

test_that("models are compared on the same points", {
  fit <- suppressWarnings(ppm(observed ~ gappy))
  table <- expect_one_warning(anova(ppm(observed ~ 1), fit), "different points")
  expect_equal(table$Deviance, anova(fit)$Deviance)
  finer <- ppm(observed ~ x + y, nd = 64)
  expect_equal(anova(ppm(observed ~ x), finer)$Deviance[2], anova(finer)$Deviance[3])
  expect_refusal(anova(fit, ppm(cells ~ 1)), "...", "same pattern")
})

test_that("cluster models get Wald tests", {
  fit <- kppm(redwood ~ x + y)
  expect_equal(anova(fit)$Chisq, coef(summary(fit))$Zval[2:3]^2)
  slopes <- coef(fit)[2:3]
  expect_equal(anova(kppm(redwood ~ 1), fit)$Chisq[2], c(slopes %*% solve(vcov(fit)[2:3, 2:3], slopes)))
  expect_refusal(anova(kppm(redwood ~ x), kppm(redwood ~ y)), "...", "nested")
})

test_that("score tests agree with spatstat, whether or not the models are nested", {
  fits <- both_fits(ppm(bei ~ elev + grad, data = bei.extra))
  uses <- expression(
    anova(fit, test = "Rao"), anova(update(fit, ~1), fit, update(fit, ~grad), test = "score"),
    anova(update(fit, ~x), fit, test = "Rao")
  )
  # `glm()` takes its weights from the last step but one.
  expect_same_uses(fits, uses, 1e-3, ignore_attr = c("heading", "row.names"))
  logistic <- ppm(cells ~ x, method = "logi")
  expect_hand_over(anova(logistic, test = "Rao"))
  withr::local_options(stipple.fallback = "quiet")
  expect_warning(anova(update(logistic, ~ I(y^2)), logistic, test = "Rao"), class = "stipple_not_nested")
})

test_that("the first term is tested on the scheme, whose weights may not sum to the area", {
  X <- scatter(300, letter)
  fit <- ppm(X ~ x)
  weights <- w.quad(quadscheme(X))
  expect_gt(abs(sum(weights) / area(letter) - 1), 1e-4)
  expected <- 2 * (c(logLik(fit)) - npoints(X) * (log(npoints(X) / sum(weights)) - 1))
  expect_equal(anova(fit)$Deviance[2], expected)
  expect_equal(drop1(fit, test = "Chisq")$LRT[2], expected)
})

test_that("a test of an interaction warns if the quadrature would decide it", {
  X <- withr::with_seed(1, rpoispp(500))
  # Independent points give a `gamma` above 1 as often as not, which is another warning.
  strauss <- function(trend, ...) quietly(ppm(X, trend, Strauss(0.028), ...))
  expect_warning(anova(strauss(~1)), "test this interaction", class = "stipple_coarse_quadrature")
  expect_warning(anova(ppm(X ~ 1), strauss(~1)), class = "stipple_coarse_quadrature")
  expect_no_warning(anova(strauss(~1, nd = 256)))
  expect_no_warning(anova(strauss(~x)))
})
