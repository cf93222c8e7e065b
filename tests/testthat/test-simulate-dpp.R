test_that("counts have the mean and variance of the spectrum, in every dimension", {
  skip_unless_long()
  withr::local_seed(1)
  for (d in 1:3) {
    for (model in dpp_models(c(10, 20, 5)[d], d)[c("dppGauss", "dppMatern", "dppPowerExp")]) {
      box <- dpp_window(NULL, NULL, d)
      process <- dpp_process(kernel_of(model), intensity(model), box)
      expect_mean(lengths(lapply(draw_coordinates(process, box, 1:1500), `[[`, "x")), intensity(model))
      if (d < 3) {
        torus <- dpp_window(do.call(boxx, Map(c, 0, process$sides)), NULL, d)
        counts <- lengths(lapply(draw_coordinates(process, torus, 1:15000), `[[`, "x"))
        values <- torus_spectrum(model, process$sides, 200)$values
        expect_mean((counts - sum(values))^2, sum(values * (1 - values)))
      }
    }
  }
})

test_that("in the plane, each family has its count, its variance and its pair correlation", {
  withr::local_seed(1)
  for (model in dpp_models(15)) {
    # With a border, this is a piece of the stationary process.
    patterns <- simulate(model, 4000, correction = "border", rbord = 0.25)
    g <- planar_pcf(model)
    expect_moments(patterns, 15, g, c(0.16, 0.25))
    overlap <- function(t) (2 * pi * t - 8 * t^2 + 2 * t^3) * (g(t) - 1)
    expect_equal(var(counts_of(patterns)), 15 + 15^2 * integrate(overlap, 0, 1)$value, tolerance = 3.5 * sqrt(2 / 4000))
  }
})

test_that("so does a box anywhere in space", {
  withr::local_seed(1)
  model <- dpp_models(60, 3)$dppGauss
  box <- box3(c(5, 6), c(-3, -2), c(100, 101))
  patterns <- simulate(model, 800, W = box, correction = "border", rbord = 0.12)
  expect_moments(patterns, 60, pcfmodel(model), c(0.17, 0.3))
  expect_s3_class(patterns[[1]], "pp3")
  expect_true(all(is_inside(points_spec(patterns[[1]]), box)))
})

test_that("any planar window works, and an image thins the pattern", {
  withr::local_seed(1)
  for (window in list(islands, letter_mask)) {
    expect_mean(counts_of(simulate(dppGauss(lambda = 20, alpha = 0.1, d = 2), 300, W = window)), 20 * area(window))
  }
  model <- dppGauss(lambda = as.im(function(x, y) 40 * x, oblong), alpha = 0.06, d = 2)
  patterns <- simulate(model, 400)
  expect_identical(Window(patterns[[1]]), oblong)
  expect_mean(counts_in(patterns, owin(c(0, 1), c(1, 2))), 20)
  expect_mean(counts_of(patterns), 80)
})

test_that("a window smaller than the kernel has the right law, with draws of no point or one", {
  withr::local_seed(1)
  counts <- counts_of(simulate(dppGauss(lambda = 1, alpha = 0.55, d = 2), 1.3e4, W = square(0.7)))
  along <- integrate(function(t) 2 * (0.7 - t) * exp(-2 * (t / 0.55)^2), 0, 0.7)$value
  expect_mean(counts, 0.49)
  expect_equal(mean(counts * (counts - 1)), 0.49^2 - along^2, tolerance = 0.1)
  expect_identical(npoints(simulate(dppGauss(lambda = 0, alpha = 0.1, d = 2))), 0L)
  expect_length(simulate(dppGauss(lambda = 1, alpha = 0.1, d = 2), 0), 0)
})

test_that("the share that truncation loses is controlled and recorded", {
  withr::local_seed(1)
  rough <- dppMatern(lambda = 60, alpha = 0.05, nu = 0.3, d = 2)
  patterns <- simulate(rough, 200)
  expect_gte(attr(patterns[[1]], "dpp")$prec, 0.9999)
  expect_mean(counts_of(patterns), 60)
  patterns <- simulate(rough, 400, trunc = 10)
  kept <- sum(torus_spectrum(rough, c(1, 1), 10)$values)
  expect_mean(counts_of(patterns), kept)
  expect_equal(attr(patterns[[1]], "dpp"), list(prec = kept / 60, trunc = 10), tolerance = 0.07)
  expect_lte(attr(patterns[[1]], "dpp")$prec, kept / 60)
  expect_warning(simulate(update(rough, nu = 0.05)), "of the spectrum is lost", class = "stipple_warning")
})

test_that("a seed fixes the patterns on any threads, and units do not matter", {
  expect_same_on_any_threads(simulate(dppGauss(lambda = 400, alpha = 0.02, d = 2), 3))
  draw <- function(unit, origin) {
    simulate(
      dppCauchy(lambda = 90 / unit^2, alpha = unit / 20, nu = 1, d = 2), seed = 1, W = shift(square(unit), origin)
    )
  }
  expect_close((draw(1024, c(512000, 6210000))$y - 6210000) / 1024, draw(1, c(0, 0))$y, 1e-8)
})

test_that("bad requests are refused, and other classes pass through", {
  model <- dppGauss(lambda = 100, alpha = 0.05, d = 2)
  expect_refusal(simulate(update(model, alpha = 0.06)), "object", "at most 88.4194.*at most 0.056419")
  expect_refusal(simulate(dppGauss(lambda = 100)), "object", "lacks a value for `alpha`")
  expect_refusal(simulate(dppGauss(lambda = 1e5, alpha = 1e-3, d = 2)), "object", "limit")
  expect_refusal(simulate(model, W = box3()), "W", "dimension")
  expect_refusal(simulate(model, trunc = -1), "trunc")
  expect_refusal(simulate(update(model, alpha = NA)), "alpha")
  expect_hand_over(simulate(dppGauss(lambda = 10, alpha = 0.05, d = 4)))
  line <- lm(dist ~ speed, cars)
  expect_identical(simulate(line, 2, seed = 1), stats::simulate(line, 2, seed = 1))
})

test_that("a spike in the spectrum adds no points", {
  skip_unless_long()
  model <- dppCauchy(lambda = 5, alpha = 1, nu = 0.05, d = 2)
  model <- update(model, alpha = sqrt(0.99 / 5 / kernel_volume(kernel_of(model), 2)))
  expect_mean(counts_of(simulate(model, 3000, seed = 1)), 5)
})

test_that("windows may be ranges, and the seed is recorded", {
  X <- simulate(dppGauss(lambda = 10, alpha = 0.05, d = 1), 1, 7, W = c(0, 10))
  expect_equal(c(box_ranges(domain(X))), c(0, 10))
  expect_equal(c(attr(X, "seed")), 7)
  expect_equal(area(simulate(dppGauss(lambda = 10, alpha = 0.05, d = 2), W = list(0:1, c(0, 2)))), 2)
})

test_that("other people's methods get their arguments as they were written", {
  methods <- environment(stats::simulate)[[".__S3MethodsTable__."]]
  methods$simulate.trial <- function(model, times, label) list(times, label)
  withr::defer(rm("simulate.trial", envir = methods))
  for (model in list(structure(1, class = "trial"), structure(1, class = c("trial", "detpointprocfamily")))) {
    expect_identical(simulate(model, 3, "a"), list(3, "a"))
    expect_identical(simulate(model = model, lab = "a", times = 3), list(3, "a"))
  }
})
