test_that("every kind of covariate agrees with spatstat", {
  X <- scatter(300)
  tiles <- quadrats(X, 3, 2)
  bands <- cut(as.im(slope, oblong), 3)
  bowl <- function(x, y, centre) (x - centre)^2
  by_type <- function(x, y, marks) x * (marks == "a")
  expect_same_trend(ppm(X ~ tiles))
  expect_same_trend(ppm(X ~ bands + middle))
  expect_same_trend(ppm(X ~ bowl, covfunargs = list(centre = 0.7)))
  expect_same_trend(ppm(typed ~ marks + by_type))
  expect_same_trend(ppm(bei ~ ., data = bei.extra))
  scheme <- quadscheme(X, nd = 20)
  expect_same_trend(ppm(scheme ~ z, data = data.frame(z = sin(x.quad(scheme)))))
})

test_that("a subset may be a condition, a window or an image", {
  X <- scatter(300)
  expect_same_trend(ppm(X ~ y, subset = x < 1.2))
  expect_same_trend(ppm(X ~ y, subset = middle))
  expect_equal(coef(ppm(X ~ y, subset = as.im(slope, oblong) < 70)), coef(ppm(X ~ y, subset = x < 1)))
  expect_refusal(ppm(X ~ y, subset = x), "subset")
  expect_refusal(ppm(X ~ y, subset = x > 9), "subset", "no points")
})

test_that("bad covariates are named", {
  expect_refusal(ppm(observed ~ altitude), "trend", "`altitude`, which is neither")
  expect_refusal(ppm(observed ~ dist), "trend", "`dist`, which is neither")
  expect_refusal(ppm(observed ~ cells), "trend", "distfun")
  expect_refusal(ppm(observed ~ z, data = list(z = function(x, y) 1:3)), "z")
  expect_refusal(ppm(observed ~ z, data = data.frame(z = 1:3)), "data", "3 rows")
  expect_refusal(ppm(observed ~ x, data = list(x = gappy)), "data", "reserved")
  expect_refusal(ppm(observed ~ x, data = gappy), "data")
})
