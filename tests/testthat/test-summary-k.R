test_that("K and L match spatstat in a rectangle, labels included", {
  X <- scatter(200)
  expect_parity(Kest(X))
  expect_parity(Lest(X))
  expect_parity(Kest(X, correction = c("none", "border", "bord.modif")))
  expect_parity(Kest(X, r = c(0, 0.01, 0.05, 0.06, 0.2), correction = c("none", "periodic", "iso", "trans")))
  expect_parity(Kest(X, rmax = 1.5))
  expect_parity(Kest(spatstat.data::finpines, correction = "isotropic", rmax = 2.4321))
})

test_that("isotropic K matches spatstat in polygons with holes and several pieces", {
  for (window in list(letter, islands, Window(spatstat.data::clmfires))) {
    X <- scatter(150, window)
    expect_parity(Kest(X, correction = "isotropic"))
  }
  X <- scatter(100, letter)
  expect_parity(Kest(X, rmax = 3, correction = "isotropic"))
})

test_that("every correction matches its definition, for even and uneven distances", {
  X <- scatter(120)
  for (r in list(seq(0, 0.4, by = 0.02), c(0, 0.013, 0.1, 0.11, 0.37))) {
    for (correction in c("none", "periodic", "border", "translate", "isotropic")) {
      K <- Kest(X, r = r, correction = correction)
      expect_close(K[[fvnames(K, ".y")]], k_by_definition(X, r, correction))
    }
    totals <- pair_totals(X, r, "none", centres = function(r) bdist.points(X) > r)
    eroded <- (2 - 2 * r) * (1 - 2 * r)
    expect_close(Kest(X, r = r, correction = "bord.modif")$bord.modif, 4 * totals / (120 * 119 * eroded))
  }
})

test_that("the border correction matches its definition in polygons and masks", {
  r <- c(0, 0.031, 0.07, 0.113, 0.2)
  for (window in list(letter, islands, letter_mask)) {
    X <- scatter(150, window)
    expect_close(Kest(X, r = r, correction = "border")$border, k_by_definition(X, r, "border"))
  }
})

test_that("translation weights in a polygon are closer to exact than spatstat's", {
  X <- scatter(25, letter)
  r <- seq(0, 0.5, by = 0.1)
  pairs <- closepairs(X, 0.5)
  shared <- mapply(function(dx, dy) overlap.owin(letter, shift(letter, c(dx, dy))), pairs$dx, pairs$dy)
  exact <- vapply(r, function(r) area(letter)^2 * sum((pairs$d <= r) / shared) / (25 * 24), numeric(1))
  ours <- Kest(X, r = r, correction = "translate")$trans
  theirs <- spatstat.explore::Kest(X, r = r, correction = "translate")$trans
  expect_close(ours, exact, 1e-4)
  expect_lt(max(abs(ours - exact)), max(abs(theirs - exact)))
})

test_that("a full mask has the translation weights of its rectangle", {
  X <- scatter(100)
  r <- seq(0, 0.3, by = 0.05)
  masked <- ppp(X$x, X$y, window = as.mask(oblong, dimyx = c(7, 20)))
  expect_close(Kest(masked, r = r, correction = "translate")$trans, k_by_definition(X, r, "translate"))
})

test_that("a domain holds the centres, and neighbours may be anywhere", {
  X <- scatter(200)
  expect_parity(Kest(X, domain = middle, correction = c("isotropic", "translate")), labels = FALSE)
  r <- c(0, 0.1, 0.2)
  inside <- inside.owin(X, w = middle)
  totals <- pair_totals(X, r, "none", centres = function(r) inside)
  expect_close(Kest(X, r = r, domain = middle, correction = "none")$un, totals / (100 * sum(inside)))
  expect_refusal(Kest(X, domain = square(5)), "domain", "inside")
})

test_that("distances equal to r count on every route, the last r included", {
  lattice <- ppp(rep(1:5, 5), rep(1:5, each = 5), c(0, 6), c(0, 6))
  for (unit in c(1, 0.1, 1 / 3, 1e6)) {
    X <- shift(affine(lattice, diag(unit, 2)), c(7, -3) * unit)
    for (r in list(0:3, c(0, 0.3, 1, 2, 3), seq(0, 3, by = 0.001))) {
      for (correction in list("none", c("none", "isotropic"), c("none", "translate", "periodic"))) {
        counts <- pairs_in(Kest(X, r = r * unit, correction = correction), X)
        expect_equal(counts[match(1:3, round(r, 9))], c(80, 204, 376))
      }
    }
  }
})

test_that("duplicated points count from distance zero", {
  X <- ppp(c(0.2, 0.2, 0.2, 0.7), c(0.4, 0.4, 0.4, 0.9), check = FALSE)
  for (r in list(c(0, 0.1, 0.2), c(0, 0.01, 0.15))) {
    K <- Kest(X, r = r, correction = c("none", "isotropic", "translate"))
    expect_equal(c(K$un, K$iso, K$trans), rep(6 / 12, 9))
  }
})

test_that("K is unchanged by a move to map coordinates, by the unit and by the order of points", {
  X <- scatter(200, letter)
  r <- seq(0, 0.5, length.out = 21)
  estimates <- function(X, r) {
    as.matrix(as.data.frame(Kest(X, r = r, correction = c("border", "bord.modif", "isotropic", "translate")))[-1])
  }
  expected <- estimates(X, r)
  expect_close(estimates(shift(X, c(512000, 6210000)), r)[, -2], expected[, -2], 1e-6)
  expect_close(estimates(X[200:1], r), expected)
  for (unit in c(2^-30, 2^30)) {
    expect_close(estimates(rescale(X, 1 / unit), r * unit) / unit^2, expected)
  }
})

test_that("points on edges and corners get the right isotropic weights", {
  for (window in list(square(1), as.polygonal(square(1)))) {
    # The corner sees a quarter of its circle, and the point on the edge a half.
    X <- ppp(c(0, 0.2), c(0, 0), window = window)
    expect_equal(Kest(X, r = c(0, 0.1, 0.2), correction = "isotropic")$iso, c(0, 0, (4 + 2) / 2))
  }
  vertices <- as.ppp(vertices(letter), letter)
  K <- Kest(vertices, r = c(0, 0.3), correction = "isotropic")
  pairs <- closepairs(vertices, 0.3)
  turn <- 2 * pi * (1:20000 - 0.5) / 20000
  share <- function(x, y, d) mean(inside.owin(x + d * cos(turn), y + d * sin(turn), letter))
  total <- sum(1 / mapply(share, pairs$xi, pairs$yi, pairs$d))
  expect_close(K$iso[2], area(letter) * total / (vertices$n * (vertices$n - 1)), 1e-4)
})

test_that("zero or one point gives a well-formed table of NaN", {
  for (window in list(oblong, letter, letter_mask)) {
    for (n in 0:1) {
      X <- scatter(n, window)
      for (table in list(Kest(X), Lest(X), pcf(X), pcfinhom(X, slope))) {
        expect_s3_class(table, "fv")
        expect_true(all(is.finite(table$theo)) && all(is.na(table$trans)))
      }
      expect_true(all(Kinhom(X, slope, correction = "translate")$trans == 0))
    }
  }
})

test_that("very thin windows give exact answers", {
  X <- scatter(200, owin(c(0, 1000), c(0, 1e-3)))
  r <- seq(0, 100, by = 10)
  expect_close(Kest(X, r = r, correction = "translate")$trans, k_by_definition(X, r, "translate"))
  sliver <- rotate(scatter(200, as.polygonal(owin(c(0, 10), c(0, 0.05)))), 0.7)
  upright <- ppp(rotate(sliver, -0.7)$x, rotate(sliver, -0.7)$y, c(0, 10), c(0, 0.05))
  r <- c(0, 0.02, 0.1, 0.5)
  expect_close(Kest(sliver, r = r, correction = "iso")$iso, Kest(upright, r = r, correction = "iso")$iso, 1e-6)
  r <- c(0, 0.01, 0.04)
  expect_close(Kest(sliver, r = r, correction = "trans")$trans, k_by_definition(upright, r, "translate"), 1e-3)
})

test_that("counts past 2^32 are right", {
  X <- scatter(7e4, square(1))
  expect_identical(Kest(X, r = c(0, 0.75, 1.5), correction = "none")$un[3], 1)
})

test_that("tight clusters and tiny radii are counted exactly", {
  withr::local_seed(1)
  X <- ppp(rep(c(0.2, 0.8), 300) + runif(600, 0, 1e-7), 0.5 + runif(600, 0, 1e-7), check = FALSE)
  for (r in list(seq(0, 1e-7, length.out = 30), seq(0, 0.7, length.out = 30))) {
    expect_equal(pairs_in(Kest(X, r = r, correction = "none"), X), pair_totals(X, r, "none"))
  }
})
