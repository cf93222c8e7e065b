test_that("the textbook analyses agree with spatstat", {
  expect_same_trend(ppm(cells ~ 1))
  expect_same_trend(ppm(amacrine ~ 1))
  expect_same_trend(ppm(amacrine ~ marks * x))
  expect_same_trend(ppm(bei ~ elev + grad, data = bei.extra))
  survey <- lapply(murchison, rescale, s = 1000, unitname = "km")
  survey$distance <- distfun(survey$faults)
  expect_same_trend(ppm(gold ~ distance + greenstone, data = survey))
  cases <- split(chorley)
  lung <- eval.im(pmax(Z, 1e-4), list(Z = spatstat.explore::density.ppp(cases$lung, 0.5, eps = 0.1)))
  incinerator <- function(x, y) sqrt((x - chorley.extra$incin$x)^2 + (y - chorley.extra$incin$y)^2)
  expect_same_trend(ppm(cases$larynx ~ incinerator + log(lung)))
  expect_same_trend(ppm(cases$larynx ~ incinerator + offset(log(lung))))
})

test_that("the two forms of call, and the user's scheme, are honoured", {
  expect_identical(coef(ppm(observed, ~x, Poisson())), coef(ppm(observed ~ x)))
  expect_identical(coef(lapply(list(observed), ppm, trend = ~x)[[1]]), coef(ppm(observed ~ x)))
  expect_identical(coef(ppm(observed ~ x, clipwin = middle)), coef(ppm(observed[middle] ~ x)))
  scheme <- quadscheme(observed, scatter(200, seed = 2), method = "dirichlet")
  expect_same_trend(ppm(scheme ~ x + y))
  expect_same_trend(ppm(observed ~ 1, forcefit = TRUE))
})

test_that("what we lack is handed over, and bad input is refused", {
  expect_hand_over(ppm(cells ~ 1, OrdThresh(0.03)))
  expect_hand_over(ppm(cells ~ x, method = "VBlogi"))
  expect_refusal(ppm(~x), "Q")
  expect_refusal(ppm(1:3 ~ x), "Q")
  expect_refusal(ppm(measured ~ x), "Q", "not a factor")
  expect_refusal(ppm(observed ~ x, 3), "interaction")
  expect_refusal(ppm(replace(quadscheme(observed), "w", list(1)) ~ x), "Q", "weight")
})

test_that("points of no type are counted in the refusal", {
  X <- amacrine
  X$marks[1:5] <- NA
  expect_refusal(ppm(X ~ marks), "Q", "5 point\\(s\\) whose type is missing")
})
