test_that("a covariate with fine detail gets fine pixels, and a smooth one does not", {
  withr::local_seed(3)
  strip <- function(x, y) as.numeric(x < 0.03)
  X <- rpoispp(function(x, y) 100 + 1900 * strip(x, y), 2000)
  fit <- ppm(X ~ strip, Strauss(0.005), method = "ot")
  inside <- sum(strip(X$x))
  expect_lt(abs(coef(fit)[["strip"]] - log(inside / 0.03 / (X$n - inside) * 0.97)), 0.1)
  expect_lt(trend_grid_size(core_of(ppm(cells ~ x)), 400)[1], 50)
})
