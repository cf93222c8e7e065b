test_that("the usual run of an attractive model leaves the sparse state, and reaches the crowded one", {
  skip_unless_long()
  withr::local_seed(1)
  model <- list(cif = "geyer", par = list(beta = 25, gamma = 1.6, r = 0.04, sat = 8), w = square(0.45))
  crowded <- rmh(model, start = list(n.start = 600), nrep = 1e5, p = 0.2)
  expect_gt(npoints(crowded), 300)
  expect_equal(npoints(expect_silent(rmh(model))), npoints(crowded), tolerance = 0.2)
})

test_that("a model with two phases says so", {
  skip_unless_long()
  withr::local_seed(1)
  model <- list(cif = "geyer", par = list(beta = 1e-10, gamma = 1e6, r = 0.15, sat = 2), w = square(0.3))
  expect_warning(rmh(model), "depends on the start", class = "stipple_slow_chain")
})

test_that("a chain runs on while it drifts, and says when it must stop", {
  withr::local_seed(1)
  model <- list(cif = "strauss", par = list(beta = 100, gamma = 0.5, r = 0.03), w = square(1))
  chain <- settle_chain(model, list(n.start = 20000), NULL, list(), list())
  too_short <- replace(chain$process, c("nrep", "stages"), 5000)
  patterns <- expect_silent(run_chains(too_short, chain$law, 1:3, draw_seed(), keeps_steps = TRUE))
  expect_true(all(counts_of(patterns) < 150 & attr(patterns, "steps") > 20000))
  too_short$watch$most <- 5000
  expect_warning(run_chains(too_short, chain$law, 1:3, draw_seed()), "3 of the 3 chain", class = "stipple_slow_chain")
})
