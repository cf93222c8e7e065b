# The number of points in each cell of a grid, and the mass that `weigh(cell)` gives the cell.
expect_spread <- function(X, weigh = area) {
  cells <- tiles(quadrats(Frame(X), 4, 4))
  masses <- vapply(cells, function(cell) weigh(intersect.owin(cell, as.polygonal(Window(X)), fatal = FALSE)), 0)
  counts <- vapply(cells, function(cell) sum(inside.owin(X, w = cell)), 0)
  expect_true(all(inside.owin(X, w = Window(X))))
  expect_frequencies(counts[masses > 1e-6], masses[masses > 1e-6])
}

# The integral of `slope` over a polygon is its area times the value at its centroid.
slope_mass <- function(window) {
  if (is.empty(window)) 0 else area(window) * do.call(slope, centroid.owin(window))
}

test_that("points are uniform in every kind of window", {
  withr::local_seed(1)
  for (window in list(oblong, letter, islands, letter_mask, shift(oblong, c(512000, 6210000)))) {
    X <- runifpoint(2e5, window)
    expect_identical(c(npoints(X), length(X$x)), c(200000L, 200000L))
    expect_identical(Window(X), window)
    expect_spread(X)
  }
})

test_that("a sliver is sampled directly", {
  withr::local_seed(1)
  sliver <- owin(poly = list(x = c(0, 1, 1), y = c(0, 1, 1 + 1e-7)), check = FALSE)
  expect_gt(ks.test(runifpoint(20000, sliver)$x^2, "punif")$p.value, 1e-3)
})

test_that("a density may be a function or an image", {
  withr::local_seed(1)
  expect_spread(rpoint(2e5, slope, win = letter), slope_mass)
  expect_spread(rpoint(2e5, function(x, y, level) slope(x, y) * level, win = oblong, level = 3), slope_mass)
  expect_spread(rpoint(2e5, as.im(slope, oblong)), slope_mass)
  expect_spread(rpoint(2e5, as.im(slope, Frame(islands), dimyx = 256), win = islands, forcewin = TRUE), slope_mass)
  expect_spread(rpoint(2e5, 3, win = letter))
})

test_that("tiles get their own numbers of points", {
  halves <- quadrats(oblong, 2, 1)
  X <- runifpoint(c(3, 40), halves)
  expect_identical(c(sum(X$x < 1), sum(X$x > 1)), c(3L, 40L))
  expect_refusal(runifpoint(1:3, halves), "n", "2 tiles")
})

test_that("an example gives the window and the number", {
  X <- runifpoint(ex = scatter(17, letter))
  expect_identical(list(npoints(X), Window(X)), list(17L, letter))
})

test_that("bad requests are refused", {
  for (n in list(-1, 1.5, NA, Inf, 1:2, "a", 1e13)) {
    expect_refusal(runifpoint(n), "n")
    expect_refusal(rpoint(n, slope), "n")
  }
  expect_refusal(runifpoint(), "n", "missing")
  expect_refusal(runifpoint(1, emptywindow(oblong)), "win", "no area")
  expect_refusal(rpoint(5, "a"), "f")
  expect_refusal(rpoint(5, -1), "f")
  expect_refusal(rpoint(5, 0), "f")
  expect_refusal(rpoint(5, as.im(0, oblong)), "f", "positive")
  expect_refusal(rpoint(5, as.im(1, oblong), win = square(0.5), forcewin = TRUE), "f")
  expect_identical(npoints(runifpoint(0, emptywindow(oblong))), 0L)
})
