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
