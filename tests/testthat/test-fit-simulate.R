test_that("simulations have the moments of the fit", {
  skip_unless_long()
  set.seed(1)
  X <- shift(redwood, c(0, 1))
  for (clusters in c("Thomas", "VarGamma", "LGCP")) {
    fit <- kppm(X ~ 1, clusters)
    expect_moments(simulate(fit, 5000), 62, pcfmodel(fit))
  }
  left <- owin(c(0, 0.5), c(0, 1))
  for (fit in list(ppm(X ~ x), kppm(X ~ x, "MatClust"), kppm(X ~ x, "LGCP", model = "gauss"))) {
    expect_mean(counts_in(simulate(fit, 1500), left), predict(fit, type = "count", window = left))
  }
})

test_that("polygons, types, new windows and fixed counts are honoured", {
  set.seed(2)
  expect_mean(counts_of(simulate(ppm(scatter(100, islands) ~ x, nd = 128), 300)), 100)
  fit <- ppm(typed ~ marks + x)
  expect_mean(vapply(simulate(fit, 300), function(X) sum(marks(X) == "a"), 0), 40)
  expect_equal(c(table(marks(simulate(fit, n.cond = c(c = 1, a = 2, b = 3))[[1]]))), c(a = 2, b = 3, c = 1))
  expect_refusal(simulate(fit, n.cond = 1:2), "n.cond")
  expect_mean(counts_of(simulate(ppm(observed ~ 1), 100, w = letter)), 40 * area(letter))
  for (fit in list(fit, ppm(observed ~ x), kppm(redwood ~ x), kppm(redwood ~ 1, "LGCP"))) {
    expect_equal(unname(counts_of(simulate(fit, 2, n.cond = 70))), c(70, 70))
  }
  expect_warning(simulate(ppm(bei ~ grad, data = bei.extra), window = square(1000)), "no value in")
})

test_that("a seed fixes the result and leaves the generator alone", {
  fit <- kppm(redwood ~ 1)
  set.seed(3)
  before <- .Random.seed
  expect_identical(simulate(fit, 2, seed = 7), simulate(fit, 2, seed = 7))
  expect_identical(.Random.seed, before)
  expect_s3_class(simulate(fit, drop = TRUE), "ppp")
})

test_that("envelopes of fits are the same in the engine and in R", {
  for (fit in list(ppm(redwood ~ x), kppm(redwood ~ x), kppm(redwood ~ x, "LGCP"))) {
    fast <- withr::with_seed(4, envelope(fit, Lest, nsim = 19))
    slow <- withr::with_seed(4, envelope(fit, function(X, ...) Lest(X, ...), nsim = 19))
    expect_equal(as.data.frame(fast), as.data.frame(slow), ignore_attr = "einfo")
    expect_named(fast, c("r", "obs", "mmean", "lo", "hi"))
  }
  expect_true("theo" %in% names(spatstat.explore::envelope(ppm(cells ~ 1), nsim = 5)))
  E <- envelope(ppm(typed ~ marks + x), Kcross, nsim = 3, fix.marks = TRUE, savepatterns = TRUE)
  expect_equal(table(marks(attr(E, "simpatterns")[[3]])), table(marks(typed)))
})

test_that("a rank envelope rejects the Poisson model of redwood, and not a cluster model", {
  set.seed(5)
  expect_lt(attr(envelopeRank(ppm(redwood ~ 1), nsim = 199), "p.value"), 0.02)
  expect_gt(attr(envelopeRank(kppm(redwood ~ 1, "MatClust"), nsim = 199), "p.value"), 0.05)
})

test_that("where a covariate is missing, an envelope has neither data nor simulations", {
  set.seed(6)
  fit <- suppressWarnings(ppm(scatter(600) ~ gappy))
  expect_gt(attr(expect_one_warning(envelopeRank(fit, nsim = 99), "NA in part"), "p.value"), 0.05)
  expect_warning(simulate(fit), "no value in 2")
})
