round_kernel <- diag(0.01, 2)
slanted <- matrix(c(0.02, 0.01, 0.01, 0.015), 2)

test_that("values at the points match their definition, with both edge corrections and signed weights", {
  for (X in list(observed, scatter(1200))) {
    weights <- X$y - 1.4
    mass <- gaussian_mass(X, oblong, 0.1)
    own <- 1 / (2 * pi * 0.01)
    at_points <- function(...) density(X, 0.1, at = "points", ...)
    expect_close(at_points(), (kernel_sum(X, X, round_kernel) - own) / mass, 1e-7)
    expect_close(at_points(diggle = TRUE, leaveoneout = FALSE), kernel_sum(X, X, round_kernel, 1 / mass), 1e-7)
    both <- at_points(weights = cbind(signed = weights, rare = X$x < 0.1), edge = FALSE)
    expect_close(both[, "signed"], kernel_sum(X, X, round_kernel, weights) - own * weights, 1e-6)
    expect_lt(max(abs(both[, "rare"] - kernel_sum(X, X, round_kernel, X$x < 0.1) + own * (X$x < 0.1))), 1e-6)
  }
})

test_that("images match their definition, whether pixels are fine or coarse beside the kernel", {
  for (sigma in list(0.2, 0.04, c(0.3, 0.02))) {
    found <- density(observed, sigma, dimyx = 64, weights = observed$x)
    pixels <- rasterxy.im(found)
    pixels <- list(x = pixels[, "x"], y = pixels[, "y"])
    exact <- kernel_sum(observed, pixels, diag(rep_len(sigma, 2)^2), observed$x) / gaussian_mass(pixels, oblong, sigma)
    expect_lt(max(abs(as.vector(found$v) - exact)) / max(exact), 1e-7)
  }
})

test_that("slanted and compact kernels are exact at the points, and closer than spatstat's on pixels", {
  shapes <- list(
    gaussian = function(q) exp(-q / 2) / (2 * pi), epanechnikov = function(q) pmax(1 - q / 6, 0) / (3 * pi),
    quartic = function(q) 3 * pmax(1 - q / 8, 0)^2 / (8 * pi), disc = function(q) (q <= 4) / (4 * pi)
  )
  for (kernel in names(shapes)) {
    code <- quote(density(observed, varcov = slanted, kernel = kernel, edge = FALSE, dimyx = 48))
    exact <- kernel_sum(observed, rasterxy.mask(as.mask(oblong, dimyx = 48)), slanted, 1, shapes[[kernel]])
    error <- function(image) sqrt(mean((as.vector(image$v) - exact)^2))
    expect_lt(error(eval(code)), error(in_spatstat(code)))
    at_points <- density(observed, varcov = slanted, kernel = kernel, edge = FALSE, at = "points", leaveoneout = FALSE)
    expect_close(at_points, kernel_sum(observed, observed, slanted, 1, shapes[[kernel]]))
  }
})

test_that("Diggle's correction keeps the total, and the uniform one a constant, in every kind of window", {
  for (window in list(letter, letter_mask, islands)) {
    even <- rsyst(window, nx = 150)
    for (kernel in c("gaussian", "quartic")) {
      expect_close(integral(density(scatter(300, window), 0.15, diggle = TRUE, kernel = kernel)), 300, 0.01)
      expect_close(median(density(even, 0.15, kernel = kernel)), intensity(even), 0.01)
      expect_close(range(density(even, 0.3, kernel = kernel, at = "points")), rep(intensity(even), 2), 0.06)
    }
  }
})

test_that("a bandwidth smaller than a pixel keeps the mass, and no value is negative", {
  for (window in list(oblong, letter)) {
    X <- scatter(200, window)
    for (kernel in c("gaussian", "disc")) {
      expect_close(integral(density(X, 1e-5, kernel = kernel)), 200)
    }
  }
  lone <- ppp(c(0.5, 0.5), c(1.5, 1.5), window = oblong, check = FALSE)
  for (sigma in c(0.004, 0.01, 0.016, 0.05)) {
    expect_close(integral(density(lone, sigma)), 2, 1e-6)
    expect_identical(min(density(lone, sigma)), 0)
    expect_identical(min(density(lone, varcov = slanted * sigma)), 0)
  }
})

test_that("standard errors match the spread over Poisson patterns", {
  skip_unless_long()
  withr::local_seed(1)
  patterns <- rpoispp(200, nsim = 3000)
  for (settings in list(list(), list(diggle = TRUE, kernel = "epanechnikov"))) {
    corner <- function(X) {
      both <- do.call(density, c(list(X, 0.2, se = TRUE, dimyx = 8, weights = X$x + 1), settings))
      c(both$estimate$v[1, 2], both$SE$v[1, 2])
    }
    found <- vapply(patterns, corner, numeric(2))
    expect_close(sd(found[1, ]), sqrt(mean(found[2, ]^2)), 0.035)
  }
  twice <- density(observed, 0.1, at = "points", se = TRUE, weights = 2, wtype = "multiplicity")
  expect_close(twice$SE, sqrt(2) * density(observed, 0.1, at = "points", se = TRUE)$SE)
})

test_that("results have spatstat's shape, and do not depend on shift, unit or order", {
  image <- density(observed, adjust = 2)
  expect_true(compatible(image, spatstat.explore::density.ppp(observed)))
  expect_identical(attr(image, "sigma"), 0.25)
  expect_identical(density(observed, sameas = image)$v, image$v)
  expect_named(density(split(typed), 0.2, se = TRUE)$SE, c("a", "b", "c"))
  expect_close(density(observed, Inf, at = "points"), rep(79 / 2, 80))
  expect_identical(range(density(observed[0])), c(0, 0))
  expect_close(density(moved(observed, 10), 1)$v * 100, density(observed, 0.1)$v, 1e-6)
  expect_close(rev(density(moved(observed), 0.1, at = "points")), density(observed, 0.1, at = "points"), 1e-6)
})

test_that("other classes get the density of stats, with their own title", {
  heights <- c(1, 4, 2, 8)
  expect_identical(density(heights, bw = 2), stats::density(heights, bw = 2))
  expect_identical(lapply(list(heights), density)[[1]]$y, stats::density(heights)$y)
})

test_that("bad arguments are refused", {
  expect_refusal(density(observed, -1), "sigma")
  expect_refusal(density(observed, 1, varcov = slanted), "varcov")
  expect_refusal(density(observed, weights = 1:3), "weights")
  expect_refusal(density(observed, weights = c(NA, 2:80)), "weights", "point 1")
  expect_refusal(density(observed, kernel = "box"), "kernel")
  expect_refusal(density(observed, at = "nowhere"), "at")
  expect_refusal(density(observed, dimyx = 1e6), "dimyx", "limit")
  expect_hand_over(density(observed, fractional = TRUE))
})
