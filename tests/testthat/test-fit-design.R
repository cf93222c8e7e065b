test_that("polynomials, splines, offsets and constants agree with spatstat", {
  X <- scatter(300)
  expect_same_trend(ppm(X ~ polynom(x, y, 3)))
  expect_same_trend(ppm(X ~ offset(log(x + 1)) + y - 1))
  expect_same_trend(ppm(X ~ I(x > 1) * y))
  expect_same_trend(ppm(X ~ poly(x, 3)))
})

test_that("a basis keeps its meaning at new places", {
  degree <- 2
  places <- list(x = c(0.1, 1.9), y = c(1.5, 1.5))
  at_places <- function(fit) predict(fit, locations = places)
  expect_close(at_places(ppm(observed ~ poly(x, degree))), at_places(ppm(observed ~ x + I(x^2))))
  expect_close(at_places(ppm(observed ~ I((x - mean(x)) / sd(y)))), at_places(ppm(observed ~ x)))
  expect_close(at_places(ppm(observed ~ I(x > mean(range(x))))), at_places(ppm(observed ~ I(x > 1))))
  banded <- ppm(observed ~ cut(x, 3))
  expect_identical(fitted(banded, dataonly = TRUE), fitted(banded)[1:80])
  expect_close(at_places(banded), at_places(ppm(observed ~ cut(x, c(-1, 2, 4, 7) / 3))))
  expect_refusal(predict(banded, locations = list(x = 3, y = 1.5)), "trend", "`cut\\(x, 3\\)`")
  expect_refusal(at_places(ppm(observed ~ rank(x))), "trend", "`rank\\(x\\)`")
})

test_that("bad terms are named", {
  z <- 1:7
  expect_refusal(ppm(observed ~ z), "trend", "`z`")
  expect_refusal(ppm(observed ~ factor(x < 5)), "trend", "only one value")
  expect_refusal(ppm(observed ~ .), "trend", "there are none")
  expect_refusal(ppm(observed, observed ~ x), "trend")
})
