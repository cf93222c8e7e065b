test_that("every form of the types' intensities gives the same estimate", {
  by_type <- function(x, y, marks) 10 * x + 5 * as.integer(marks)
  of <- function(k) function(x, y) 10 * x + 5 * k
  expected <- Kcross.inhom(typed, "c", "a", of(3), of(1))$iso
  table <- vapply(1:3, function(k) of(k)(typed$x), typed$x)
  expect_close(Kcross.inhom(typed, "c", "a", lambdaX = by_type)$iso, expected)
  expect_close(Kcross.inhom(typed, "c", "a", lambdaX = table)$iso, expected)
  images <- lapply(c(b = 2, c = 3, a = 1), function(k) as.im(of(k), oblong, dimyx = 2000))
  expect_close(Kcross.inhom(typed, "c", "a", lambdaX = images)$iso, expected, 1e-3)
  expect_close(Kdot.inhom(typed, "c", lambdaX = table)$iso, Kdot.inhom(typed, "c", of(3), rowSums(table))$iso)
})

test_that("a single intensity serves for both types", {
  each <- function(x, y) slope(x, y) / 3
  expected <- Kcross.inhom(typed, lambdaI = each, lambdaJ = each)$iso
  expect_close(Kcross.inhom(typed, lambdaX = each)$iso, expected)
})

test_that("a multitype model gives its fitted intensities", {
  model <- in_spatstat(quote(ppm(typed ~ marks)))
  expected <- Kcross.inhom(typed, lambdaI = 20, lambdaJ = 25)$iso
  expect_close(Kcross.inhom(typed, lambdaX = model, update = FALSE)$iso, expected, 1e-6)
  expect_close(Kcross.inhom(typed, lambdaX = ppm(typed ~ marks), leaveoneout = FALSE)$iso, expected, 1e-6)
  expect_close(Kcross.inhom(typed, lambdaI = model, lambdaJ = model, leaveoneout = FALSE)$iso, expected, 1e-6)
})

test_that("bad intensities are refused by name", {
  expect_refusal(Kcross.inhom(typed, lambdaI = 1, lambdaJ = 1:3), "lambdaJ")
  expect_refusal(Kcross.inhom(typed, lambdaI = -1, lambdaJ = 1), "lambdaI")
  expect_refusal(Kcross.inhom(typed, lambdaX = 1:3), "lambdaX")
})
