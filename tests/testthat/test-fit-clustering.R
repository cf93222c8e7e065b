test_that("every covariance is fitted at the least contrast", {
  K <- Kest(redwood, correction = "isotropic")
  shapes <- list(
    list(model = "gauss"), list(model = "stable", alpha = 0.7), list(model = "gencauchy", alpha = 1, beta = 2),
    list(model = "matern", nu = 1.5), list(model = "sinc")
  )
  for (shape in shapes) {
    fit <- kppm(redwood ~ 1, "LGCP", covmodel = shape)
    contrast <- function(factors) {
      model <- record_of(fit)$estimate$model
      model[c("variance", "scale")] <- fit$clustpar * factors
      mean((model_curve(model, "K", K$r)^0.25 - K$iso^0.25)^2)
    }
    nearby <- apply(expand.grid(c(0.99, 1, 1.01), c(0.99, 1, 1.01)), 1, contrast)
    expect_equal(which.min(nearby), 5)
  }
})

test_that("a pattern with no clustering, and a search that fails, are reported", {
  for (method in c("mincon", "clik2", "palm")) {
    for (clusters in c("Thomas", "LGCP")) {
      expect_bad_fit(kppm(cells, ~1, clusters, method = method), "no clustering")
      expect_bad_fit(kppm(scatter(300), ~1, clusters, method = method), "no clustering")
    }
  }
  doubled <- superimpose(scatter(100), scatter(100), check = FALSE)
  for (method in c("mincon", "palm")) {
    expect_bad_fit(kppm(doubled ~ 1, method = method), "`scale` is not determined.*duplicates")
  }
  expect_bad_fit(kppm(redwood ~ 1, control = list(maxit = 5)), "did not converge")
  expect_bad_fit(kppm(redwood ~ 1, "VarGamma", method = "clik2"), "`kappa` is not determined")
  expect_bad_fit(kppm(redwood ~ 1, "LGCP", method = "clik2"), "`scale` is not determined")
})

test_that("the second step leaves out what the first did", {
  X <- withr::with_seed(1, spatstat.random::rThomas(100, 0.02, 8, oblong))
  known <- owin(c(0, 1.5), c(1, 2))
  alike <- list(correction = "translate", normpower = 2)
  fit <- expect_one_warning(kppm(X ~ gappy, statargs = alike), "NA at")
  expect_close(fit$clustpar / kppm(X[known] ~ y, statargs = alike)$clustpar, c(1, 1), 0.02)
  expect_true(all(is.finite(vcov(fit))))
  expect_close(kppm(X ~ 1, subset = known)$clustpar, kppm(X[known] ~ 1)$clustpar, 1e-5)
})

test_that("the range of the contrast is checked", {
  expect_equal(max(as.fv(kppm(redwood ~ 1, rmax = 0.4))$r), 0.4)
  expect_refusal(kppm(redwood ~ 1, rmin = 0.3), "rmin")
  expect_refusal(kppm(redwood ~ 1, rmax = 0.2, statargs = list(r = 0:10 / 100)), "rmax")
})
