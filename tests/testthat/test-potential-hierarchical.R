# The entries below the diagonal are used only in the reverse order.
uneven_radii <- matrix(c(0.06, 0.05, 0.04, 0.07), 2)

test_that("a type feels only its own and the earlier types, even if it is rare", {
  X <- estate_pattern()
  places <- withr::with_seed(2, setmarks(runifpoint(300, estate), sample(unique(marks(X)), 300, TRUE)))
  radii <- matrix(c(60, 150, 90, 400), 2)
  fit <- quietly(ppm(X ~ 1, HierStraussHard(radii, matrix(11, 2, 2), archy = c("rare", "common")), correction = "none"))
  expect_named(coef(fit), c("(Intercept)", "markcommonxcommon", "markrarexcommon", "markrarexrare"))
  log_gamma <- matrix(c(-0.5, 0.3, 0, -0.9), 2)
  types <- cbind(as.integer(marks(X)), rep(as.integer(marks(places)), each = npoints(X)))
  d <- crossdist(X, places)
  is_felt <- types[, 1] >= types[, 2]
  expected <- exp(colSums(log_gamma[types] * (d <= radii[types]) + log(d >= 11 | !is_felt)))
  found <- predict(fit, type = "cif", locations = places, new.coef = c(0, -0.5, 0.3, -0.9))
  expect_close(found + 1, expected + 1)
})

test_that("hierarchical models have spatstat's fits and variances", {
  expect_same_gibbs(ppm(amacrine ~ marks, HierStrauss(uneven_radii)))
  expect_same_gibbs(ppm(amacrine ~ marks * x, HierStrauss(replace(uneven_radii, 1, NA), archy = 2:1)))
  expect_same_gibbs(ppm(amacrine ~ marks, HierHard()))
  fits <- both_fits(ppm(amacrine ~ marks, HierStraussHard(uneven_radii, uneven_radii / 10, archy = c("on", "off"))))
  expect_same_uses(fits, expression(coef(fit), vcov(fit, hardcore = FALSE), reach(fit), parameters(fit)$gammas))
  expect_output(print(fits$ours), "gammas")
})

# The second type, given the first, is a multitype model in which the first has no activity and is always there.
hierarchical_pattern <- function(window, cores) {
  par <- list(gamma = by_types(0.4, 0.6, 0.5), iradii = by_types(0.05, 0.05, 0.05), hradii = cores)
  level <- function(beta, ...) {
    rmh(list(cif = "straushm", par = c(list(beta = beta), par), w = window), expand = 1, nrep = 2e4, p = 0.1, ...)
  }
  level(c(0, 150), x.cond = as.data.frame(level(c(150, 0))))
}

test_that("estimates and their errors agree with simulations of one type after another", {
  skip_unless_long()
  withr::local_seed(1)
  cores <- by_types(0.01, 0.03, 0.01)
  interaction <- HierStraussHard(by_types(0.05, 0.05, 0.05), cores)
  patterns <- replicate(150, hierarchical_pattern(square(1.5), cores), simplify = FALSE)
  fitter <- function(X) ppm(X ~ marks, interaction, method = "logi", correction = "none", nd = 50)
  expect_calibrated_fits(patterns, fitter, log(c(150, 1, 0.4, 0.6, 0.5)))
})

test_that("the saddlepoint intensity of the first type does not depend on the second", {
  fit <- ppm(amacrine ~ marks, HierStrauss(uneven_radii))
  found <- predict(fit, type = "intensity", ngrid = 2, new.coef = log(c(150, 1, 0.4, 0.6, 0.5)))
  root <- function(beta, loss) stats::uniroot(function(x) x - beta * exp(-loss * x), c(0, beta), tol = 1e-9)$root
  first <- root(150, 0.6 * pi * 0.06^2)
  second <- root(150 * exp(-0.4 * pi * 0.04^2 * first), 0.5 * pi * 0.07^2)
  expect_close(vapply(found, mean, 0), c(first, second), 1e-6)
})

test_that("only attraction within a type can stop a hierarchical model from existing", {
  fit <- ppm(amacrine ~ marks, HierStrauss(uneven_radii))
  exists_at <- function(values) is.null(fitted_condition(with_coefficients(record_of(fit), c(5, 0, values))))
  expect_identical(c(exists_at(c(-1, 1, -1)), exists_at(c(-1, -1, 1))), c(TRUE, FALSE))
})

test_that("what needs a joint density is refused, and a mixed hybrid is handed over", {
  interaction <- HierStrauss(uneven_radii)
  for (method in c("mle", "ot")) {
    expect_refusal(ppm(amacrine ~ marks, interaction, method = method), "interaction", "no joint density")
  }
  expect_refusal(ppmBayes(amacrine ~ marks, interaction), "interaction", "no joint density")
  tests <- function(neighbours) neighbours(0.1)
  expect_refusal(ppm(amacrine ~ marks, interaction, method = "tf", testfuns = tests), "interaction", "no joint density")
  expect_refusal(simulate(ppm(amacrine ~ marks, interaction)), "model", "no joint density")
  expect_hand_over(ppm(amacrine ~ marks, Hybrid(interaction, Geyer(0.1, 1))))
})
