test_that("Fiksel's conditional intensity is the ratio of its densities, also for a negative kappa", {
  energy <- pair_sum(function(d, of) log(d > 10) + 0.4 * exp(0.01 * d) * (d <= 80))
  expect_density_ratios(Fiksel(80, 10, -0.01), 0.4, energy)
  expect_sound_simulations(Fiksel(50, 10, 0.03), 3e-4, 0.2)
})

test_that("it has spatstat's fit, and its hard core can come from the data", {
  X <- withr::with_seed(1, rjitter(swedishpines, 0.3))
  expect_same_gibbs(ppm(X ~ x, Fiksel(9, 1.5, 0.2)))
  expect_same_gibbs(ppm(X ~ 1, Fiksel(9, NA, -0.1), correction = "translate"))
})

test_that("the likelihoods and the posterior find its coefficient", {
  skip_unless_long()
  model <- gibbs_models$fiksel
  X <- withr::with_seed(1, rPerfect(model_in(model, square(1.5))))
  expect_recovered(X, model$interaction, c(log(200), -2), c("logi", "tf", "mle"))
  posterior <- withr::with_seed(1, ppmBayes(X ~ 1, model$interaction, chains = 2, ndraws = 400))
  expect_lt(max(abs(scores_of(posterior, c(log(200), -2)))), 3.5)
})

test_that("bad parameters and methods are refused", {
  draw <- function(...) rmh(list(cif = "fiksel", par = list(beta = 10, r = 0.1, ...), w = square(1)))
  expect_refusal(draw(hc = 0, kappa = 1, a = 1), "model", "a <= 0")
  expect_refusal(draw(hc = 0.2, kappa = 1, a = 1), "hc", "less than")
  expect_refusal(draw(hc = 0.01, kappa = -1e5, a = 1), "kappa", "overflow")
  expect_refusal(ppm(cells ~ 1, Fiksel(0.12, 0.05, 1), method = "variational"), "method", "without jumps")
})
