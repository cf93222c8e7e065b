test_that("the effective size is that of an autoregression, and the posterior package's", {
  withr::local_seed(1)
  draws <- replicate(4, c(arima.sim(list(ar = 0.8), 50000)))
  expect_equal(chain_mixing(draws)[["ess"]], 2e5 / 9, tolerance = 0.06)
  skip_if_not_installed("posterior")
  expect_equal(chain_mixing(draws)[["ess"]], posterior::ess_bulk(draws), tolerance = 0.02)
  expect_equal(rank_rhat(draws), posterior::rhat(draws))
})

test_that("chains that have not mixed say so", {
  withr::local_seed(1)
  expect_bad_fit(kppmBayes(redwood ~ 1, "MatClust", thin = 1, ndraws = 400), "have not mixed")
})

test_that("a seed fixes the draws on any threads", {
  expect_same_on_any_threads(as.matrix(ppmBayes(cells ~ x, ndraws = 100)))
  expect_same_on_any_threads(as.matrix(quietly(ppmBayes(cells ~ 1, Strauss(0.05), chains = 2, ndraws = 40, thin = 1))))
  expect_same_on_any_threads(as.matrix(quietly(kppmBayes(redwood ~ 1, ndraws = 40, thin = 1))))
  expect_same_on_any_threads(as.matrix(quietly(kppmBayes(redwood ~ 1, "LGCP", dimyx = 4, ndraws = 40))))
})

test_that("bad settings are refused", {
  expect_refusal(ppmBayes(cells ~ 1, chains = 0), "chains")
  expect_refusal(ppmBayes(cells ~ 1, ndraws = 5), "ndraws")
  expect_refusal(kppmBayes(redwood ~ 1, thin = 0.5), "thin")
})
