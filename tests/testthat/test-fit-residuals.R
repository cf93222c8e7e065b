test_that("the model matrix at other points agrees with spatstat", {
  uses <- expression(
    model.matrix(fit, Q = scatter(30, seed = 4)), model.matrix(fit, Q = quadscheme(scatter(30, seed = 4), nd = 9)),
    model.matrix(fit, splitInf = FALSE, irregular = TRUE)
  )
  expect_same_uses(both_fits(ppm(observed ~ poly(x, 2, raw = TRUE) + y)), uses, ignore_attr = TRUE)
  expect_same_uses(both_fits(ppm(observed ~ x, Strauss(0.1))), uses, ignore_attr = TRUE)
  fit <- ppm(typed ~ marks * x)
  expect_equal(model.matrix(fit, Q = typed[5:9]), model.matrix(fit)[5:9, ], ignore_attr = TRUE)
  expect_refusal(model.matrix(fit, Q = observed), "Q", "same types")
  expect_refusal(model.matrix(fit, Q = 1), "Q")
  by_rows <- ppm(observed ~ z, data = data.frame(z = seq_len(spatstat.geom::n.quad(quad.ppm(ppm(observed ~ x))))))
  expect_hand_over(model.matrix(by_rows, Q = observed))
})

test_that("residuals take the coefficients of a finer scheme, or some of a longer vector", {
  fits <- quietly(both_fits(ppm(cells ~ x, Strauss(0.12), nd = 10)))
  uses <- expression(
    residuals(fit, quad = NULL)$val, residuals(fit, quad = list(nd = 50))$val,
    residuals(fit, quad = scatter(500, square(1)))$val, fitted(fit, ignore.hardcore = FALSE),
    fitted(fit, new.coef = c(other = 1, rev(coef(fit)) / 2), dropcoef = TRUE)
  )
  expect_same_uses(fits, uses, ignore_attr = TRUE)
  expect_refusal(residuals(fits[[1]], quad = 3), "quad")
  expect_refusal(fitted(fits[[1]], new.coef = c(other = 1, coef(fits[[1]]))), "new.coef")
})

test_that("what spatstat's own functions ask of a fit is answered", {
  fit <- ppm(observed ~ x)
  expect_equal(vcov(fit, matrix.action = "silent"), vcov(fit))
  expect_equal(coef(update(fit, ~ . + y, env = globalenv())), coef(ppm(observed ~ x + y)))
  expect_hand_over(predict(fit, type = "covariates"))
  withr::local_options(stipple.fallback = "quiet")
  expected <- in_spatstat(predict(ppm(observed ~ x), locations = observed, type = "covariates"))
  expect_equal(predict(fit, locations = observed, type = "covariates"), expected)
})
