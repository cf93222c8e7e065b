expect_cells <- function(X, fun, ..., tolerance = 1e-9) {
  expect_false(is.null(suppressMessages(tables_from_one_pass(X, fun, list(...)))))
  array <- suppressMessages(alltypes(X, fun, ...))
  for (i in levels(marks(X))) {
    for (j in levels(marks(X))) {
      expect_same_table(array$fns[[array$which[i, j]]], suppressMessages(fun(X, i, j, ...)), tolerance)
    }
  }
}

test_that("one pass gives what each pair of types gives alone", {
  expect_cells(typed, Kcross, ratio = TRUE)
  expect_cells(
    typed[c(1:150, 1:9)], Lcross, r = c(0, 0.01, 0.1, 0.3), correction = c("none", "bord.modif", "isotropic")
  )
  expect_cells(setmarks(scatter(150, islands), marks(typed)), Kcross)
  expect_cells(setmarks(scatter(150, letter_mask), marks(typed)), Kcross)
  expect_cells(typed, pcfcross, divisor = "d", tolerance = 1e-6)
})

test_that("types with different default distances take turns", {
  X <- setmarks(scatter(6100, square(1)), factor(rep(c("rare", "common"), c(100, 6000))))
  expect_cells(X, Kcross)
})

test_that("the periodic correction between types measures distances on the torus", {
  r <- seq(0, 0.4, by = 0.05)
  d <- pairdist(typed, periodic = TRUE)[typed$marks == "a", typed$marks == "c"]
  K <- Kcross(typed, "a", "c", r = r, correction = "periodic")
  expect_close(K$per, vapply(r, function(r) mean(d <= r), 0) * area(oblong))
  g <- pcfcross(typed, "a", "c", r = r, correction = "periodic", kernel = "gaussian", bw = 0.03, zerocor = "none")
  pair_density <- vapply(r, function(r) mean(dnorm(r - d, sd = 0.03)), 0)
  expect_close(g$per[-1], (pair_density * area(oblong) / (2 * pi * r))[-1], 1e-3)
  expect_cells(typed, Kcross, correction = c("periodic", "isotropic"))
  expect_cells(typed, pcfcross, correction = "periodic", tolerance = 1e-6)
})
