clumped <- withr::with_seed(1, rThomas(30, 0.04, function(x, y) 2 * y^2, oblong))

by_term <- function(fit) anova(fit, test = "Wald")

# The statistic for the `chosen` coefficients being zero.
zero_test <- function(fit, chosen) {
  c(coef(fit)[chosen] %*% solve(vcov(fit)[chosen, chosen], coef(fit)[chosen]))
}

test_that("each term is tested without those that contain it", {
  fit <- kppm(clumped ~ polynom(x, y, 2))
  given <- function(term, higher) zero_test(fit, c(term, higher)) - zero_test(fit, higher)
  expected <- c(
    given("x", c("I(x^2)", "I(x * y)")), given("y", c("I(y^2)", "I(x * y)")), coef(summary(fit))$Zval[4:6]^2
  )
  expect_close(anova(fit)$Chisq, expected, 1e-7)
  expect_equal(anova(fit)$Df, rep(1, 5))
  # The interaction's coefficient lies between those of the trend.
  fit <- ppm(swedishpines ~ x * y, Strauss(7))
  expected <- c(given("x", "x:y"), given("y", "x:y"), zero_test(fit, "x:y"), zero_test(fit, "Interaction"))
  expect_close(by_term(fit)$Chisq, expected, 1e-7)
  expect_identical(rownames(by_term(fit)), c("x", "y", "x:y", "interaction"))
})

test_that("main effects in a table of counts are those of weighted least squares", {
  east <- function(x, y) x > 1
  X <- setmarks(clumped, factor(rep_len(c("a", "b", "b", "c"), npoints(clumped))))
  cells <- as.data.frame(table(type = X$marks, east = X$x > 1))
  squares <- function(formula) deviance(lm(formula, cbind(cells, level = log(cells$Freq)), weights = Freq))
  both <- squares(level ~ type + east)
  table <- by_term(ppm(X ~ marks * east))
  expect_close(table$Chisq, c(squares(level ~ east) - both, squares(level ~ type) - both, both), 1e-5)
  expect_equal(table$Df, c(2, 1, 2))
})

test_that("the table does not depend on the origin or the units", {
  withr::local_seed(1)
  far <- moved(clumped, 1000)
  trends <- c(
    ~ x * y, ~ polynom(x, y, 2), ~ y + I(y^2) + x, ~ poly(x, 2) + y + x:y, ~ x + y + I(x^2 + y^2), ~ polynom(x, 3) + y
  )
  for (trend in trends) {
    expect_close(by_term(ppm(far, trend))$Chisq, by_term(ppm(clumped, trend))$Chisq, 1e-3)
  }
  expect_close(anova(kppm(far ~ x * y))$Chisq, anova(kppm(clumped ~ x * y))$Chisq, 1e-3)
  spaced <- rStrauss(120, 0.4, 0.05, oblong)
  fitters <- list(
    function(X, unit) ppm(X ~ x * y, Strauss(0.05 * unit)),
    function(X, unit) ppm(X ~ x * y, Strauss(0.05 * unit), method = "ot"),
    function(X, unit) dppm(X ~ x * y, dppGauss)
  )
  for (fit in fitters) {
    expect_close(by_term(quietly(fit(moved(spaced, 1000), 1000)))$Chisq, by_term(quietly(fit(spaced, 1)))$Chisq, 1e-2)
  }
})

test_that("the table does not depend on the reference levels, or on how the constant is coded", {
  with_levels <- function(trend, order) {
    X <- setmarks(clumped, factor(rep_len(c(1, 2, 2, 3), npoints(clumped)), order))
    band <- function(x, y) factor(findInterval(x, c(0.5, 1.25)) + 1, order)
    table <- by_term(quietly(ppm(X, trend, data = list(band = band, side = function(x, y) x > 0.5))))
    c(table$Df, table$Chisq)
  }
  for (trend in c(~ marks * band, ~ marks * polynom(y, 2), ~ marks:y + band:y, ~ marks + band - 1, ~ side + band)) {
    expect_equal(with_levels(trend, c(3, 1, 2)), with_levels(trend, 1:3), tolerance = 1e-6)
  }
  expect_equal(with_levels(~ marks + y - 1, 1:3), with_levels(~ marks + y, 1:3), tolerance = 1e-6)
  # The bands already tell the sides apart.
  expect_equal(with_levels(~ side + band, 1:3)[1:2], c(0, 1))
})

test_that("a trend with no terms has an empty table", {
  expect_identical(nrow(anova(kppm(clumped ~ 1))), 0L)
  expect_identical(nrow(by_term(ppm(clumped ~ offset(y) - 1))), 0L)
  expect_identical(rownames(by_term(ppm(swedishpines ~ 1, Strauss(7)))), "interaction")
})
