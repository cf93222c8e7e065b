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
