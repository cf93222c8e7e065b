test_that("the Baddeley-Geyer conditional intensity is the ratio of its densities", {
  energy <- function(X) 0.5 * saturated_count(closeness(X, 40), 1) - 0.2 * saturated_count(closeness(X, 90), 2.5)
  expect_density_ratios(BadGey(c(40, 90), c(1, 2.5)), c(0.5, -0.2), energy)
  expect_sound_simulations(BadGey(c(25, 50), 2), 3e-4, c(0.2, -0.2))
})

test_that("it has spatstat's fit", {
  X <- withr::with_seed(1, rjitter(swedishpines, 0.3))[square(70)]
  expect_same_gibbs(ppm(X ~ x, BadGey(c(5, 9), 1:2), rbord = 5))
  expect_same_gibbs(ppm(X ~ 1, BadGey(7, 2)), variance = FALSE)
})

test_that("its cif needs a factor for each radius", {
  draw <- function(...) rmh(list(cif = "badgey", par = list(beta = 10, r = c(0.1, 0.2), ...), w = square(1)))
  expect_refusal(draw(gamma = 0.5, sat = 1), "par", "for each radius")
  expect_refusal(draw(gamma = c(0.5, -1), sat = 1), "gamma")
  expect_refusal(draw(gamma = c(0.5, 2), sat = Inf), "model", "finite sat")
})
