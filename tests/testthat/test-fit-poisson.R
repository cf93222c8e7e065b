test_that("the estimate solves the exact score equation", {
  X <- withr::with_seed(1, spatstat.random::rpoispp(function(x, y) exp(5 + 2 * x)))
  slope <- uniroot(function(b) 1 / (1 - exp(-b)) - 1 / b - mean(X$x), c(0.1, 9), tol = 1e-12)$root
  expect_close(coef(ppm(X ~ x, nd = 400)), c(log(X$n * slope / expm1(slope)), slope), 1e-3)
})

test_that("map coordinates, units, order and threads change nothing", {
  X <- affine(scatter(500), diag(100, 2))
  near <- predict(ppm(X ~ polynom(x, y, 2)), locations = X, se = TRUE)
  far <- predict(ppm(moved(X) ~ polynom(x, y, 2)), locations = moved(X), se = TRUE)
  expect_close(rev(far$estimate), near$estimate, 1e-4)
  expect_close(rev(far$se), near$se, 1e-4)
  expect_close(coef(ppm(affine(X, diag(1e-9, 2)) ~ x))[2], 1e9 * coef(ppm(X ~ x))[2], 1e-7)
  expect_same_on_any_threads(coef(ppm(bei ~ elev * grad, data = bei.extra)))
})

test_that("missing covariates drop the same rows everywhere", {
  lost <- sum(is.na(pixel_values(gappy, points_spec(observed))))
  fit <- expect_one_warning(ppm(observed ~ gappy), paste(lost, "of them data points"))
  same <- ppm(observed ~ z, data = list(z = as.im(function(x, y) y, oblong)), subset = !is.na(gappy))
  expect_equal(unname(vcov(fit)), unname(vcov(same)))
  expect_equal(nobs(fit), 80 - lost)
  expect_equal(sum(is.na(fitted(fit, dataonly = TRUE))), lost)
  expect_equal(sum(residuals(fit)$discrete), 80 - lost)
  expect_lt(max(abs(colSums(residuals(fit, "score")$val))), 1e-8)
  expect_warning(ppm(observed ~ I(ifelse(x > 1, NA, y))), "is NA at")
})

test_that("collinear terms, empty levels and unfinished searches are named", {
  fit <- expect_bad_fit(ppm(observed ~ x + y + I(x - 3 * y)), "collinear.*I\\(x - 3 \\* y\\)")
  expect_equal(coef(fit)[1:3], coef(ppm(observed ~ x + y)))
  expect_equal(is.na(diag(vcov(fit))), is.na(coef(fit)))
  expect_equal(AIC(fit), AIC(ppm(observed ~ x + y)))
  bands <- cut(as.im(function(x, y) x, oblong), c(0, 1, 1.5, 2), labels = c("west", "centre", "east"))
  expect_bad_fit(ppm(observed[observed$x < 1.4] ~ bands), "`bandseast`.*`bands` is \"east\"")
  expect_bad_fit(ppm(observed[observed$x > 1.1] ~ bands), "`bands` is \"west\"")
  expect_bad_fit(ppm(typed[marks(typed) != "b"] ~ marks), "`marks` is \"b\"")
  expect_bad_fit(ppm(bei ~ grad, data = bei.extra, gcontrol = list(maxit = 1)), "did not converge")
  expect_bad_fit(ppm(observed[0] ~ 1), "no points")
})

test_that("a steep but finite trend is no problem", {
  blob <- withr::with_seed(1, ppp(rnorm(200, 0.5, 0.02), rnorm(200, 0.5, 0.02)))
  expect_close(coef(expect_silent(ppm(blob ~ polynom(x, 2), nd = 256)))[[3]], -1 / (2 * var(blob$x)), 0.02)
})

test_that("impossible trends are refused", {
  expect_refusal(ppm(observed ~ log(x)), "trend", "`log\\(x\\)`, which is infinite")
  expect_refusal(ppm(observed ~ offset(log(x > 1))), "trend", "impossible")
  expect_refusal(ppm(observed[0] ~ x), "Q", "no points")
  expect_refusal(ppm(observed ~ marks), "trend", "has none")
})
