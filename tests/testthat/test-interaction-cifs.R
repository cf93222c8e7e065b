test_that("every conditional intensity is the ratio of its model's densities", {
  withr::local_seed(1)
  for (model in gibbs_models) {
    X <- rmh(model_in(model, square(0.3)), expand = 1)
    places <- runifpoint(if (identical(model$cif, "areaint")) 6 else 40, square(0.3))
    marks(places) <- if (is.marked(X)) factor(rep(1:2, 20))
    X$window <- grow.rectangle(Frame(X), 1)
    change <- function(k) model$energy(superimpose(X, places[k], W = Window(X))) - model$energy(X)
    expected <- exp(vapply(seq_len(npoints(places)), change, 0))
    found <- exp(log_factors(model_in(model), X, sites_of(places)))
    expect_gt(stats::sd(expected), 0.05)
    # Powers of the distance are cut off, and the discs here are polygons.
    expect_close(found + 1, expected + 1, switch(model$cif[1], sftcr = , lennard = 2e-3, areaint = 1e-4, 1e-12))
  }
})

test_that("a lookup table may be a step function", {
  stepped <- list(cif = "lookup", par = list(beta = 200, h = stepfun(c(0.03, 0.06), c(0.3, 0.7, 1))), w = square(1))
  draw <- function(model) withr::with_seed(1, rmh(model, saveinfo = FALSE))
  expect_identical(draw(stepped), draw(model_in(gibbs_models$lookup)))
})

test_that("bad parameters are refused by name", {
  draw <- function(cif, ...) rmh(list(cif = cif, par = list(beta = 10, ...), w = square(1)))
  expect_refusal(draw("strauss", gamma = 0.5), "par", "must have just")
  expect_refusal(draw("strauss", gamma = -1, r = 0.1), "gamma")
  expect_refusal(draw("strauss", gamma = 0.5, r = "a"), "r")
  expect_refusal(draw("diggra", kappa = 1, delta = 0.1, rho = 0.05), "delta", "less than")
  expect_refusal(draw("sftcr", sigma = 0.1, kappa = 2), "kappa")
  expect_refusal(draw("lookup", h = c(0.5, 1), r = c(0.2, 0.1)), "r", "increasing")
  expect_refusal(draw("straussm", gamma = matrix(1:4 / 4, 2), radii = diag(2)), "gamma", "symmetric")
  expect_refusal(draw("straus", gamma = 0.5, r = 0.1), "cif")
})
