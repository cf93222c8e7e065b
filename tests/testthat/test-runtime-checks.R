test_that("checks name the argument, the wish and the value", {
  wanted <- "maybe"
  expect_error(check_flag(wanted), "`wanted` must be TRUE or FALSE, not \"maybe\".", fixed = TRUE)
  expect_error(check_count(1:3, "n"), "not an object of class integer and length 3", fixed = TRUE)
  expect_identical(check_choice("gr", c("less", "greater")), "greater")
})

test_that("the size limit is an option", {
  withr::local_options(stipple.size.limit = 1000)
  expect_refusal(runifpoint(1001), "n", "stipple.size.limit")
  expect_identical(npoints(runifpoint(1000)), 1000L)
})

test_that("a function that is not vectorised is refused, though a constant one is not", {
  expect_refusal(Kinhom(observed, function(x, y) max(40, 80 * x)), "lambda", "vectorised")
  expect_refusal(rpoispp(function(x, y) max(10, 200 * x)), "lambda", "vectorised")
  expect_refusal(markcorr(measured, function(a, b) max(a, b)), "f", "vectorised")
  expect_refusal(envelope(observed, nsim = 3, global = TRUE, scale = function(r) max(r, 0.01)), "scale", "vectorised")
  expect_identical(Kinhom(observed, function(x, y) 40)$iso, Kinhom(observed, 40)$iso)
})
