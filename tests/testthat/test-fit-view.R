test_that("small fields need no view, and the rest is a hand-over", {
  fit <- kppm(redwood ~ x)
  expect_identical(fit$po$coef, coef(fit))
  expect_named(fit[c("par", "mu")], c("par", "mu"))
  expect_identical(data.ppm(fit$po), redwood)
  expect_null(fit$improve)
  expect_identical(coef(spatstat.model::kppm(redwood ~ x)), coef(fit))
  expect_hand_over(fit$Fit)
  expect_hand_over(fit$po[["internal"]])
  expect_hand_over(fit$mu <- 1)
})

test_that("spatstat's functions get a view with our estimates", {
  withr::local_options(stipple.fallback = "quiet")
  fits <- both_fits(ppm(bei ~ elev + grad, data = bei.extra))
  uses <- expression(
    effectfun(fit, "grad", elev = 140, se.fit = TRUE)$hi, quadrat.test(fit)$statistic, influence(fit)$infl$marks,
    diagnose.ppm(fit, plot.it = FALSE)$smooth$Z$v, parres(fit, "grad")$h, summary(fit)$no.trend, pseudoR2(fit)
  )
  expect_same_uses(fits, uses, 1e-5)
  expect_identical(fits$ours$internal$glmfit$coefficients, coef(fits$ours))
  cluster <- kppm(redwood ~ 1, "MatClust")
  expect_identical(cluster$Fit$mcfit$par, cluster$par)
  expect_equal(clusterradius(cluster), cluster$clustpar[["scale"]], ignore_attr = TRUE)
  cluster$Xname <- "saplings"
  expect_false(is_own_fit(cluster))
  expect_refusal(kppm(redwood ~ 1, "LGCP", model = "sinc")$Fit, "object", "cardinal sine")
})

test_that("a call that is handed over neither loops nor draws twice", {
  withr::local_options(stipple.fallback = "quiet")
  foreign <- Saturated(function(d, par) d < 0.1, "near")
  gibbs <- ppm(cells ~ 1, foreign, rbord = 0)
  expect_identical(class(gibbs), "ppm")
  expect_named(coef(update(gibbs, ~x)), c("(Intercept)", "x", "Interaction"))
  expect_equal(coef(update(ppm(cells ~ 1), foreign, rbord = 0)), coef(gibbs))
  drawn <- withr::with_seed(1, ppm(runifpoint(30), ~1, foreign, rbord = 0))
  expect_identical(response(drawn)$x, withr::with_seed(1, runifpoint(30))$x)
})

test_that("a saved fit works without its workspace", {
  path <- withr::local_tempfile()
  ramp <- as.im(function(x, y) x, Window(redwood))
  fit <- kppm(redwood ~ ramp)
  saveRDS(fit, path)
  use <- function(path) {
    library(stipple)
    fit <- readRDS(path)
    list(confint(fit), predict(fit)$v, update(fit, clusters = "Cauchy")$par)
  }
  expect_identical(callr::r(use, list(path)), use(path))
  later <- structure(list(stipple = list(format = 99L)), class = class(fit$po))
  expect_refusal(coef(later), "object", "later version")
})

test_that("fits saved in the first format still work", {
  saved <- readRDS(test_path("saved", "fits-format-1.rds"))
  X <- redwood
  ramp <- as.im(function(x, y) x, Window(X), dimyx = 8)
  uses <- expression(coef(fit), vcov(fit), predict(fit, ngrid = 4), residuals(fit)$val, coef(update(fit, ~ . + y)))
  expect_same_uses(list(ours = saved$ppm, theirs = ppm(X ~ ramp, nd = 8)), uses)
  expect_same_uses(list(ours = saved$kppm, theirs = kppm(X ~ 1, "LGCP", nd = 8, method = "palm")), uses, 1e-3)
  expect_output(print(summary(saved$kppm)), "Palm")
  expect_s3_class(simulate(saved$kppm, drop = TRUE), "ppp")
})

test_that("spatstat's own refits keep the trend and the interaction", {
  withr::local_options(stipple.fallback = "quiet")
  model <- swedishpines ~ x
  other <- withr::with_seed(1, rjitter(swedishpines, 2))
  refit <- function(fit) coef(quietly(update.ppm(fit, Q = other, use.internal = TRUE)))
  for (fit in list(ppm(swedishpines ~ x), ppm(model), ppm(swedishpines, ~x), update(ppm(swedishpines ~ 1), ~x))) {
    expect_equal(refit(fit), coef(ppm(other ~ x)), tolerance = 1e-6)
  }
  gibbs <- list(
    ppm(swedishpines ~ x, Strauss(7), rbord = 9), ppm(swedishpines, ~x, Strauss(7), rbord = 9),
    update(ppm(swedishpines ~ x), Strauss(7), rbord = 9)
  )
  for (fit in gibbs) {
    expect_equal(refit(fit), coef(ppm(other ~ x, Strauss(7), rbord = 9)), tolerance = 1e-6)
  }
})

test_that("spatstat's diagnostics take a Gibbs fit", {
  withr::local_options(stipple.fallback = "quiet")
  uses <- expression(
    diagnose.ppm(fit, plot.it = FALSE)$sum$marksum, effectfun(fit, "x")$lambda, Kres(fit)$ires, eem(fit),
    rmhmodel(fit)$par$gamma, marks(influence(fit)$infl)
  )
  expect_same_uses(both_fits(ppm(swedishpines ~ x, Strauss(7))), uses, 1e-5)
})

test_that("fits saved in the second format still work", {
  saved <- readRDS(test_path("saved", "fits-format-2.rds"))
  X <- cells
  uses <- expression(
    coef(fit), vcov(fit), predict(fit, ngrid = 4, type = "cif"), residuals(fit)$val, AIC(fit), reach(fit),
    coef(update(fit, ~ . + y))
  )
  expect_same_uses(list(ours = saved$mpl, theirs = ppm(X ~ x, StraussHard(0.12, 0.05), nd = 16)), uses)
  fresh <- withr::with_seed(1, ppm(X ~ 1, Geyer(0.12, 2), method = "logi", nd = 16, correction = "none"))
  expect_same_uses(list(ours = saved$logi, theirs = fresh), uses)
  expect_same_uses(
    list(ours = saved$dppm, theirs = quietly(dppm(X ~ 1, dppGauss, method = "mle", nd = 8))), uses[-(3:4)]
  )
  expect_s3_class(simulate(saved$dppm), "ppp")
  expect_output(print(summary(saved$mpl)), "pseudolikelihood")
  expect_s3_class(simulate(saved$logi, drop = TRUE), "ppp")
  for (fit in saved[c("mle", "field", "poisson_posterior", "cluster_posterior", "field_posterior")]) {
    expect_output(print(summary(fit)), names(coef(fit))[2])
    expect_true(all(confint(fit)[, 1] < coef(fit)))
    expect_equal(integral(predict(fit, type = if (inherits(fit, "ppm")) "intensity", dimyx = 16)), 62, tolerance = 0.2)
    expect_s3_class(simulate(fit, drop = TRUE), "ppp")
  }
})

test_that("spatstat's diagnostics take a fit whose offset has zeros", {
  withr::local_options(stipple.fallback = "quiet")
  people <- as.im(function(x, y) as.numeric(x > 0.25), square(1))
  X <- scatter(150, square(1))
  X <- X[X$x > 0.25]
  fit <- ppm(X ~ y + offset(log(people)))
  curve <- effectfun(fit, "y", people = 1)
  expect_close(curve$lambda, exp(coef(fit)[[1]] + coef(fit)[[2]] * curve$y), 1e-6)
  expect_lt(abs(quietly(diagnose.ppm(fit, plot.it = FALSE))$sum$marksum), 1e-6)
})

test_that("making the view leaves the fit as it was", {
  fit <- ppm(cells ~ x)
  view_of(fit)
  expect_identical(environment(formula(fit)), environment())
})
