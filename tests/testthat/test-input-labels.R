with_labels <- function(labels) {
  asPattern(data.frame(x = observed$x, y = observed$y, type = rep_len(labels, 80)), oblong, marks = "type")
}

test_that("labels that differ only in case, spaces or encoding stay apart, with a warning", {
  composed <- "h\u00e9tre (a+)"
  lookalikes <- list(
    c("Tumor", "tumor"), c("T cell", "T  cell"), c("T cell", "Tcell"), c("T cell", "T\u00a0cell"),
    c("oak", "\ufeffoak"), c(composed, "he\u0301tre (a+)"), c(composed, "h\u00c3\u00a9tre (a+)"),
    c(composed, rawToChar(iconv(composed, "UTF-8", "latin1", toRaw = TRUE)[[1]]))
  )
  for (labels in lookalikes) {
    expect_warning(X <- with_labels(c(labels, labels[1], "other")), "differ only", class = "stipple_similar_labels")
    expect_equal(sort(as.vector(table(marks(X)))), c(20, 20, 40))
  }
  expect_warning(with_labels(c("\u00e9", "e\u0301")), "\"e<U+0301>\" and \"<U+00E9>\"", fixed = TRUE)
})

test_that("labels that really differ give no warning", {
  distinct <- list(
    c("CD4+", "CD4-"), c("cote", "c\u00f4te", "cot\u00e9"), c("a\u0308", "o\u0308", "a"), c("oak", "oak "),
    c("\u0915\u093f", "\u0916"), c("e\u0301\\E(", "e")
  )
  for (labels in distinct) {
    expect_silent(X <- with_labels(labels))
    expect_setequal(levels(marks(X)), trimws(labels))
  }
})

test_that("a batch compares the labels of all its patterns, and their names", {
  study <- list(with_labels(c("Tumor", "B")), with_labels(c("tumor", "B")))
  expect_warning(batchSummary(study, rmax = 0.1), "\"Tumor\" and \"tumor\"", class = "stipple_similar_labels")
  long <- cbind(coords(observed), slide = c("S1", "s1"))
  expect_warning(batchSummary(long, by = "slide", window = oblong), "`by` has patterns .* \"S1\" and \"s1\"")
})
