test_that("a trace holds the sufficient statistics of its chains", {
  withr::local_seed(1)
  trace <- rmhTrace(model_in(gibbs_models$strauss), list(0, 300, cells), nrep = 5000, ntrace = 10)
  expect_identical(trace$steps, 0:10 * 500)
  expect_equal(unname(trace$statistics[1, , "points"]), c(0, 300, 42))
  by_definition <- vapply(trace$patterns, function(X) c(npoints(X), sum(distances_in(X) <= 0.05)), c(0, 0))
  expect_equal(t(trace$statistics[11, , ]), by_definition, ignore_attr = TRUE)
  withr::local_pdf(NULL)
  expect_identical(plot(trace), trace)
})

test_that("R-hat tells a short run from a long one", {
  withr::local_seed(1)
  model <- model_in(gibbs_models$strauss, square(3))
  expect_lt(max(rmhTrace(model)$rhat), 1.1)
  expect_output(print(rmhTrace(model, nrep = 2000)), "disagree")
  expect_refusal(rmhTrace(model, list(3)), "starts")
})

test_that("R-hat sees chains that differ in place or in spread", {
  draws <- withr::with_seed(1, matrix(rnorm(4000), ncol = 4))
  expect_equal(rank_rhat(draws), 1, tolerance = 0.005)
  expect_equal(rank_rhat(draws + rep(c(0, 0, 0, 1), each = 1000)), sqrt(1 + 3 / 14), tolerance = 0.02)
  expect_gt(rank_rhat(draws * rep(c(1, 1, 1, 5), each = 1000)), 1.1)
})
