test_that("Laplace's method agrees with a Hamiltonian chain", {
  withr::local_seed(1)
  errors <- posterior_checks$laplace_errors(shift(redwood, c(0, 1)), 10, 2500)
  expect_lt(max(abs(errors["shifts", ])), 0.25)
  expect_lt(max(abs(errors["ratios", ] - 1)), 0.15)
})

test_that("with independent pixels the likelihood is a product of integrals", {
  withr::local_seed(1)
  X <- rLGCP("exponential", 6, var = 0.8, scale = 1e-5, dimyx = 16)
  start <- latent_start(
    poisson_spec(X, quote(X), list(forcefit = TRUE), globalenv(), "X"), latent_settings("LGCP", list(dimyx = 16)), "X"
  )
  model <- field_model(start, list(), field_priors(start)["intensity"], flat_priors)
  z <- seq(-8, 8, by = 0.02)
  for (variance in c(0.2, 0.8)) {
    held <- log(c(variance, 1e-5))
    node <- run_field_job(start_field_maximum, model, list(start = held, low = held, high = held), "Fitting")
    logs <- node$coefficients - variance / 2 + sqrt(variance) * z
    exact <- sum(log(exp(sweep(outer(model$cells$counts, logs), 2, exp(logs) / 256)) %*% dnorm(z) * 0.02))
    expect_lt(abs(node$log_likelihood - exact), 0.5)
  }
})

test_that("it is calibrated", {
  skip_unless_long()
  withr::local_seed(1)
  expect_standard_scores(posterior_checks$calibration_scores(posterior_checks$calibration_cases$field, 200, 100))
})

test_that("a trend in a polygon is recovered, and the intensity accounts for the points", {
  withr::local_seed(1)
  X <- rLGCP("matern", function(x, y) 3 + 0.8 * x, var = 0.7, scale = 0.25, nu = 1.5, win = letterR)
  fit <- kppmBayes(X ~ x, "LGCP", model = "matern", nu = 1.5, dimyx = c(44, 32))
  table <- summary(fit)
  expect_lt(max(abs(table$mean - c(0.7, 0.25, 3.35, 0.8)) / table$sd), 3)
  expect_equal(integral(predict(fit, dimyx = 200)), X$n, tolerance = 0.02)
  truth <- attr(X, "Lambda")[X]
  limits <- predict(fit, probs = c(0.05, 0.95), locations = X)
  expect_equal(mean(limits[, 1] < truth & truth < limits[, 2]), 0.9, tolerance = 0.1)
})

test_that("within a cell the intensity follows the covariates, fitted or new", {
  withr::local_seed(1)
  X <- awkward_pattern("LGCP", estate)
  fit <- quietly(kppmBayes(awkward_formula(X), "LGCP", dimyx = 24))
  expect_lt(max(abs(scores_of(fit, awkward_truth, 3:5))), 3)
  places <- scatter(1e5, estate)
  means <- predict(fit, locations = places)
  expect_true(all(means[population[places] == 0] == 0))
  expect_close(c(tapply(means, habitat[places], sum)) * area(estate) / 1e5, tabulate(habitat[X]), 0.04)
  doubled <- list(population = 2 * population)
  expect_close(predict(fit, locations = X, covariates = doubled), 2 * predict(fit, locations = X))
})

test_that("coarse pixels give a warning, and bounds on the trend are refused", {
  expect_bad_fit(kppmBayes(redwood ~ 1, "LGCP", dimyx = 6), "cannot resolve")
  expect_refusal(kppmBayes(redwood ~ x, "LGCP", prior = list(x = priorUniform(0, 1))), "prior", "bound")
})

test_that("a huge variance within a pixel is no false mode", {
  withr::local_seed(1)
  expect_lt(confint(quietly(kppmBayes(redwood ~ x, "LGCP", dimyx = 16)))["var", 2], 10)
})
