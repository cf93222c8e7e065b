test_that("a user's potential gives spatstat's fit", {
  cone <- Pairwise(function(d, par) pmax(1 - d / par$r, 0), par = list(r = 9))
  expect_same_gibbs(ppm(swedishpines ~ x, cone, rbord = 9), 1e-5)
})

test_that("a tabulated jump is where the user put it", {
  uses <- expression(coef(fit), vcov(fit), intensity(fit), reach(fit))
  step <- Pairwise(function(d, par) ifelse(d <= 2, -Inf, d <= 5))
  fits <- list(ours = ppm(swedishpines ~ 1, step, rbord = 5), theirs = ppm(swedishpines ~ 1, StraussHard(5, 2)))
  expect_same_uses(fits, uses, 1e-3)
  expect_equal(coef(fits$ours), coef(fits$theirs), tolerance = 1e-9)
  withr::local_seed(1)
  expect_same_law(rPerfect(fits$ours, 150), rmh(fits$theirs, nsim = 150))
})

test_that("a bad potential is refused", {
  fit_with <- function(potential, ...) ppm(cells ~ 1, Pairwise(potential), ...)
  expect_refusal(fit_with(function(d, par) ifelse(d < 0.1, NA, 0)), "interaction", "is NA at the distance")
  expect_refusal(fit_with(function(d, par) "a"), "interaction", "must give a number")
  expect_refusal(fit_with(function(d, par) exp(-d)), "rbord", "infinite")
})
