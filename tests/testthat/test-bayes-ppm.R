test_that("a constant intensity has exactly the conjugate posterior", {
  withr::local_seed(1)
  for (X in list(scatter(30, letter), cells[integer(0)], amacrine)) {
    draws <- as.matrix(ppmBayes(X ~ 1, prior = list(intensity = priorGamma(2, 0.5)), ndraws = 20000))
    expect_gt(ks.test(exp(draws), pgamma, 2 + X$n, 0.5 + area(X) * max(1, nlevels(marks(X))))$p.value, 0.001)
    expect_identical(colnames(draws), names(coef(quietly(ppm(X ~ 1)))))
  }
})

test_that("a trend has the posterior that a grid gives, however skew", {
  withr::local_seed(1)
  X <- ppp(c(0.7, 0.9, 0.95, 0.99), c(0.2, 0.9, 0.4, 0.6))
  grid <- as.matrix(expand.grid(seq(-25, 6, by = 0.1), seq(-4.95, 30, by = 0.1)))
  log_density <- grid %*% c(4, sum(X$x)) - exp(grid[, 1]) * expm1(grid[, 2]) / grid[, 2] - rowSums(grid^2) / 50
  prior <- list("(Intercept)" = priorNormal(0, 5), x = priorNormal(0, 5))
  expect_posterior(ppmBayes(X ~ x, prior = prior, nd = c(200, 8), ndraws = 8000), grid, c(log_density))
})

test_that("the sampler is calibrated", {
  skip_unless_long()
  expect_calibrated_sampler("poisson", 100)
})

test_that("with many points the posterior is the likelihood", {
  withr::local_seed(1)
  fit <- ppmBayes(bei ~ elev + grad, data = bei.extra)
  classical <- ppm(bei ~ elev + grad, data = bei.extra)
  expect_lt(max(abs(coef(fit) - coef(classical)) / sqrt(diag(vcov(classical)))), 0.1)
  expect_close(diag(vcov(fit)), diag(vcov(classical)), 0.15)
})

test_that("a level with no points has a posterior, and bad input is refused", {
  withr::local_seed(1)
  expect_silent(fit <- ppmBayes(cells ~ I(x > 0.96)))
  expect_lt(confint(fit)[2, 2], 1)
  expect_refusal(ppmBayes(cells ~ x + I(2 * x)), "formula", "collinear")
  expect_refusal(ppmBayes(cells ~ 1, method = "logi"), "...", "`method`")
  expect_refusal(ppmBayes(cells ~ 1, OrdThresh(0.03)), "interaction", "lacks")
})

test_that("a border leaves out its area as well as its points", {
  withr::local_seed(1)
  expect_equal(coef(ppmBayes(cells ~ 1, rbord = 0.2)), coef(ppm(cells ~ 1, rbord = 0.2)), tolerance = 0.005)
})
