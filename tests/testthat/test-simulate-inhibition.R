least_distance <- function(patterns) {
  min(vapply(patterns, function(X) min(distances_in(X), Inf), 0))
}

test_that("Matern's processes have their moments", {
  set.seed(1)
  disc <- pi * 0.05^2
  union <- function(r) disc * (2 - disc * sibling_density("MatClust", 0.05)(r))
  first <- rMaternI(100, 0.05, nsim = 1500)
  g <- function(r) (r > 0.05) * exp(100 * (2 * disc - union(r)))
  expect_moments(first, 100 * exp(-100 * disc), g, c(0.05, 0.08))
  lambda <- (1 - exp(-200 * disc)) / disc
  product <- function(u) 2 * (u * (1 - exp(-200 * disc)) - disc * (1 - exp(-200 * u))) / (disc * u * (u - disc))
  second <- rMaternII(200, 0.05, nsim = 600)
  expect_moments(second, lambda, function(r) (r > 0.05) * product(union(r)) / lambda^2, c(0.05, 0.08))
  expect_gte(least_distance(c(first, second)), 0.05)
})

test_that("they work in any window, and without stationarity", {
  set.seed(2)
  ball <- 4 / 3 * pi * 0.15^3
  expect_mean(counts_of(rMaternII(100, 0.15, block, nsim = 100)), 3 * (1 - exp(-100 * ball)) / ball)
  expect_mean(counts_of(rMaternI(30, 0.1, islands, nsim = 1000)), area(islands) * 30 * exp(-0.3 * pi))
  # With no rivals outside, the earliest point in a small window always survives.
  expect_mean(counts_of(rMaternII(1, 5, stationary = FALSE, nsim = 8000)), 1 - exp(-1))
  expect_mean(counts_of(rMaternII(1e5, 0.1, nsim = 90)), 100 / pi)
  expect_same_on_any_threads(rMaternII(5e4, 0.003))
})

test_that("sequential inhibition has the law of spatstat's, and Renyi's constant on a line", {
  set.seed(3)
  ours <- rSSI(0.1, 30, nsim = 300)
  expect_true(all(counts_of(ours) == 30))
  expect_gte(least_distance(ours), 0.1)
  spacing <- function(patterns) vapply(patterns, function(X) mean(nndist(X)), 0)
  expect_gt(t.test(spacing(ours), spacing(in_spatstat(quote(rSSI(0.1, 30, nsim = 60)))))$p.value, 1e-3)
  cars <- counts_of(rSSI(1, win = spatstat.geom::boxx(c(0, 199)), giveup = 1e5, nsim = 20))
  expect_mean(cars, 0.7475979 * 201 - 1)
})

test_that("arrivals may have a density, and follow a starting pattern", {
  set.seed(4)
  ramp <- function(x, y) x
  for (f in list(ramp, as.im(ramp, square(1)))) {
    expect_mean(rSSI(1e-4, 3000, f = f)$x, 2 / 3)
    expect_gte(least_distance(rSSI(0.1, f = f, nsim = 3)), 0.1)
  }
  X <- rSSI(0.05, 60, x.init = cells)
  expect_equal(coords(X[1:42]), coords(cells))
  expect_equal(npoints(X), 60)
  expect_gte(least_distance(list(X, rSSI(0.3, win = block))), 0.05)
})

test_that("what cannot be done is reported", {
  expect_warning(rSSI(0.3, 100), "not reached")
  expect_warning(rSSI(0.2, x.init = cells), "closer together")
  expect_warning(rSSI(0.05, win = square(0.5), x.init = cells), "outside the window")
  expect_refusal(rSSI(0), "r")
  expect_refusal(rSSI(1e-9), "r", "limit")
  expect_refusal(rSSI(0.1, f = function(x, y) 0 * x), "f")
  expect_refusal(rMaternI(10, -1), "r")
  expect_refusal(rMaternII(1e12, 0.1), "kappa", "limit")
})
