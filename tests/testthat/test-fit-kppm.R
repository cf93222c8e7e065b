test_that("minimum contrast agrees with spatstat", {
  for (clusters in c("Thomas", "MatClust", "Cauchy", "VarGamma", "LGCP")) {
    fits <- expect_same_clusters(kppm(redwood, ~1, clusters), 2e-3)
    for (field in c("par", "modelpar", "mu", "lambda", "isPCP")) {
      expect_equal(fits$ours[[field]], fits$theirs[[field]], tolerance = 3e-3, label = field)
    }
  }
  expect_same_clusters(kppm(unmark(finpines) ~ 1, "MatClust"), 2e-3)
  expect_same_clusters(kppm(unmark(finpines) ~ 1, "Thomas", rmax = 1.5, rmin = 0.1, q = 0.5, p = 1.5), 2e-3)
  expect_same_clusters(kppm(bei ~ elev + grad, "Thomas", data = bei.extra), 2e-3)
  expect_same_clusters(kppm(bei ~ elev + grad, "LGCP", data = bei.extra), 2e-3)
  expect_same_clusters(kppm(redwood ~ 1, statistic = "pcf", rmin = 0.03), 5e-3)
})

test_that("the published Thomas study reproduces", {
  skip_unless_long()
  set.seed(1)
  published <- list(c(98.9, 1.01e-4, 4.9), c(102.4, 9.7e-5, 4.9))
  for (side in 1:2) {
    estimate <- function(X) with(kppm(X ~ 1), c(par, mu))
    estimates <- vapply(rThomas(100, 0.01, 5, square(side), nsim = 200), estimate, numeric(3))
    expect_lt(max(abs(rowMeans(estimates) / published[[side]] - 1)), 0.1)
  }
})

test_that("the starting values, units and threads do not matter", {
  fit <- kppm(redwood ~ 1)
  expect_close(kppm(redwood ~ 1, startpar = c(kappa = 5, sigma2 = 0.01))$clustpar, fit$clustpar, 1e-4)
  exact <- list(r = (0:250) / 1000.3)
  far <- kppm(moved(redwood, 1000) ~ 1, statargs = lapply(exact, `*`, 1000))
  expect_close(far$clustpar * c(1e6, 1e-3) / kppm(redwood ~ 1, statargs = exact)$clustpar, c(1, 1), 1e-4)
  expect_same_on_any_threads(kppm(bei ~ 1, method = "palm")$par)
})

test_that("what we lack is handed over, and bad input is refused", {
  expect_hand_over(kppm(redwood ~ 1, penalised = TRUE))
  expect_hand_over(kppm(redwood ~ 1, method = "adapcl"))
  expect_hand_over(kppm(redwood ~ 1, control = list(alpha = 2)))
  expect_refusal(kppm(redwood ~ 1, "Poisson"), "clusters")
  expect_refusal(kppm(redwood ~ 1, "Thomas", model = "gauss"), "model")
  expect_refusal(kppm(redwood ~ 1, startpar = c(a = 1, b = 2)), "startpar")
  expect_refusal(kppm(redwood ~ 1, q = 0), "q")
  expect_refusal(kppm(amacrine ~ 1), "X", "unmark")
  expect_refusal(kppm(redwood[1] ~ 1), "X", "pairs")
})
