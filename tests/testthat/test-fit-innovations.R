test_that("95% intervals cover, for pairs, for a hard core, and for interactions of higher order", {
  skip_unless_long()
  withr::local_seed(1)
  for (model in gibbs_models[c("strauss", "hardcore", "diggra", "geyer", "areaint")]) {
    fit <- function(X) ppm(X ~ 1, model$interaction, nd = 150)
    truth <- c(log(beta_of(model)), model$coefficients)
    expect_calibrated_fits(rPerfect(model_in(model, square(1.5)), 200), fit, truth)
  }
})

test_that("they cover with a trend and on a torus", {
  skip_unless_long()
  withr::local_seed(1)
  model <- model_in(gibbs_models$geyer, square(1.5), trend = function(x, y) exp(-x / 2))
  patterns <- rmh(model, periodic = TRUE, nsim = 250, nrep = 1e4, p = 0.2)
  fit <- function(X) ppm(X ~ x, Geyer(0.05, 1.5), correction = "periodic", nd = 200)
  expect_calibrated_fits(patterns, fit, c(log(150), -0.5, log(0.75)))
})

test_that("the variance is the sum over pairs that defines it", {
  X <- withr::with_seed(1, rjitter(swedishpines, 0.3))[square(50)]
  for (correction in c("periodic", "isotropic")) {
    fit <- ppm(X ~ 1, Geyer(8, 1.5), correction = correction)
    n <- npoints(X)
    without <- function(j) {
      lambda <- function(new.coef) predict(fit, type = "cif", X = X[-j], locations = X, new.coef = new.coef)
      log(lambda(c(0, 1)))
    }
    own <- model.matrix(fit)[1:n, ]
    alone <- vapply(1:n, without, numeric(n))
    gains <- (own[, 2] - alone) * (1 - diag(n))
    ratios <- expm1(-coef(fit)[[2]] * gains)
    ratios <- (ratios + t(ratios)) / 2
    pairs <- matrix(c(sum(ratios), rep(sum(ratios * alone), 2), sum(ratios * alone * t(alone) + gains * t(gains))), 2)
    inverse <- solve(crossprod(own))
    expect_equal(vcov(fit), inverse + inverse %*% pairs %*% inverse, ignore_attr = TRUE)
  }
})

test_that("too few points give a warning and no variance", {
  fit <- quietly(ppm(cells ~ 1, Strauss(0.05)))
  expect_warning(expect_true(all(is.na(vcov(fit)))), "too few", class = "stipple_no_variance")
})

test_that("the first type of a hierarchical model has its own variance, and no covariance with the second", {
  fit <- ppm(amacrine ~ marks - 1, HierStraussHard(matrix(0.06, 2, 2), matrix(0.008, 2, 2)), nd = 128)
  alone <- ppm(split(amacrine)$off ~ 1, StraussHard(0.06, 0.008), nd = 128)
  first <- c(1, 3)
  expect_close(c(vcov(fit)[first, first]), c(vcov(alone)), 0.02)
  expect_lt(max(abs(cov2cor(vcov(fit))[first, -first])), 1e-10)
})
