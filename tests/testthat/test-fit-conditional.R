test_that("a fit's conditional intensity is the ratio of its densities", {
  withr::local_seed(1)
  for (model in gibbs_models[names(gibbs_models) != "areaint"]) {
    X <- rmh(model_in(model, square(0.5)))
    fit <- quietly(ppm(X ~ 1, model$interaction, correction = "none"))
    found <- fitted(fit, dataonly = TRUE, new.coef = c(0, model$coefficients))[1:10]
    expected <- vapply(1:10, function(k) exp(model$energy(X) - model$energy(X[-k])), 0)
    # Lennard-Jones is cut off at four times its scale.
    expect_close(found, expected, if (identical(model$cif, "lennard")) 5e-3 else 1e-9)
  }
})

test_that("overlapping discs are clipped to the window of a fit", {
  for (window in list(oblong, islands, as.mask(islands, dimyx = 20))) {
    X <- scatter(25, window)
    outline <- as.polygonal(window)
    found <- model.matrix(quietly(ppm(X ~ 1, AreaInter(0.2), correction = "none")))[1:8, 2]
    gains <- union_area(X, 0.2, outline) - vapply(1:8, function(k) union_area(X[-k], 0.2, outline), 0)
    expect_close(found + 1, (nndist(X)[1:8] < 0.4) * (1 - gains / (pi * 0.04)) + 1, 1e-4)
  }
})

test_that("a periodic fit sees the pattern repeated", {
  X <- scatter(60)
  tiled <- periodify(X, nx = 1, ny = 1)
  for (interaction in list(Geyer(0.15, 1.5), Triplets(0.2), AreaInter(0.1))) {
    statistics <- function(X, ...) model.matrix(quietly(ppm(X ~ 1, interaction, ...)))[seq_len(npoints(X)), 2]
    expected <- statistics(tiled, correction = "none")[nncross(X, tiled)$which]
    expect_close(statistics(X, correction = "periodic") + 1, expected + 1)
  }
})

test_that("residuals take any test function", {
  fit <- ppm(swedishpines ~ x, Strauss(7))
  expect_equal(residuals(fit, function(lambda) 1 / lambda)$val, residuals(fit, "inverse")$val)
  expect_equal(integral(residuals(fit, function(statistics) statistics, drop = TRUE)), c(0, 0, 0), ignore_attr = TRUE)
  places <- union.quad(fit$Q)
  counts <- rowSums(crossdist(places, swedishpines) <= 11) - is.data(fit$Q)
  found <- residuals(fit, function(y, neighbours) y * neighbours(11))
  expect_equal(found$val, residuals(fit)$val * places$y * counts, ignore_attr = TRUE)
  expect_refusal(residuals(fit, function(u) u), "type", "may have only")
  expect_refusal(residuals(fit, function(x) 1:2), "type", "for each")
})
