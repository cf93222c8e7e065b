test_that("the Strauss estimate has its closed form", {
  X <- withr::with_seed(1, rjitter(swedishpines, 0.3))
  inner <- erosion(Window(X), 7)
  points <- tabulate(1 + rowSums(closeness(X, 7))[inside.owin(X, w = inner)])
  counts <- crosspaircounts(gridcentres(inner, 700, 700) |> as.ppp(inner), X, 7)
  areas <- area(inner) * tabulate(1 + counts) / 700^2
  expected <- c(points[1] / areas[1], points[2] * areas[1] / (points[1] * areas[2]))
  expect_close(exp(coef(ppm(X ~ 1, Strauss(7), method = "tf"))), expected, 0.01)
})

test_that("the user's test functions are honoured", {
  fit <- function(...) ppm(swedishpines ~ x, PairPiece(c(4, 8)), method = "tf", nd = 128, ...)
  indicators <- function(x, neighbours) {
    counts <- neighbours(PairPiece(c(4, 8)))
    cbind(cbind(1, x) * (rowSums(counts) == 0), counts * (rowSums(counts) == 1))
  }
  uses <- expression(coef(fit), vcov(fit))
  expect_same_uses(list(ours = fit(testfuns = indicators), theirs = fit()), uses)
  pearson <- function(statistics, lambda) statistics / sqrt(lambda)
  balance <- integral(residuals(fit(testfuns = pearson), pearson, drop = TRUE))
  expect_equal(balance, numeric(4), ignore_attr = TRUE, tolerance = 1e-4)
})

test_that("intervals cover, with the closed form and with more equations than coefficients", {
  skip_unless_long()
  withr::local_seed(1)
  patterns <- rStrauss(200, 0.4, 0.05, square(1.5), nsim = 200)
  for (tests in list(NULL, function(neighbours) cbind(1, neighbours(0.03), neighbours(0.06)))) {
    fit <- function(X) ppm(X ~ 1, Strauss(0.05), method = "tf", nd = 100, testfuns = tests)
    expect_calibrated_fits(patterns, fit, log(c(200, 0.4)))
  }
})

test_that("bad test functions are refused", {
  fit <- function(...) ppm(swedishpines ~ 1, Strauss(7), nd = 64, ...)
  expect_refusal(fit(method = "tf", testfuns = function() 1), "testfuns", "1 equation")
  expect_refusal(fit(method = "tf", testfuns = function(x) cbind(x, 2 * x)), "testfuns", "do not determine")
  expect_refusal(fit(method = "tf", testfuns = function(x) cbind(1, log(x - x))), "testfuns", "infinite")
  rootless <- list(function(lambda) 1 / lambda, function(statistics) statistics[, 2])
  expect_refusal(ppm(swedishpines ~ 1, Strauss(7.2), method = "tf", testfuns = rootless), "testfuns", "no solution")
  expect_refusal(fit(method = "tf", testfuns = 1), "testfuns")
  expect_refusal(fit(testfuns = function() 1), "testfuns", "needs")
  expect_refusal(AIC(fit(method = "tf")), "object", "no likelihood")
  expect_refusal(ppm(swedishpines ~ 1, Strauss(25), method = "tf"), "method", "no neighbour")
})

test_that("spatstat's diagnostics see the same fit, and it does not pass for a pseudolikelihood", {
  withr::local_options(stipple.fallback = "quiet")
  fit <- ppm(swedishpines ~ x, Strauss(7.2), method = "tf", nd = 100)
  total <- quietly(diagnose.ppm(fit, plot.it = FALSE))$sum$marksum
  expect_equal(total, integral(residuals(fit), erosion(Window(fit), 7.2)), tolerance = 1e-6)
  by_score <- update(fit, testfuns = function(statistics) statistics)
  fits <- list(ours = by_score, theirs = ppm(swedishpines ~ x, Strauss(7.2), nd = 300))
  expect_same_uses(fits, expression(Gcom(fit)$bcom[2:4 * 100]), 0.03)
  expect_refusal(update(fit, use.gam = TRUE), "object", "which spatstat lacks")
  expect_refusal(vcov(fit, new.coef = coef(fit)), "object", "which spatstat lacks")
})
