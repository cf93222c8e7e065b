test_that("the Diggle-Gates-Stibbard conditional intensity is the ratio of its densities", {
  expect_density_ratios(DiggleGatesStibbard(90), NULL, pair_sum(function(d, of) 2 * log(sinpi(pmin(d / 180, 0.5)))))
  expect_sound_simulations(DiggleGatesStibbard(60), 4e-4, NULL)
})

test_that("it has spatstat's fit and profile", {
  X <- withr::with_seed(1, rjitter(swedishpines, 0.3))
  expect_same_gibbs(ppm(X ~ x, DiggleGatesStibbard(9)), variance = FALSE)
  expect_same_gibbs(ppm(X ~ 1, Hybrid(DiggleGatesStibbard(4), Strauss(8))), variance = FALSE)
  search <- quote(profilepl(data.frame(rho = c(6, 9, 12)), DiggleGatesStibbard, X ~ 1, verbose = FALSE))
  expect_equal(eval(search)$prof, in_spatstat(search)$prof, tolerance = 1e-6)
})

# spatstat's variance takes no account of an offset's pairs, and is that of a Poisson fit.
test_that("its variance is that of the estimates", {
  skip_unless_long()
  withr::local_seed(1)
  model <- gibbs_models$dgs
  fitter <- function(X) ppm(X ~ 1, model$interaction, nd = 100)
  expect_calibrated_fits(rPerfect(model_in(model), 300), fitter, log(200))
})
