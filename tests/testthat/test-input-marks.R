coded <- data.frame(x = typed$x, y = typed$y, cluster = c(0L, 2L, 10L)[typed$marks], slide = 1:2)
marks_in <- function(table, ...) {
  marks(quiet_pattern(table, oblong, ...))
}

test_that("row names and empty columns are no marks", {
  file <- withr::local_tempfile()
  cells <- data.frame(Name = NA, x = typed$x, y = typed$y, size = typed$x^2, Notes = " ")
  for (labels in list(1:150, 150:1, paste0("cell", 1:150))) {
    utils::write.csv(`row.names<-`(cells, labels), file)
    expect_equal(expect_silent(marks_in(utils::read.csv(file))), cells$size)
    expect_equal(marks_in(utils::read.csv(file, check.names = FALSE)), cells$size)
    expect_equal(as.character(marks_in(utils::read.csv(file), marks = "X")), as.character(labels))
  }
})

test_that("a missing mark is reported with its column", {
  table <- data.frame(x = typed$x, y = typed$y, size = 1, depth = c(NA, 2:150))
  expect_equal(expect_one_warning(marks_in(table), "1 point(s) with a missing mark in \"depth\"."), table[3:4])
})

test_that("measurements that were read as text are numbers, and codes in text are labels", {
  table <- data.frame(x = typed$x, y = typed$y, size = c("1,5", "2,25", "3"))
  expect_equal(marks_in(table), rep(c(1.5, 2.25, 3), 50))
  expect_equal(marks_in(replace(table, "size", c("01", "02"))), factor(rep(c("01", "02"), 75)))
  expect_equal(levels(marks_in(replace(table, "size", c("1.1", "1.10")))), c("1.1", "1.10"))
})

test_that("a batch takes the codes named in `marks` as types if its function needs them", {
  r <- seq(0, 0.2, 0.05)
  batch <- expect_silent(batchSummary(coded, Kcross, by = "slide", marks = "cluster", window = oblong, r = r))
  expect_equal(as.character(unique(batch$from)), c("0", "2", "10"))
  curve <- subset(batch, pattern == "2" & from == "10" & to == "0")$value
  expect_close(curve, Kcross(typed[coded$slide == 2], "c", "a", r = r)$iso)
  tables <- split(coded, coded$slide)
  expect_equal(batchSummary(tables, Kcross, marks = "cluster", window = oblong, r = r)$value, batch$value)
  weighted <- batchSummary(coded, Kmark, by = "slide", marks = "cluster", window = oblong, r = r)
  expect_close(weighted$value[1:5], Kmark(setmarks(typed, coded$cluster)[coded$slide == 1], r = r)$iso)
  identified <- replace(coded, "cluster", list(1:150))
  expect_refusal(batchSummary(identified, Kcross, by = "slide", marks = "cluster", window = oblong), "fun", "repeat")
})

test_that("codes stay numbers in a pattern, and are types to `relrisk()`", {
  X <- asPattern(coded, oblong, marks = "cluster")
  expect_identical(marks(X), coded$cluster)
  expect_message(risks <- relrisk(X, 0.3), "codes of the types \"0\", \"2\", \"10\"", class = "stipple_guess")
  expect_close(risks[["10"]]$v, relrisk(typed, 0.3)$c$v)
  expect_equal(c(quietly(bw.relrisk(X, nh = 4))), c(quietly(bw.relrisk(typed, nh = 4))))
  is_case <- typed$marks == "a"
  risk <- suppressMessages(relrisk(setmarks(typed, as.integer(is_case)), 0.3, case = 1))
  expect_close(risk$v, relrisk(typed, 0.3)$a$v)
  expect_refusal(relrisk(measured, 0.3), "X", "factor")
})

test_that("cross-type functions and their envelopes take codes as types", {
  X <- quiet_pattern(coded, oblong, marks = "cluster")
  uses <- expression(
    Kcross(X, 10, 0), Lcross(X, 2, 2), Kdot(X, 2), Gcross(X), Jdot(X), pcfcross(X), Kcross.inhom(X, sigma = 0.3),
    alltypes(X)$fns[[2]], envelope(X, Lcross, i = 10, j = 0, nsim = 9, verbose = FALSE),
    envelopeRank(X, Kdot, nsim = 39, fix.marks = TRUE, verbose = FALSE)
  )
  for (use in uses) {
    answer <- function(X) withr::with_seed(1, c(unclass(eval(use))))
    said <- capture_messages(found <- answer(X))
    expect_equal(sum(grepl("codes of the types", said)), 1, label = deparse1(use))
    expect_equal(found, answer(setmarks(X, factor(coded$cluster))), label = deparse1(use))
  }
  expect_refusal(Kcross(measured), "X", "factor")
})
