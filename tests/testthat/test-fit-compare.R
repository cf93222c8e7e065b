test_that("likelihoods and stepwise selection agree with spatstat", {
  fits <- both_fits(ppm(bei ~ elev + grad + I(sin(x)), data = bei.extra))
  expect_equal(c(AIC(fits$ours), deviance(fits$ours)), c(AIC(fits$theirs), deviance(fits$theirs)))
  expect_equal(drop1(fits$ours), quietly(drop1(fits$theirs)))
  expect_s3_class(step(fits$ours, trace = 0), "stipple_ppm")
  expect_named(coef(step(ppm(cells ~ x + y), trace = 0)), "log(lambda)")
  expect_named(coef(step(ppm(bei ~ 1, data = bei.extra), ~ grad + elev, trace = 0)), c("(Intercept)", "grad", "elev"))
  expect_s3_class(step(kppm(redwood ~ x + y, method = "palm"), trace = 0), "stipple_kppm")
  expect_equal(AIC(fits$ours, ppm(bei ~ 1))$df, c(4, 1))
  expect_refusal(AIC(kppm(redwood ~ 1)), "object", "no likelihood")
})

test_that("dropping a term does not bring back the points that it lacked", {
  fit <- suppressWarnings(ppm(observed ~ gappy))
  expect_equal(drop1(fit)$AIC[2], AIC(ppm(observed ~ 1, subset = !is.na(gappy))))
})

test_that("update changes what it is asked to, and keeps the rest", {
  fit <- local({
    hidden <- as.im(slope, oblong)
    ppm(observed ~ hidden, nd = 50)
  })
  other <- scatter(60, seed = 2)
  hidden <- as.im(slope, oblong)
  bowl <- function(x, y) y^2
  expect_identical(coef(update(fit, . ~ . + bowl)), coef(ppm(observed ~ hidden + bowl, nd = 50)))
  expect_identical(coef(update(fit, other)), coef(ppm(other ~ hidden, nd = 50)))
  expect_identical(coef(update(fit, other ~ polynom(y, 2), nd = 40)), coef(ppm(other ~ y + I(y^2), nd = 40)))
  expect_identical(coef(update(fit, subset = x < 1)), coef(ppm(observed ~ hidden, nd = 50, subset = x < 1)))
  expect_close(coef(update(fit, data = list(hidden = 2 * hidden)))[2], coef(fit)[2] / 2)
  hidden <- bowl
  expect_identical(unname(coef(update(fit, ~ hidden + x))), unname(coef(ppm(observed ~ bowl + x, nd = 50))))
  expect_refusal(update(fit, 3), "...")
})

test_that("update refits clusters, and with no changes runs the call again", {
  X <- redwood
  fit <- kppm(X ~ 1, "VarGamma", nu = 1, rmax = 0.2)
  expect_identical(update(fit, ~x, clusters = "LGCP")$par, kppm(X ~ x, "LGCP", rmax = 0.2)$par)
  expect_identical(update(fit, method = "palm")$par, kppm(X ~ 1, "VarGamma", nu = 1, rmax = 0.2, method = "palm")$par)
  expect_identical(update(fit, clusters = "VarGamma")$par, fit$par)
  expect_equal(nobs(update(lapply(list(cells), ppm, trend = ~x)[[1]])), 42)
  X <- redwood[-1]
  expect_equal(nobs(update(fit)), 61)
})
