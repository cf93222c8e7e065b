test_that("the chain of every model passes the Georgii-Nguyen-Zessin identity", {
  withr::local_seed(1)
  for (model in gibbs_models) {
    model <- model_in(model, square(3))
    expect_gnz(rmh(model, expand = 1, nsim = 30, nrep = 4e4, p = 0.2), model)
  }
})

test_that("it does so with a trend, in any window, on a torus and in a box", {
  skip_unless_long()
  withr::local_seed(1)
  draw <- function(model, ...) rmh(model, expand = 1, nsim = 60, ...)
  for (window in list(islands, letter_mask)) {
    model <- model_in(gibbs_models$straussm, scalardilate(window, 2), trend = function(x, y) x / 5)
    expect_gnz(draw(model), model, trend = function(x) x / 5)
  }
  for (name in c("strauss", "geyer", "areaint")) {
    model <- model_in(gibbs_models[[name]], owin(c(0, 25), c(0, 0.2)))
    expect_gnz(draw(model, periodic = TRUE, nrep = 3e4, p = 0.2, q = 0.3), model, "periodic")
  }
  model <- list(cif = "penttinen", par = list(beta = 300, gamma = 0.1, r = 0.1), w = block)
  expect_gnz(draw(model), model)
})

test_that("the chain has the law of spatstat's", {
  skip_unless_long()
  withr::local_seed(1)
  # spatstat's areas are counts of pixels, and it is slow with potentials that have no end.
  for (name in setdiff(names(gibbs_models), c("areaint", "sftcr", "lennard", "penttinen"))) {
    model <- do.call(rmhmodel, model_in(gibbs_models[[name]], square(1.5)))
    control <- list(nrep = 6000, p = 0.1, q = 0.5, expand = 1)
    theirs <- in_spatstat(quote(rmh(model, control = control, nsim = 60, verbose = FALSE)))
    expect_same_law(rmh(model, control = control, nsim = 200), theirs)
  }
})

test_that("states and decisions can be saved", {
  withr::local_seed(1)
  X <- rmh(model_in(gibbs_models$straussm), nrep = 1000, nsave = 300, nburn = 100, track = TRUE, expand = 1)
  saved <- attr(X, "saved")
  expect_named(saved, paste0("Iteration_", c(0, 100, 400, 700, 1000)))
  expect_identical(as.data.frame(saved[[5]]), as.data.frame(X))
  history <- attr(X, "history")
  growth <- cumsum(history$accepted * c(1, -1, 0)[history$proposaltype])
  expect_equal(unname(counts_of(saved)), npoints(saved[[1]]) + c(0, growth[c(100, 400, 700, 1000)]))
  expect_equal(attr(X, "info")$control$nrep, 1000)
})

test_that("a fit is simulated in its window or another, in one run or several", {
  withr::local_seed(1)
  fit <- ppm(swedishpines ~ 1, Strauss(5))
  model <- list(cif = "strauss", par = list(beta = exp(coef(fit)[[1]]), gamma = exp(coef(fit)[[2]]), r = 5))
  expected <- rPerfect(model, 300, w = Window(swedishpines))
  expect_same_law(simulate(fit, 300), expected)
  expect_same_law(simulate(fit, 300, singlerun = TRUE), expected)
  expect_mean(counts_of(simulate(fit, 100, w = disc(100))), mean(counts_of(expected)) * pi * 1e4 / 9600)
  expect_identical(unname(counts_of(simulate(fit, 2, n.cond = 30))), c(30, 30))
  expect_identical(unitname(rmh(fit)), unitname(swedishpines))
})

test_that("the envelopes of a fit come from its simulations", {
  withr::local_seed(1)
  fit <- ppm(swedishpines ~ 1, Strauss(7))
  curves <- attr(envelope(fit, Kest, nsim = 200, r = c(0, 5, 15), correction = "none", savefuns = TRUE), "simfuns")
  expected <- vapply(simulate(fit, 200), function(X) Kest(X, r = c(0, 5, 15), correction = "none")$un[3], 0)
  expect_same_mean(unlist(as.data.frame(curves)[3, -1]), expected)
  expect_gt(attr(envelopeRank(fit, nsim = 99), "p"), 0.02)
  expect_s3_class(envelope(ppm(amacrine ~ marks, Strauss(0.04)), Kcross, nsim = 3, nrep = 1000), "envelope")
})

test_that("a seed fixes the patterns on any number of threads, and units do not matter", {
  expect_same_on_any_threads(rmh(model_in(gibbs_models$hybrid), nsim = 5, saveinfo = FALSE))
  draw <- function(unit, origin) {
    par <- list(beta = 200 / unit^2, gamma = 0.4, r = 0.05 * unit)
    model <- list(cif = "strauss", par = par, w = shift(square(unit), origin))
    withr::with_seed(1, rmh(model, nrep = 2000, start = list(n.start = 100)))
  }
  expect_close((draw(1024, c(512000, 6210000))$y - 6210000) / 1024, draw(1, c(0, 0))$y, 1e-8)
})

test_that("what stipple lacks is handed over", {
  expect_hand_over(rmh(model_in(gibbs_models$strauss), preponly = TRUE))
  expect_hand_over(rmh(model_in(gibbs_models$strauss), snoop = TRUE))
})
