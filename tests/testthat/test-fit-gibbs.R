pines <- withr::with_seed(1, rjitter(swedishpines, 0.3))

test_that("every edge correction gives spatstat's fit", {
  for (correction in c("none", "periodic", "translate")) {
    expect_same_gibbs(ppm(pines ~ x, Strauss(7), correction = correction))
    expect_same_gibbs(ppm(pines ~ x, Geyer(6, 2), correction = correction), variance = correction == "none")
  }
  expect_same_gibbs(ppm(pines ~ x, Strauss(7), correction = "isotropic"), variance = FALSE)
  expect_same_gibbs(ppm(pines ~ x, Geyer(6, 2), correction = "Ripley"), variance = FALSE)
  expect_same_gibbs(ppm(pines ~ x, Strauss(7), rbord = 12))
  expect_same_trend(ppm(pines ~ x, rbord = 12))
})

test_that("so do polygons, masks, covariates and the user's scheme", {
  withr::local_seed(1)
  X <- rStrauss(60, 0.4, 0.1, letter)
  ramp <- as.im(function(x, y) x * y^3, grow.rectangle(Frame(letter), 0.1), dimyx = 101)
  expect_same_gibbs(ppm(X ~ ramp + x:y, Strauss(0.1)))
  expect_same_gibbs(ppm(X[letter_mask] ~ offset(log(ramp)), Strauss(0.1), correction = "none"))
  scheme <- quadscheme(X, runifpoint(700, letter))
  expect_same_gibbs(ppm(scheme ~ y, Geyer(0.08, 1)))
})

test_that("area interaction has spatstat's fit, to the size of its pixels", {
  for (correction in c("border", "none")) {
    fits <- both_fits(ppm(redwood ~ 1, AreaInter(0.04), correction = correction))
    expect_same_uses(fits, expression(coef(fit), vcov(fit), c(fitted(fit))), 0.01)
  }
})

test_that("every interaction survives fitting, simulating and fitting again", {
  skip_unless_long()
  withr::local_seed(1)
  for (model in gibbs_models) {
    trend <- if (length(beta_of(model)) > 1) ~marks else ~1
    fit <- function(X) ppm(X, trend, model$interaction, method = "logi", nd = 400, rbord = 0.15)
    first <- fit(rmh(model_in(model, square(6))))
    truth <- c(diff(c(0, log(beta_of(model)))), model$coefficients)
    errors <- sqrt(diag(vcov(first)))
    expect_lt(max(abs(coef(first) - truth) / errors), 3.5)
    expect_lt(max(abs(coef(fit(simulate(first, drop = TRUE))) - coef(first)) / errors), 3.5)
    expect_lt(errors[[1]], 0.06)
  }
})

test_that("Coeurjolly's study of the Strauss model reproduces", {
  skip_unless_long()
  withr::local_seed(1)
  published <- data.frame(
    gamma = c(0.2, 0.2, 0.5, 0.5), side = c(1, 2, 1, 2), beta_mean = c(99.52, 97.98, 99.28, 98.21),
    beta_sd = c(17.84, 9.24, 20.48, 8.53), gamma_mean = c(0.2, 0.21, 0.52, 0.51), gamma_sd = c(0.09, 0.06, 0.19, 0.09)
  )
  estimate <- function(X) exp(coef(suppressWarnings(ppm(X ~ 1, Strauss(0.05), nd = 200), classes = "stipple_bad_fit")))
  for (row in split(published, 1:4)) {
    found <- vapply(rStrauss(100, row$gamma, 0.05, square(row$side + 0.1), nsim = 200), estimate, c(0, 0))
    spread <- c(row$beta_sd, row$gamma_sd)
    # The published figures are from 100 patterns. The side here is what the border leaves.
    expect_lt(max(abs(rowMeans(found) - c(row$beta_mean, row$gamma_mean)) / spread), 3.5 * sqrt(1 / 100 + 1 / 200))
    expect_lt(max(abs(log(apply(found, 1, sd) / spread))), 3.5 * sqrt(1 / 200 + 1 / 400))
  }
})

test_that("a pairwise model is fitted in a box", {
  X <- withr::with_seed(1, rStrauss(300, 0.4, 0.1, box3(c(0, 3), c(0, 3), c(-1, 2))))
  for (method in c("logi", "tf")) {
    fit <- withr::with_seed(1, ppm(X ~ z, Strauss(0.1), method = method))
    expect_lt(max(abs(coef(fit) - c(log(300), 0, log(0.4))) / sqrt(diag(vcov(fit)))), 3)
  }
  fit <- quietly(ppm(solid ~ z, Strauss(0.2), correction = "none", nd = 12))
  places <- as.data.frame(scheme_points(fit$Q))
  counts <- rowSums(crossdist(pp3(places$x, places$y, places$z, block), solid) <= 0.2) - (seq_len(nrow(places)) <= 120)
  is_data <- seq_len(nrow(places)) <= 120
  by_glm <- glm(is_data / fit$Q$w ~ places$z + counts, quasipoisson, weights = fit$Q$w)
  expect_equal(coef(fit), coef(by_glm), tolerance = 1e-6, ignore_attr = TRUE)
  expect_s3_class(simulate(ppm(X ~ z, Strauss(0.1), method = "logi"), w = box3(), drop = TRUE), "pp3")
})

test_that("a fit does not depend on units, place, order or threads", {
  for (interaction in list(function(r) Geyer(r, 2), AreaInter, Strauss)) {
    fit <- ppm(pines ~ 1, interaction(5))
    other <- ppm(moved(pines, 10) ~ 1, interaction(50))
    expect_equal(coef(other) + c(log(100), 0), coef(fit), tolerance = 1e-7)
    expect_equal(vcov(other), vcov(fit), tolerance = 1e-6)
  }
  expect_same_on_any_threads(vcov(ppm(scatter(2e4) ~ x, Geyer(0.01, 2))))
})

test_that("duplicated points give spatstat's fit with a warning, unless the model forbids them", {
  X <- pines[c(1:71, 7, 7, 40)]
  expect_warning(ppm(X ~ 1, Strauss(7)), "duplicated points, such as point 7 and", class = "stipple_duplicates")
  cone <- Pairwise(function(d, par) pmax(1 - d / 9, 0))
  for (interaction in list(Strauss(7), PairPiece(c(4, 8)), Penttinen(5), Geyer(6, 2), Triplets(12), cone)) {
    expect_same_gibbs(suppressWarnings(ppm(X ~ x, interaction, rbord = 12)), 1e-5)
  }
  singular <- Pairwise(function(d, par) -(d < 9) / d)
  for (interaction in list(Hardcore(), StraussHard(7, 1), DiggleGatesStibbard(5), Softcore(0.5, 2), singular)) {
    expect_refusal(ppm(X ~ 1, interaction, rbord = 12), "Q", "duplicated")
  }
  expect_refusal(ppm(X ~ 1, Penttinen(5), method = "variational"), "Q", "duplicated")
})

test_that("impossible data and hopeless settings are refused, with the cause", {
  expect_refusal(ppm(cells ~ 1, Hardcore(0.1)), "interaction", "hard core that the data break")
  expect_refusal(ppm(amacrine ~ 1, MultiHard(by_types(0.01, 0.1, 0.01))), "interaction", "hard core that the data")
  expect_refusal(ppm(cells ~ 1, Strauss(0.6)), "rbord", "erodes the whole window")
  expect_refusal(ppm(cells ~ 1, Softcore(0.5)), "rbord", "infinite")
  expect_refusal(ppm(scatter(50, letter) ~ 1, Strauss(0.1), correction = "periodic"), "interaction", "rectangular")
  expect_refusal(ppm(cells ~ 1, Strauss(0.1), correction = "edge"), "correction")
  expect_refusal(ppm(solid ~ 1, Geyer(0.1, 1)), "interaction", "pairwise")
  expect_refusal(ppm(cells[0] ~ 1, Strauss(0.1)), "Q", "no points")
  expect_bad_fit(ppm(cells ~ 1, Strauss(0.05)), "no finite estimate")
})

test_that("the verbs of a Poisson fit give spatstat's answers", {
  places <- data.frame(x = c(10, 50, pines$x[3]), y = c(20, 50, pines$y[3]))
  uses <- expression(
    confint(fit), AIC(fit), extractAIC(fit), nobs(fit), deviance(fit), coef(summary(fit))$S.E., vcov(fit, fine = TRUE),
    vcov(fit, what = "corr"), vcov(fit, what = "Fish"), is.poisson(fit), is.stationary(fit), c(model.matrix(fit)),
    predict(fit)$v, predict(fit, type = "cif")$v, predict(fit, type = "cif", X = swedishpines, ngrid = 20)$v,
    predict(fit, type = "intensity", ngrid = 9)$v, c(fitted(fit, type = "trend")), c(fitted(fit, dataonly = TRUE)),
    c(predict(fit, type = "cif", locations = .(places))), c(residuals(fit)$val), c(residuals(fit, "inverse")$val),
    c(residuals(fit, "pearson", drop = TRUE)$val), c(residuals(fit, "score")$val), coef(update(fit, ~ . + y)),
    coef(update(fit, Geyer(5, 2))), coef(step(fit, trace = 0)),
    anova(fit, update(fit, ~ . + y + I(y^2)), test = "Chisq")[[4]]
  )
  fits <- both_fits(ppm(pines ~ x, Strauss(7)))
  expect_same_uses(fits, lapply(uses, function(use) eval(call("bquote", use))), 1e-5)
  expect_output(print(summary(fits$ours)), "gamma = 0.1")
  withr::local_pdf(NULL)
  expect_named(plot(fits$ours), c("trend", "cif"))
})

test_that("the adjusted test of an interaction, or of a trend, has its level", {
  skip_unless_long()
  withr::local_seed(1)
  of_trend <- function(X) anova(ppm(X ~ x, Strauss(0.05), nd = 100), test = "Chisq")[2, 4]
  of_interaction <- function(X) anova(ppm(X ~ 1), quietly(ppm(X ~ 1, Strauss(0.04), nd = 150)), test = "Chisq")[2, 4]
  p_values <- list(
    lapply(rStrauss(200, 0.2, 0.05, nsim = 200), of_trend), lapply(rpoispp(300, nsim = 200), of_interaction)
  )
  for (values in p_values) {
    expect_frequencies(table(cut(unlist(values), c(0, 0.1, 0.5, 1))), c(0.1, 0.4, 0.5))
  }
  expect_refusal(anova(ppm(pines ~ 1, Strauss(5)), ppm(pines ~ x, Strauss(7))), "...", "nested")
})

test_that("the adjusted test of one term does not depend on the origin of its covariate", {
  adjusted <- function(X) anova(ppm(X ~ x, Strauss(7)))$AdjDeviance[2]
  expect_equal(adjusted(moved(pines)), adjusted(pines), tolerance = 1e-6)
  expect_equal(adjusted(pines), coef(summary(ppm(pines ~ x, Strauss(7))))["x", "Zval"]^2, tolerance = 0.15)
})

test_that("a quadrature that biases the estimate is reported", {
  withr::local_seed(1)
  X <- rStrauss(100, 0.3, 0.05, square(10))
  coarse <- expect_bad_fit(ppm(X ~ 1, Strauss(0.05)), "too few dummy points")
  expect_gt(coef(coarse)[[2]] - log(0.3), 0.25)
  fine <- list(expect_silent(ppm(X ~ 1, Strauss(0.05), nd = 800)), ppm(X ~ 1, Strauss(0.05), method = "logi"))
  for (fit in fine) {
    expect_lt(abs(coef(fit)[[2]] - log(0.3)), 3 * sqrt(vcov(fit)[2, 2]))
  }
  # Even independent points seem to attract, at a range under the size of a tile.
  unrelated <- scatter(5000, letter)
  expect_gt(coef(expect_bad_fit(ppm(unrelated ~ 1, Geyer(0.01, 1)), "too few dummy points"))[[2]], 0.15)
  expect_silent(ppm(unrelated ~ x, Geyer(0.03, 1), correction = "none"))
})

test_that("models are nested if their columns are, whatever their names", {
  compare <- function(X, trend, ...) {
    fits <- lapply(list(...), function(each) ppm(X, trend, each))
    suppressWarnings(do.call(anova, c(fits, test = "Chi")), classes = "stipple_coarse_quadrature")
  }
  rings <- list(PairPiece(c(5, 9)), PairPiece(c(5, 9, 12)))
  in_hybrid <- compare(pines, ~1, rings[[1]], Hybrid(Strauss(5), Strauss(9), Strauss(12)))
  expect_equal(in_hybrid[[4]], compare(pines, ~1, rings[[1]], rings[[2]])[[4]], tolerance = 1e-6)
  expect_lt(compare(amacrine, ~marks, Strauss(0.05), MultiStrauss(matrix(0.05, 2, 2)))[2, 4], 1e-10)
  for (method in c("mpl", "tf")) {
    fits <- Map(
      function(trend, r) ppm(amacrine, trend, MultiStrauss(matrix(r, 2, 2)), method = method), c(~1, ~x), 4:5 / 100
    )
    expect_refusal(do.call(anova, fits), "...", "nested")
  }
  expect_warning(anova(ppm(cells ~ 1), ppm(cells ~ x, Hardcore(0.08))), "hard core .* is not tested")
  expect_warning(anova(ppm(cells ~ 1), quietly(ppm(cells ~ 1, Strauss(0.07)))), class = "stipple_no_variance")
})

test_that("a coarse grid is reported if it biases the trend of a model with no coefficient of its own", {
  X <- withr::with_seed(1, rHardcore(300, 0.03, square(2)))
  fit <- expect_bad_fit(ppm(X ~ 1, Hardcore(0.03)), "too few dummy points")
  expect_lt(confint(fit)[2], log(300))
  fine <- expect_no_warning(ppm(X ~ 1, Hardcore(0.03), nd = 400))
  expect_lt(abs(coef(fine) - log(300)), 3 * sqrt(vcov(fine)))
})
