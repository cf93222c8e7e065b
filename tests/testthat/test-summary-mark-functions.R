test_that("many columns give what each gives alone, and a bad one spoils no other", {
  columns <- data.frame(size = marks(measured), same = 2, kind = marks(typed)[1:120], gap = c(NA, 2:120))
  X <- setmarks(measured, columns)
  for (fun in list(markcorr, Kmark)) {
    tables <- expect_one_warning(fun(X), "marks in \"same\", \"gap\"")
    expect_named(tables, names(columns))
    expect_equal(tables$size, fun(measured))
    expect_equal(tables$kind, fun(setmarks(measured, columns$kind)))
    expect_true(all(is.na(c(tables$same$iso, tables$gap$trans))))
  }
  expect_true(all(is.na(expect_one_warning(markvario(setmarks(measured, 1)), "constant or missing")$iso)))
})

test_that("a user's function, in blocks, gives what the engine's own gives", {
  X <- scatter(2100)
  marks(X) <- X$x + 1
  product <- function(a, b, power) (a * b)^power
  expect_close(markcorr(X, product, fargs = list(power = 1))$iso, markcorr(X)$iso)
  corrections <- c("border", "translate")
  expect_same_table(
    Kmark(X, product, fargs = list(power = 0.5), correction = corrections),
    Kmark(X, f1 = sqrt, correction = corrections)
  )
  expect_identical(recognised_kind(function(u, v) u * v), "product")
  expect_null(recognised_kind(function(u, v) u * u))
})

test_that("marks that cannot serve are refused", {
  signed <- setmarks(measured, marks(measured) - 2)
  expect_refusal(markcorr(signed), "X", "both signs")
  expect_true(all(is.finite(markcorr(signed, normalise = FALSE)$iso)))
  expect_refusal(markvario(typed), "X", "numeric")
  expect_refusal(markcorr(observed), "X", "no marks")
  expect_refusal(markcorr(measured, function(a, b) a - b), "f", "negative")
})
