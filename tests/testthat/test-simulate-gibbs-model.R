test_that("a trend may be a function, an image, or one for each type", {
  withr::local_seed(1)
  poisson <- function(trend, beta = 100) list(cif = "poisson", par = list(beta = beta), w = oblong, trend = trend)
  right <- owin(c(1, 2), c(1, 2))
  expect_mean(counts_in(rmh(poisson(function(x, y, a) a * x), a = 2, nsim = 100), right), 300)
  expect_mean(counts_in(rPerfect(poisson(as.im(function(x, y) x, oblong)), 100), right), 150)
  patterns <- rPerfect(poisson(list(function(x, y) y, 2), c(100, 30)), 200)
  expect_mean(vapply(patterns, function(X) sum(marks(X) == 1), 0), 300)
  expect_mean(vapply(patterns, function(X) sum(marks(X) == 2), 0), 120)
})

test_that("an expanded window gives a piece of the stationary process", {
  withr::local_seed(1)
  model <- model_in(gibbs_models$strauss, owin(c(0, 10), c(0, 0.03)))
  stationary <- mean(counts_of(rmh(model, w = square(4), periodic = TRUE, expand = 1, nsim = 30))) / 16 * 0.3
  expect_mean(counts_of(rPerfect(model, 300)), stationary)
  expect_mean(counts_of(rmh(model, nsim = 300)), stationary)
  expect_gt(mean(counts_of(rPerfect(model, 300, expand = FALSE))), 1.2 * stationary)
})

test_that("a bad model is refused", {
  model <- model_in(gibbs_models$strauss)
  expect_refusal(rmh(3), "model")
  expect_refusal(rmh(model[1:2]), "model", "no window")
  expect_refusal(rmh(c(model, trend = function(x, y) -x)), "trend")
  expect_refusal(rmh(model, expand = square(0.5)), "expand", "contain")
  expect_refusal(rmh(model_in(gibbs_models$geyer, box3())), "model", "pairwise")
  expect_refusal(rmh(model_in(gibbs_models$straussm, types = 1:3)), "model", "numbers of types")
})
