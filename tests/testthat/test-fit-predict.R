test_that("predictions, fitted values and residuals agree with spatstat", {
  uses <- expression(
    fitted(fit), fitted(fit, dataonly = TRUE, leaveoneout = TRUE), fitted(fit, new.coef = coef(fit) / 2),
    residuals(fit)$val, residuals(fit, "pearson")$val, residuals(fit, "inverse")$val, residuals(fit, "score")$val,
    predict(fit, ngrid = 20), predict(fit, locations = response(fit)[1:9]), intensity(fit), model.matrix(fit)
  )
  for (fits in list(both_fits(ppm(bei ~ elev + grad, data = bei.extra)), both_fits(ppm(typed ~ marks * x)))) {
    expect_same_uses(fits, uses, ignore_attr = TRUE)
  }
  errors <- expression(predict(fit, se = TRUE)$se, predict(fit, interval = "confidence")[[2]])
  expect_same_uses(both_fits(ppm(scatter(90, letter) ~ x + y)), errors, 1e-5)
})

test_that("the count in the window is the number of points, with its Poisson error", {
  for (fit in list(ppm(scatter(150, letter) ~ x, nd = 128), ppm(typed ~ marks + y), ppm(typed ~ 1))) {
    expect_close(unlist(predict(fit, type = "count", se = TRUE)), c(150, sqrt(150)), 2e-3)
  }
  expect_close(predict(ppm(observed ~ 1), type = "count", window = quadrats(observed, 4, 1)), rep(20, 4))
})

test_that("new covariates and windows are used", {
  fit <- ppm(observed ~ z, data = list(z = slope))
  expect_refusal(predict(fit, covariates = list(zz = 60)), "covariates", "`zz`")
  flat <- predict(fit, covariates = list(z = 60), window = square(9))
  expect_close(range(flat), rep(exp(sum(coef(fit) * c(1, 60))), 2))
  expect_equal(dim(predict(fit, eps = 0.1)), c(10, 20))
  expect_close(Kinhom(observed, fit)$iso, Kinhom(observed, fitted(fit, leaveoneout = TRUE))$iso)
})

test_that("bad requests are refused", {
  fit <- ppm(typed ~ marks + x)
  expect_refusal(predict(fit, locations = observed), "locations", "marks")
  expect_refusal(predict(fit, locations = list(x = NA, y = 1)), "locations")
  expect_refusal(predict(fit, new.coef = 1), "new.coef")
  expect_refusal(predict(fit, interval = "confidence", level = 2), "level")
  expect_refusal(residuals(fit, "deviance"), "type")
  expect_hand_over(predict(fit, interval = "prediction"))
})
