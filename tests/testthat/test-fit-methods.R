test_that("the accessors agree with spatstat", {
  uses <- expression(
    nobs(fit), response(fit), Window(fit), as.owin(fit), unitname(fit), is.poisson(fit), is.stationary(fit),
    parameters(fit)$trend, labels(terms(fit)), deparse(formula(fit))
  )
  pairs <- list(both_fits(ppm(amacrine ~ marks)), both_fits(ppm(cells ~ 1)), both_fits(kppm(redwood ~ x)))
  for (fits in pairs) {
    expect_same_uses(fits, uses)
  }
  expect_named(parameters(kppm(redwood ~ 1, "VarGamma")), c("trend", "kappa", "scale", "nu", "mu"))
})

test_that("tidy and glance give tables", {
  skip_if_not_installed("generics")
  fit <- kppm(redwood ~ x)
  tidied <- generics::tidy(fit, conf.int = TRUE, conf.level = 0.9)
  expect_identical(tidied$term, names(coef(fit)))
  expect_equal(as.matrix(tidied[c("conf.low", "conf.high")]), confint(fit, level = 0.9), ignore_attr = TRUE)
  expect_named(generics::tidy(fit$po), c("term", "estimate", "std.error", "statistic", "p.value"))
  expect_equal(generics::glance(fit)$kappa, fit$par[["kappa"]])
  expect_equal(generics::glance(fit$po)[c("AIC", "nobs")], data.frame(AIC = AIC(fit$po), nobs = 62))
})
