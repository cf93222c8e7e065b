test_that("the saturated piecewise conditional intensity is the ratio of its densities", {
  energy <- function(X) {
    0.5 * saturated_count(closeness(X, 40), 1) - 0.3 * saturated_count(closeness(X, 90) - closeness(X, 40), 2)
  }
  expect_density_ratios(SatPiece(c(40, 90), 1:2), c(0.5, -0.3), energy)
  expect_sound_simulations(SatPiece(c(25, 50), 2), 2e-4, c(-0.4, 0.15))
})

test_that("it has spatstat's fit, also for pairs at exactly a radius", {
  expect_same_gibbs(ppm(swedishpines[square(70)] ~ 1, SatPiece(c(5, 10), 2), rbord = 5))
  expect_same_gibbs(ppm(swedishpines ~ x, SatPiece(c(5, 10), 1:2), correction = "translate"), variance = FALSE)
})
