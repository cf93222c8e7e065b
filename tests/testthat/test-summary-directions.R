r <- seq(0, 0.3, 0.03)

test_that("sectors match spatstat, and add up to K on a lattice with duplicates", {
  two <- c("translate", "isotropic")
  for (code in alist(
    Ksector(observed, -30, 200, correction = two), Ksector(observed, 1, 2, units = "radians", domain = middle)
  )) {
    expect_close(eval(code)$iso, in_spatstat(code)$iso)
    expect_close(eval(code)$trans, in_spatstat(code)$trans)
  }
  lattice <- ppp(c(1, rep(1:9, 9)) / 10, c(1, rep(1:9, each = 9)) / 10, check = FALSE)
  whole <- Kest(lattice, r = r)
  for (column in c("border", "iso")) {
    expect_close(
      Ksector(lattice, 0, 100, r = r)[[column]] + Ksector(lattice, 100, 360, r = r)[[column]], whole[[column]]
    )
  }
  expect_close(pairs_in(Ksector(lattice[-1], 45, 90, r = c(0, 0.15), correction = "none"), lattice[-1]), c(0, 64 + 72))
})

test_that("duplicated points favour no direction", {
  X <- observed[c(1:80, 1:10)]
  at_zero <- function(K) pairs_in(K, X)[1]
  for (begin in c(0, 90, 270)) expect_close(at_zero(Ksector(X, begin, begin + 90, correction = "none")), 5)
  expect_close(at_zero(Kcone(X, 1, pi / 4, correction = "none")), 10)
})

test_that("cylinders and cones match their definitions in two and three dimensions", {
  for (X in list(scatter(150), solid)) {
    direction <- c(2, -1, 0.5)[seq_len(ncol(coords(X)))]
    pairs <- box_pairs(X)
    along <- abs(drop(pairs$steps %*% direction)) / sqrt(sum(direction^2))
    across <- sqrt(pairs$lengths^2 - along^2)
    total <- function(inside) vapply(r, function(r) sum(pairs$weights[inside(r)]), 0)
    expect_close(Kcylinder(X, direction, 0.15, r)$trans, total(function(r) along <= r & across <= 0.15))
    expect_close(Kcone(X, direction, 0.6, r)$trans, total(function(r) pairs$lengths <= r & across <= tan(0.6) * along))
  }
  expect_identical(Kcone(observed, 90, 30, units = "degrees")$trans, Kcone(observed, c(0, 1), pi / 6)$trans)
})

test_that("their Poisson values are their means, in a polygon too", {
  withr::local_seed(1)
  for (X in list(scatter(150, islands), solid)) {
    direction <- rep(1, ncol(coords(X)))
    mean_of <- function(fun, ...) envelope(X, fun, 500, ..., r = r, fix.n = TRUE, use.theory = FALSE)$mmean[11]
    expect_close(
      mean_of(Kcylinder, direction = direction, radius = 0.1), Kcylinder(X, direction, 0.1, r)$theo[11], 0.02
    )
    expect_close(mean_of(Kcone, direction = direction, angle = 0.7), Kcone(X, direction, 0.7, r)$theo[11], 0.02)
  }
})

angles <- seq(0, 170, 10)
best_angle <- function(score) angles[which.max(vapply(angles, score, 0))]

test_that("each finds planted columns in the plane", {
  withr::local_seed(1)
  feet <- spatstat.random::runifpoint(60, square(c(-1, 2)))
  along <- runif(6000, -1, 1)
  X <- ppp(
    feet$x + along * cospi(1 / 3) + rnorm(6000, 0, 0.004), feet$y + along * sinpi(1 / 3), c(-3, 4), c(-3, 4)
  )[square(1)]
  far <- c(0, 0.2)
  expect_identical(best_angle(function(a) Kcylinder(X, a, 0.01, far, units = "degrees")$trans[2]), 60)
  expect_identical(best_angle(function(a) Kcone(X, a, 5, far, units = "degrees")$trans[2]), 60)
  expect_identical(best_angle(function(a) Ksector(X, a - 5, a + 5, r = far)$trans[2]), 60)
  map <- Kmeasure(X, 0.01)
  expect_identical(best_angle(function(a) map[list(x = 0.15 * cospi(a / 180), y = 0.15 * sinpi(a / 180))]), 60)
})

test_that("the cylinder finds columns in space, and the cone finds compression", {
  withr::local_seed(1)
  tilted <- function(a) c(cospi(a / 180), 0, sinpi(a / 180))
  feet <- matrix(runif(900, -0.5, 1.5), ncol = 3)
  places <- feet[rep(1:300, 40), ] + outer(runif(12000, -0.5, 0.5), tilted(120)) + rnorm(36000, 0, 0.004)
  places <- places[rowSums(places < 0 | places > 1) == 0, ]
  columns <- pp3(places[, 1], places[, 2], places[, 3], box3())
  expect_identical(best_angle(function(a) Kcylinder(columns, tilted(a), 0.015, c(0, 0.2))$trans[2]), 120)
  loose <- spatstat.random::runifpoint3(1e5, box3(c(0, 3), c(0, 3), c(0, 3)))
  apart <- coords(loose[nndist(loose) > 0.04])
  pressed <- pp3(apart$x, apart$y, apart$z / 2, box3(c(0, 3), c(0, 3), c(0, 1.5)))
  expect_identical(best_angle(function(a) Kcone(pressed, tilted(a), pi / 4, c(0, 0.03))$trans[2]), 90)
})

test_that("envelopes run in the engine", {
  expect_engine_route(observed, Ksector, begin = 10, end = 80)
  expect_engine_route(solid, Kcylinder, direction = c(0, 0, 1), radius = 0.2)
})

test_that("estimates end where the region spans the window, and bad arguments are refused", {
  expect_identical(is.na(Kcylinder(observed, c(0, 1), 0.1, c(0, 0.9, 1.1))$trans), c(FALSE, FALSE, TRUE))
  expect_false(anyNA(Kcylinder(observed, c(1, 0), 0.1, c(0, 0.9, 1.1))$trans))
  expect_refusal(Kcone(solid, c(0, 1), 0.5), "direction", "3 finite numbers")
  expect_refusal(Kcone(solid, c(0, 0, 1), 30), "angle", "units")
  expect_refusal(Kcylinder(solid, c(0, 0, 1)), "radius")
  expect_refusal(Ksector(observed, 90, 10), "end")
  expect_refusal(Kmeasure(observed), "sigma")
})
