cell_counts <- function(X) {
  places <- coords(X)
  table(cut(places$x, 0:4 / 2), cut(places$y, c(1, 1.5, 2)), cut(places$z, c(-1, -0.5, 0, 0.5)))
}

test_that("points are uniform, or follow their intensity", {
  withr::local_seed(1)
  expect_frequencies(cell_counts(runifpoint3(2e5, block)), rep(1, 24))
  X <- rpoispp3(function(x, y, z) 5e4 * (z + 1), block)
  expect_frequencies(cell_counts(X), rep(c(1, 3, 5), each = 8))
  expect_close(npoints(X), 112500, 0.01)
})

test_that("counts are Poisson", {
  counts <- lengths(
    lapply(withr::with_seed(1, draw_coordinates(independent_points(30, FALSE), block, 1:2e4)), `[[`, "z")
  )
  expect_close(c(mean(counts), var(counts)), c(30, 30), 0.03)
  expect_close(withr::with_seed(1, npoints(rpoispp3(1e5, block))), 3e5, 0.01)
})

test_that("results have spatstat's shape, and bad arguments are refused", {
  expect_mapequal(attributes(rpoispp3(0, nsim = 2)), attributes(spatstat.random::rpoispp3(1, nsim = 2)))
  expect_identical(runifpoint3(ex = solid)$domain, block)
  expect_identical(npoints(runifpoint3(ex = solid)), npoints(solid))
  expect_refusal(rpoispp3(-1), "lambda")
  expect_refusal(rpoispp3(1e13), "lambda", "limit")
  expect_refusal(runifpoint3(1, "box"), "domain")
})
