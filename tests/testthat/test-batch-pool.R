neurons <- spatstat.data::pyramidal
r <- seq(0, 0.2, by = 0.01)

test_that("pooled K and its error are spatstat's ratio estimates", {
  patterns <- lapply(1:6, function(k) scatter(20 * k, seed = k))
  expected <- do.call(pool, lapply(patterns, spatstat.explore::Kest, r = r, ratio = TRUE))
  found <- pool(batchSummary(patterns, r = r))
  expect_close(found$value, expected$pooliso)
  expect_close(found$se[-1], sqrt(expected$variso[-1]))
})

test_that("the groups of a hyperframe are pooled apart", {
  pooled <- pool(batchSummary(neurons, r = r, by = "group"))
  expect_equal(unique(pooled$group), levels(neurons$group))
  controls <- pool(batchSummary(neurons$Neurons[neurons$group == "control"], r = r))
  expect_equal(pooled[pooled$group == "control", -1], controls[-1], ignore_attr = TRUE)
})

test_that("L is pooled as K, and missing curves are left out", {
  K <- pool(batchSummary(simulated[1:5], Kest, r = r))
  L <- pool(quietly(batchSummary(c(simulated[1:5], list(observed[0])), Lest, r = r)))
  expect_close(L$value, sqrt(K$value / pi))
  expect_close(L$se[-1], (K$se / (2 * pi * L$value))[-1])
  expect_equal(L$patterns, rep(5, 21))
})

test_that("the standard error is the spread of the pooled curve", {
  skip_unless_long()
  set.seed(1)
  patterns <- lapply(rep(c(30, 60, 90, 45), 250), runifpoint)
  pooled <- pool(batchSummary(patterns, r = c(0, 0.05, 0.1), correction = "translate"), by = rep(1:50, each = 20))
  errors <- with(pooled[pooled$r > 0, ], (value - theo) / se)
  expect_lt(abs(stats::sd(errors) - 1.1), 0.25)
})

test_that("groups are matched by name, and bad ones refused", {
  batch <- batchSummary(list(a = observed, b = simulated[[1]], c = simulated[[2]]), r = r)
  expect_equal(pool(batch, by = c(c = 2, a = 1, b = 1)), pool(batch, by = c(1, 1, 2)))
  expect_refusal(pool(batch, by = "age"), "by")
  expect_refusal(pool(batch, by = c(1, NA, 2)), "by")
  expect_refusal(pool(batch, c(1, 1, 2)), "...")
})

test_that("plots draw batches with gaps, and return the pooled curves", {
  withr::local_pdf(NULL)
  batch <- quietly(batchSummary(list(typed, typed[1:91], typed[0], typed[-1]), Lcross, r = r, by = c(1, 1, 2, 2)))
  expect_equal(plot(batch, centre = TRUE, ylim = c(-1, 1)), pool(batch))
  expect_equal(plot(pool(batch)), pool(batch))
  expect_equal(graphics::par("mfrow"), c(1, 1))
})
