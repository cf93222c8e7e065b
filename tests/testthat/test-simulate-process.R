test_that("results have spatstat's shape", {
  shape <- function(result) list(class(result), names(result))
  for (call in expression(rpoispp(5), rpoispp(5, nsim = 2), runifpoint(3, drop = FALSE), rpoint(3, slope, nsim = 2))) {
    expect_identical(shape(eval(call)), shape(in_spatstat(call)))
  }
})

test_that("the number of simulations is checked", {
  for (nsim in list(-1, 0.5, NA, 1e9)) {
    expect_refusal(rpoispp(1, nsim = nsim), "nsim")
  }
  expect_length(rpoispp(1, nsim = 0), 0)
})

test_that("set.seed() fixes the patterns, and later calls differ", {
  draw <- function() list(rpoispp(50), runifpoint(9, letter), rpoint(9, slope), rpoispp(slope, nsim = 2))
  expect_identical(withr::with_seed(1, draw()), withr::with_seed(1, draw()))
  withr::local_seed(1)
  expect_false(any(mapply(identical, draw(), draw())))
})
