test_that("a model that is no point process is refused, with the condition", {
  draw <- function(cif, ...) rmh(list(cif = cif, par = list(beta = 10, ...), w = square(1)), nrep = 10)
  expect_refusal(draw("strauss", gamma = 1.01, r = 0.1), "model", "gamma <= 1")
  expect_refusal(draw("penttinen", gamma = 2, r = 0.1), "model", "gamma <= 1")
  expect_refusal(draw("triplets", gamma = 2, r = 0.1), "model", "gamma <= 1")
  expect_refusal(draw("straush", gamma = 2, r = 0.1, hc = 0), "model", "hard core")
  expect_refusal(draw("geyer", gamma = 2, r = 0.1, sat = Inf), "model", "finite sat")
  expect_refusal(draw("lookup", h = c(0.5, 2), r = c(0.1, 0.2)), "model", "h <= 1")
  expect_refusal(draw("straussm", gamma = by_types(1, 2, 1), radii = by_types(1, 1, 1)), "model", "for all types")
  expect_s3_class(draw("straush", gamma = 2, r = 0.1, hc = 0.05), "ppp")
  expect_s3_class(draw("lookup", h = c(0, 2), r = c(0.1, 0.2)), "ppp")
})

test_that("a penalty on triangles allows pairs to attract", {
  hybrid <- function(delta) {
    par <- list(list(beta = 50, gamma = 1.5, r = 0.05), list(beta = 1, gamma = delta, r = 0.05))
    list(cif = c("strauss", "triplets"), par = par, w = square(1))
  }
  withr::local_seed(1)
  expect_lt(max(counts_of(rmh(hybrid(0.3), nsim = 5))), 150)
  expect_refusal(rmh(hybrid(1)), "model", "gamma <= 1")
})

test_that("a fit that is no point process says so, and can be mended", {
  fit <- expect_bad_fit(ppm(redwood ~ 1, Strauss(0.05)), "no point process exists")
  expect_false(valid(fit))
  expect_true(is.poisson(emend(fit)))
  expect_equal(coef(emend(fit)), coef(in_spatstat(quote(emend(ppm(redwood ~ 1, Strauss(0.05)))))), ignore_attr = TRUE)
  expect_equal(coef(expect_silent(ppm(redwood ~ 1, Strauss(0.05), emend = TRUE))), coef(emend(fit)))
  expect_warning(simulate(fit), "nearest model", class = "stipple_bad_fit")
  expect_refusal(simulate(fit, project = FALSE), "model", "gamma <= 1")
  expect_refusal(rPerfect(fit), "model", "gamma <= 1")
  expect_refusal(simulate(ppm(cells ~ 1, Strauss(0.1)), new.coef = c(4, 1)), "new.coef", "gamma <= 1")
})
