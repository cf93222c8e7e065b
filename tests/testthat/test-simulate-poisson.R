expect_poisson_counts <- function(patterns, expected) {
  counts <- vapply(patterns, npoints, 0)
  breaks <- unique(qpois(1:9 / 10, expected))
  expect_frequencies(table(cut(counts, c(-1, breaks, Inf))), diff(ppois(c(-1, breaks, Inf), expected)))
  expect_lt(abs(mean(counts) - expected), 4 * sqrt(expected / length(counts)))
  expect_close(var(counts), expected, 0.05)
}

test_that("counts are Poisson for a number, a function and an image, in any window", {
  withr::local_seed(1)
  for (window in list(oblong, letter, letter_mask)) {
    expect_poisson_counts(rpoispp(5, win = window, nsim = 10000), 5 * area(window))
  }
  expect_poisson_counts(rpoispp(function(x, y) 6 * x, win = oblong, nsim = 10000), 12)
  image <- as.im(function(x, y) x, letter)
  expect_poisson_counts(rpoispp(image, nsim = 10000), integral(image))
  expect_poisson_counts(rpoispp(as.im(4, square(4)), win = letter, forcewin = TRUE, nsim = 10000), 4 * area(letter))
})

test_that("positions follow the intensity", {
  withr::local_seed(1)
  for (lambda in list(function(x, y) 1e5 * x, as.im(function(x, y) 1e5 * x, square(1), dimyx = 1000))) {
    X <- rpoispp(lambda)
    expect_gt(ks.test(X$x^2, "punif")$p.value, 1e-3)
    expect_gt(ks.test(X$y, "punif")$p.value, 1e-3)
  }
})

test_that("points are independent, within a large pattern and between patterns", {
  withr::local_seed(1)
  patterns <- rpoispp(2e5, nsim = 2)
  X <- superimpose(patterns[[1]], patterns[[2]], check = FALSE)
  K <- spatstat.explore::Kest(X, r = c(0, 5e-4), correction = "border")
  expect_close(K$border[2], K$theo[2], 0.02)
})

test_that("windows come from images and examples", {
  expect_warning(X <- rpoispp(as.im(5, oblong), win = letter), "forcewin")
  expect_equal(Window(X), oblong)
  expect_identical(Window(rpoispp(ex = scatter(20, letter))), letter)
  expect_identical(npoints(rpoispp(0)), 0L)
})

test_that("negative and absurd intensities are refused", {
  for (lambda in list(-1, NA, Inf, 1:2, "a", as.im(-1, oblong), function(x, y) x - 0.5, function(x, y) 1:2)) {
    expect_refusal(rpoispp(lambda), "lambda")
  }
  for (lambda in list(1e13, as.im(1e13, oblong), function(x, y) 1e13)) {
    expect_refusal(rpoispp(lambda), "lambda", "limit")
  }
  expect_refusal(rpoispp(1e5, nsim = 1e5), "lambda", "limit")
})

test_that("an intensity that is constant on tiles takes spatstat's choice of algorithm", {
  lambda <- as.function(quadrats(square(1), 2, 1), values = c(0, 50))
  draw <- function(...) withr::with_seed(1, rpoispp(lambda, ...))
  expect_identical(draw(tilewise = TRUE), draw())
  expect_gt(min(draw()$x), 0.5)
})
