crowd <- ppp(c(0.1, 0.5, 0.62, 0.8, 0.9, 0.97), c(0.3, 0.8, 0.1, 0.5, 0.95, 0.4))

test_that("both kinds of auxiliary pattern give the exact posterior of a model whose constant is known", {
  withr::local_seed(1)
  grid <- as.matrix(expand.grid(seq(0, 4, by = 0.04), seq(-0.5975, 0, by = 0.005)))
  log_density <- grid %*% c(6, 15) - crowd_constant(exp(grid[, 1]), grid[, 2]) -
    (grid[, 1] - 2)^2 / 0.32 - grid[, 2]^2 / 0.02
  prior <- list(beta = priorLogNormal(2, 0.4), Interaction = priorNormal(0, 0.1))
  for (auxiliary in c("perfect", "chain")) {
    fit <- ppmBayes(crowd ~ 1, Strauss(2), prior = prior, likelihood = "free", auxiliary = auxiliary, ndraws = 3600)
    expect_posterior(fit, grid, c(log_density))
    expect_identical(fit$exact_share > 0.95, auxiliary == "perfect")
  }
})

test_that("so they do with a trend and types", {
  skip_unless_long()
  withr::local_seed(1)
  X <- crowd %mark% factor(c(1, 1, 2, 1, 1, 1))
  grid <- as.matrix(
    expand.grid(seq(-1.5, 3, by = 0.25), seq(-2, 2, by = 0.25), seq(-1.9, 3, by = 0.25), -0.02 * 0:14 - 0.01)
  )
  totals <- exp(grid[, 1]) * (1 + exp(grid[, 2])) * expm1(grid[, 3]) / grid[, 3]
  log_density <- grid %*% c(6, 1, sum(X$x), 15) - crowd_constant(totals, grid[, 4]) -
    2 * rowSums(sweep(grid[, 1:3], 2, c(1, 0, 0))^2)
  prior <- list(
    "(Intercept)" = priorNormal(1, 0.5), marks2 = priorNormal(0, 0.5), x = priorNormal(0, 0.5),
    Interaction = priorUniform(-0.3, 1)
  )
  fit <- ppmBayes(X ~ marks + x, Strauss(2), prior = prior, likelihood = "free", ndraws = 4000, thin = 3)
  expect_posterior(fit, grid, c(log_density))
})

test_that("the exchange method is calibrated", {
  skip_unless_long()
  expect_calibrated_sampler("perfect", 40)
})

test_that("the pines are too regular for perfect draws, and their posterior is near their likelihood", {
  skip_unless_long()
  withr::local_seed(1)
  fit <- ppmBayes(swedishpines ~ 1, Strauss(7), chains = 2, ndraws = 400)
  expect_output(print(fit), "Metropolis-Hastings")
  classical <- ppm(swedishpines ~ 1, Strauss(7), method = "mle")
  expect_lt(max(abs(coef(fit) - coef(classical)) / sqrt(diag(vcov(classical)))), 0.4)
  expect_equal(predict(fit, locations = swedishpines[1]), intensity(classical), tolerance = 0.05, ignore_attr = TRUE)
  expect_gt(attr(envelopeRank(fit, nsim = 19, ginterval = c(0, 7)), "p"), 0.05)
})

test_that("priors where no process exists, and perfect draws that fail, are refused", {
  expect_refusal(ppmBayes(cells ~ 1, Strauss(0.1), prior = list(Interaction = priorUniform(1, 2))), "prior", "exist")
  expect_refusal(ppmBayes(cells ~ 1, Hardcore(0.1)), "interaction", "hard core")
  expect_refusal(ppmBayes(swedishpines ~ 1, Geyer(7, 2), auxiliary = "perfect"), "auxiliary", "too strong")
  expect_refusal(ppmBayes(cells ~ beta, Strauss(0.1), list(beta = function(x, y) x)), "formula", "Rename")
})
