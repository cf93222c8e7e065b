test_that("the intensity of a Strauss model solves the saddlepoint equation", {
  fit <- ppm(swedishpines ~ 1, Strauss(7))
  expect_equal(intensity(fit), exp(coef(fit)[[1]] + intensity(fit) * pi * 49 * expm1(coef(fit)[[2]])))
  expect_equal(predict(fit, type = "count"), 9600 * intensity(fit), ignore_attr = TRUE)
})

test_that("the approximations are spatstat's", {
  for (interaction in list(StraussHard(7, 1.5), PairPiece(c(4, 7)), Hardcore(2), DiggleGratton(1, 9))) {
    expect_same_uses(both_fits(ppm(swedishpines ~ 1, interaction)), expression(c(intensity(fit))), 1e-4)
  }
  expect_same_uses(both_fits(ppm(redwood ~ 1, AreaInter(0.03))), expression(c(intensity(fit))), 0.02)
  fits <- both_fits(ppm(swedishpines ~ 1, Strauss(7)))
  # Without the gsl package, spatstat solves for the intensity only to 1e-4. So the formula is checked too.
  r <- c(2, 8, 12)
  their_accuracy <- if (nzchar(system.file(package = "gsl"))) 1e-6 else 1e-4
  expect_same_uses(fits, expression(pcfmodel(fit)(c(2, 8, 12))), their_accuracy)
  gamma <- exp(coef(fits$ours)[[2]])
  lens <- 98 * acos(r / 14) - r / 2 * sqrt(196 - r^2)
  expect_close(pcfmodel(fits$ours)(r), gamma^(r <= 7) * exp(intensity(fits$ours) * (1 - gamma)^2 * lens), 1e-7)
  ring <- function(low, high) integrate(function(r) 2 * pi * r * pcfmodel(fits$ours)(r), low, high)$value
  expect_close(Kmodel(fits$ours)(c(2, 7, 12, 20)), cumsum(mapply(ring, c(0, 2, 7, 12), c(2, 7, 12, 20))), 1e-5)
})

test_that("they are near the truth for mild interactions of every order", {
  withr::local_seed(1)
  for (model in gibbs_models[c("geyer", "triplets", "straussm", "lennard")]) {
    trend <- if (length(beta_of(model)) > 1) ~marks else ~1
    fit <- ppm(rmh(model_in(model, square(3))), trend, model$interaction, rbord = 0.15, nd = 200)
    expect_equal(9 * sum(intensity(fit)), mean(counts_of(simulate(fit, 10))), tolerance = 0.06)
  }
})

test_that("what has no approximation is refused", {
  expect_refusal(pcfmodel(ppm(swedishpines ~ 1, Geyer(5, 2))), "model", "pairwise")
  expect_refusal(predict(ppm(swedishpines ~ x, Strauss(7)), type = "intensity", se = TRUE), "se")
})

test_that("in a hierarchical model the first type does not feel the second", {
  fit <- ppm(amacrine ~ marks - 1, HierStrauss(matrix(0.06, 2, 2)))
  lambda <- unname(intensity(fit))
  integrals <- pi * 0.06^2 * expm1(unname(coef(fit)[3:5]))
  effects <- c(integrals[1] * lambda[1], integrals[2] * lambda[1] + integrals[3] * lambda[2])
  expect_equal(log(lambda), unname(coef(fit)[1:2]) + effects)
})
