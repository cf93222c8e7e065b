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
