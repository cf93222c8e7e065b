test_that("the same dummy points give spatstat's logistic fit", {
  withr::local_seed(1)
  uses <- expression(coef(fit), c(logLik(fit)), c(fitted(fit)))
  for (how in c("stratrand", "poisson", "binomial", "grid")) {
    scheme <- quadscheme.logi(swedishpines, dummytype = how)
    expect_same_uses(both_fits(ppm(scheme ~ x, Strauss(7), method = "logi")), uses)
  }
  expect_same_uses(both_fits(ppm(scheme ~ x, method = "logi")), uses)
  scheme <- quadscheme.logi(amacrine)
  fits <- both_fits(ppm(scheme ~ marks, MultiStrauss(by_types(0.06, 0.06, 0.06)), method = "logi"))
  expect_same_uses(fits, uses)
  # spatstat draws a second set of dummy points for this.
  expect_same_uses(fits, expression(sqrt(diag(vcov(fit)))), 0.05)
})

test_that("intervals cover, even with few dummy points", {
  skip_unless_long()
  withr::local_seed(1)
  patterns <- rStrauss(200, 0.4, 0.05, square(1.5), nsim = 250)
  for (how in list(NULL, "poisson")) {
    fit <- function(X) ppm(X ~ 1, Strauss(0.05), method = "logi", nd = 20, dummytype = how)
    expect_calibrated_fits(patterns, fit, log(c(200, 0.4)))
  }
})

test_that("an update keeps the dummy points, and a seed fixes them", {
  fit <- ppm(swedishpines ~ 1, Strauss(7), method = "logi")
  expect_identical(update(fit, ~x)$Q$dummy, fit$Q$dummy)
  expect_identical(vcov(fit), vcov(fit))
  expect_equal(coef(update(fit, method = "mpl")), coef(ppm(swedishpines ~ 1, Strauss(7))))
  expect_same_on_any_threads(coef(ppm(amacrine ~ marks, Strauss(0.04), method = "logi")))
  expect_refusal(ppm(fit$Q ~ 1, Strauss(7), method = "mpl"), "method", "logi")
})
