test_that("lohboot takes our functions as it takes spatstat's", {
  X <- scatter(40)
  band <- function(lohboot, ...) withr::with_seed(1, quietly(lohboot(X, ..., nsim = 40))$hi)
  expect_identical(band(lohboot, Lest), band(spatstat.explore::lohboot, spatstat.explore::Lest))
  expect_identical(band(lohboot, "Kest"), band(spatstat.explore::lohboot, "Kest"))
  expect_identical(band(lohboot), band(spatstat.explore::lohboot))
})
