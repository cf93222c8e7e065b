test_that("the tables of a Poisson fit are spatstat's", {
  fits <- both_fits(ppm(bei ~ elev + grad, data = bei.extra))
  uses <- expression(
    drop1(fit, test = "Chisq"), drop1(fit, ~grad, k = 3), drop1(fit, "elev"), add1(fit, ~ . + x + elev:grad),
    add1(fit, c("x", "y"), test = "Chisq")
  )
  expect_same_uses(fits, uses)
  expect_identical(rownames(drop1(ppm(cells ~ 1), test = "Chisq")), "<none>")
})

test_that("a pseudolikelihood has adjusted ratios, and a composite likelihood has Wald tests", {
  small <- ppm(swedishpines ~ y, Strauss(7))
  large <- ppm(swedishpines ~ y + x, Strauss(7))
  expected <- unlist(anova(small, large, test = "Chisq")[2, 3:4], use.names = FALSE)
  expect_equal(unlist(drop1(large, test = "Chisq")["x", 3:4], use.names = FALSE), expected)
  expect_equal(unlist(add1(small, ~ . + x, test = "Chisq")["x", 3:4], use.names = FALSE), expected)
  expect_equal(drop1(large)$AIC[3], AIC(small))
  cluster <- kppm(redwood ~ x + y, method = "palm")
  scores <- coef(summary(cluster))$Zval[2:3]
  table <- drop1(cluster, test = "Chisq")
  expect_equal(table$Chisq[-1], scores^2)
  expect_equal(table[["Pr(>Chi)"]][-1], 2 * pnorm(-abs(scores)))
  expect_equal(add1(update(cluster, ~x), "y", test = "Chisq")$Chisq[2], scores[2]^2)
  expect_s3_class(quietly(step(cluster, ~ x * y, test = "Chisq")), "stipple_kppm")
})

test_that("a log-Gaussian likelihood has its ratio", {
  fits <- lapply(c(~1, ~x), function(trend) quietly(kppm(redwood, trend, "LGCP", method = "mle")))
  expect_equal(quietly(drop1(fits[[2]], test = "Chisq"))$LRT[2], 2 * c(logLik(fits[[2]]) - logLik(fits[[1]])))
})

test_that("tests that would depend on the origin are given only on request", {
  tests <- function(X, ...) drop1(ppm(X ~ polynom(x, 2) + y), ..., test = "Chisq")$LRT
  expect_identical(is.na(tests(observed)), c(TRUE, TRUE, FALSE, FALSE))
  expect_equal(tests(moved(observed, 1000)), tests(observed), tolerance = 1e-5)
  expect_equal(tests(observed, ~x)[2], anova(ppm(observed ~ I(x^2) + y + x))$Deviance[4])
  added <- add1(ppm(observed ~ y), ~ . + x + I(x^2) + I(y^2), test = "Chisq")
  expect_identical(rownames(added)[is.na(added$LRT)], c("<none>", "I(x^2)"))
})

test_that("the models of a table share their covariates, whatever the workspace holds", {
  direction <- function(x, y) x^2
  z <- function(x, y) sin(4 * x)
  fit <- ppm(observed ~ z * y)
  expected <- AIC(ppm(observed ~ z + y))
  z <- function(x, y) x
  expect_equal(drop1(fit)$AIC[2], expected)
  # `step()` has a variable of this name too.
  X <- withr::with_seed(1, rpoispp(function(x, y) 20 * exp(x^2 / 2), win = oblong))
  expect_equal(coef(step(ppm(X ~ 1), ~direction, trace = 0)), coef(ppm(X ~ direction)))
})

test_that("a term that loses part of the window is reported", {
  expect_refusal(suppressWarnings(add1(ppm(observed ~ 1), ~gappy)), "scope", "number of points")
  X <- observed[observed$x < 1.45]
  warnings <- capture_warnings(table <- add1(ppm(X ~ 1), ~gappy, test = "Chisq"))
  expect_match(warnings, "cannot be compared", all = FALSE)
  expect_equal(table$LRT[2], anova(suppressWarnings(ppm(X ~ gappy)))$Deviance[2])
  expect_silent(add1(ppm(observed ~ 1, rbord = 0.1), ~x, test = "Chisq"))
})

test_that("a bad scope or test is refused", {
  fit <- ppm(observed ~ x)
  expect_refusal(drop1(fit, ~y), "scope", "does not have")
  expect_refusal(drop1(fit, 2), "scope", "formula")
  expect_refusal(add1(fit), "scope", "must be given")
  expect_refusal(add1(fit, ~x), "scope", "no terms")
  expect_refusal(drop1(fit, test = "F"), "test")
})
