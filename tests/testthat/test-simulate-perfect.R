test_that("every stable model passes the Georgii-Nguyen-Zessin identity, and agrees with its chain", {
  skip_unless_long()
  withr::local_seed(1)
  for (model in gibbs_models[names(gibbs_models) != "lennard"]) {
    model <- model_in(model, square(2))
    patterns <- rPerfect(model, 60, expand = FALSE)
    expect_gnz(patterns, model)
    expect_same_law(patterns, rmh(model, expand = 1, nsim = 60, nrep = 2e4, p = 0.2))
  }
})

test_that("it passes with a trend in a polygon, with attraction outside a core, and in a box", {
  withr::local_seed(1)
  model <- model_in(gibbs_models$areaint, scalardilate(islands, 2), trend = function(x, y) x / 3)
  expect_gnz(rPerfect(model, 100), model, trend = function(x) x / 3)
  model <- list(cif = "straush", par = list(beta = 50, gamma = 1.08, r = 0.04, hc = 0.03), w = square(2))
  expect_gnz(rPerfect(model, 100, FALSE), model)
  model <- list(cif = "strauss", par = list(beta = 200, gamma = 0.3, r = 0.12), w = block)
  expect_gnz(rStrauss(200, 0.3, 0.12, block, expand = FALSE, nsim = 100), model)
})

test_that("the short forms have the law of spatstat's", {
  withr::local_seed(1)
  calls <- expression(
    rStrauss(150, 0.3, 0.05, nsim = 150), rHardcore(150, 0.04, nsim = 150, expand = FALSE),
    rStraussHard(150, 0.5, 0.05, 0.02, nsim = 150), rDiggleGratton(150, 0.01, 0.06, 0.7, nsim = 150)
  )
  for (call in calls) {
    expect_same_law(eval(call), in_spatstat(call))
  }
  expect_gnz(rPenttinen(200, 0.2, 0.04, square(2), FALSE, 60), model_in(gibbs_models$penttinen, square(2)))
})

test_that("with no interaction the count is Poisson, and a seed fixes it on any threads", {
  withr::local_seed(1)
  counts <- counts_of(rStrauss(3, nsim = 5000))
  expect_frequencies(tabulate(pmin(counts, 7) + 1), c(dpois(0:6, 3), ppois(6, 3, FALSE)))
  expect_identical(npoints(rHardcore(0, 0.1)), 0L)
  expect_same_on_any_threads(rPerfect(model_in(gibbs_models$straushm, letter), 4))
})

test_that("a hopeless or impossible request ends with advice", {
  withr::local_seed(1)
  expect_error(rHardcore(3000, 0.05), "did not coalesce.*rmh", class = "stipple_error")
  expect_refusal(rPerfect(model_in(gibbs_models$lennard)), "model", "not locally stable")
  expect_refusal(rStrauss(100, 1.5, 0.05), "gamma", "gamma <= 1")
  expect_refusal(rStraussHard(100, 0.5, 0.05, 0.1), "H")
  expect_refusal(rStrauss(1e12, 0.5, 1e-9), "beta")
  expect_refusal(rPerfect(model_in(gibbs_models$strauss), nrep = 10), "...")
})
