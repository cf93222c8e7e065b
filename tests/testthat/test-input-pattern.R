rows <- data.frame(id = 1:150, Type = as.character(typed$marks), Y = typed$y, X = typed$x)

test_that("a table, a matrix and a data table give the pattern", {
  expect_equal(quiet_pattern(rows, oblong), typed)
  expect_equal(quiet_pattern(cbind(typed$x, typed$y), c(0, 2, 1, 2)), unmark(typed))
  expect_equal(quiet_pattern(rows, oblong, coords = 4:3, marks = FALSE), unmark(typed))
  expect_equal(marks(quiet_pattern(rows, oblong, marks = "id")), 1:150)
  expect_equal(marks(quiet_pattern(rows, oblong, marks = 1:2)), data.frame(id = 1:150, Type = typed$marks))
  expect_equal(marks(quiet_pattern(rows, oblong, marks = 150:1)), 150:1)
  expect_identical(quiet_pattern(typed), typed)
  skip_if_not_installed("data.table")
  expect_equal(quiet_pattern(data.table::as.data.table(rows), oblong), typed)
})

test_that("types may be in any encoding, beside a constant column", {
  labels <- c("\u00e9b ", rawToChar(as.raw(c(0x61, 0xe9))), iconv("\u00e9b", "UTF-8", "latin1"))
  X <- quiet_pattern(data.frame(x = 1:6, y = 1:6, slide = "one", type = labels), square(7))
  expect_equal(as.integer(marks(X)), c(2, 1, 2, 2, 1, 2))
  expect_equal(levels(marks(X))[2], "\u00e9b")
})

test_that("the assumed window is announced", {
  expect_message(X <- asPattern(data.frame(x = c(1, 4, 2), y = c(5, 7, 6))), "rectangle \\[1, 4\\] x \\[5, 7\\]")
  expect_equal(Window(X), owin(c(1, 4), c(5, 7)))
})

test_that("a height that varies makes a pattern in space, unless the window is planar", {
  table <- stats::setNames(coords(solid)[3:1], c("Z", "y", "X"))
  expect_equal(coords(quiet_pattern(table, block)), coords(solid))
  expect_equal(domain(quiet_pattern(table, c(0, 2, 1, 2, -1, 0.5))), block)
  expect_s3_class(quiet_pattern(table), "pp3")
  expect_equal(marks(quiet_pattern(table, oblong)), table$Z)
  expect_s3_class(quiet_pattern(replace(table, "Z", 0)), "ppp")
  expect_refusal(asPattern(table[-1], block), "window", "3 dimensions")
})

test_that("lost rows are counted, and the marks stay with their points", {
  spoilt <- rows
  spoilt$X[c(2, 9, 20)] <- c(NA, Inf, 7)
  spoilt$Type[30] <- " "
  expect_warning(X <- quiet_pattern(spoilt, oblong), "150 rows, 2 row.* missing.*1 row.* outside.*1 point.* mark")
  expect_equal(X$x, typed$x[-c(2, 9, 20)])
  expect_equal(X$marks, replace(typed$marks, 30, NA)[-c(2, 9, 20)])
  inside <- expect_one_warning(quiet_pattern(rows, middle), "outside the window")
  expect_equal(inside, typed[middle])
})

test_that("summaries, smoothers, envelopes and fits take a table", {
  X <- quiet_pattern(rows)
  uses <- expression(
    Kest(X), Lcross(X), pcf(X), Gest(X), Kinhom(X, sigma = 0.3), density(X, 0.2), relrisk(X, 0.3), bw.CvL(X),
    alltypes(X)$fns[[2]], envelope(X, Lest, nsim = 5, verbose = FALSE), envelopeRank(X, nsim = 39),
    dclf.test(X, nsim = 5, verbose = FALSE)$statistic, coef(ppm(X ~ marks + x)), coef(ppm(X, ~y)), rthin(X, 0.5)
  )
  for (use in uses) {
    answer <- function(X) withr::with_seed(1, suppressMessages(eval(use)))
    expect_equal(c(unclass(answer(rows))), c(unclass(answer(X))), label = deparse(use)[1])
  }
  expect_equal(suppressMessages(K3est(coords(solid))), K3est(quiet_pattern(coords(solid))))
})

test_that("bad input is refused", {
  expect_refusal(asPattern(1:3), "x", "data frame")
  expect_refusal(asPattern(typed, oblong), "window", "already")
  expect_refusal(asPattern(rows[1, ]), "x", "too few")
  expect_refusal(Kest(rows[0, ]), "X", "too few")
  expect_refusal(asPattern(rows, "a"), "window")
  expect_refusal(asPattern(rows, data.frame(x = c(0, 2, 2, 0), y = c(1, 1, 2, 2))), "window", "owin\\(poly")
  expect_refusal(suppressMessages(density(coords(solid))), "x", "three coordinates")
  expect_refusal(asPattern(rows, oblong, marks = "type"), "marks", "Type")
  expect_refusal(asPattern(rows, oblong, coords = c("X", "X")), "coords")
  expect_equal(npoints(quiet_pattern(rows[0, ], oblong)), 0)
})
