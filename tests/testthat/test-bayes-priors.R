test_that("each prior is the posterior when it is far narrower than the likelihood, or cuts it off", {
  withr::local_seed(1)
  level <- seq(2, 5, by = 0.001)
  cases <- list(
    list(priorLogNormal(3, 0.1), dnorm(level, 3, 0.1, log = TRUE)),
    list(priorUniform(20, 38), dunif(exp(level), 20, 38, log = TRUE) + level),
    list(priorGamma(30, 1, min = 37), dgamma(exp(level), 30, 1, log = TRUE) + level + log(exp(level) > 37))
  )
  for (case in cases) {
    fit <- ppmBayes(cells ~ 1, prior = list(intensity = case[[1]]), ndraws = 8000)
    expect_posterior(fit, cbind(level), 42 * level - exp(level) + case[[2]])
  }
})

test_that("the default priors do not depend on units, origins or how terms are written", {
  posterior_of <- function(X) {
    predict(withr::with_seed(1, ppmBayes(X ~ polynom(x, 2))), locations = X[1:5]) * area(X)
  }
  expect_close(posterior_of(affine(cells, diag(1000, 2), c(2e4, 0))), posterior_of(cells), 0.03)
  fit <- ppmBayes(amacrine ~ marks - 1, ndraws = 4000)
  expect_close(coef(fit), coef(ppm(amacrine ~ marks - 1)), 0.003)
})

test_that("priors are stated, and bad ones are refused", {
  expect_output(print(priorNormal(0, 2, max = 1)), "normal\\(mean = 0, sd = 2\\) up to 1")
  expect_output(print(ppmBayes(cells ~ x + y, prior = list(y = priorUniform(-1, 1)))), "y: uniform from -1 up to 1")
  expect_refusal(priorNormal(0, 0), "sd")
  expect_refusal(priorUniform(2, 1), "max")
  expect_refusal(ppmBayes(cells ~ 1, prior = priorGamma(1, 1)), "prior", "named list")
  expect_refusal(ppmBayes(cells ~ 1, prior = list(kappa = priorGamma(1, 1))), "prior", "only `intensity`")
  expect_refusal(ppmBayes(cells ~ 1, prior = list(intensity = priorNormal(1, 1))), "prior", "positive")
  expect_refusal(ppmBayes(cells ~ x, prior = list(x = priorGamma(1, 1))), "prior", "real")
  expect_refusal(ppmBayes(cells ~ x - 1, prior = list(intensity = priorGamma(1, 1))), "prior", "intercept")
})
