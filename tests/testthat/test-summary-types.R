test_that("an empty or one-point type gives NA and one warning", {
  X <- setmarks(typed, factor(c("lone", as.character(marks(typed))[-1]), c("a", "b", "c", "lone", "none")))
  for (fun in list(Kcross, Lcross.inhom, pcfcross, pcfcross.inhom, Gcross, Jcross)) {
    for (types in list(c("a", "none"), c("lone", "a"), c("lone", "lone"), c("none", "lone"))) {
      table <- expect_one_warning(fun(X, types[1], types[2]), "fewer than two points of type")
      expect_true(all(is.na(table[[fvnames(table, ".y")]])))
    }
    expect_silent(fun(X, "a", "b"))
  }
  expect_true(all(is.na(expect_one_warning(Kmulti(X, TRUE, FALSE), "`J` picks 0")$iso)))
})

test_that("type names come through as given, and plot", {
  labels <- c("T cell", "100%s", "in")
  X <- setmarks(typed, factor(marks(typed), labels = labels))
  withr::local_pdf(NULL)
  for (table in list(Lcross(X), Gcross(X, "100%s", "100%s"), pcfdot(X, "100%s"), envelope(X, Kcross, 3, j = "100%s"))) {
    expect_match(attr(table, "fname")[2], "\"100%s\"", fixed = TRUE)
    expect_s3_class(plot(table), "data.frame")
  }
  expect_identical(attr(Kcross(X, "T cell", "in"), "ylab"), quote(K["T cell", "in"](r)))
  levels(marks(X))[3] <- "\u00e9rable"
  expect_identical(rownames(alltypes(X)$which), levels(marks(X)))
})

test_that("subsets may be flags, indices, windows or functions", {
  flags <- inside.owin(observed, w = middle)
  for (subset in list(flags, which(flags), -which(!flags), middle, function(X) flags)) {
    expect_identical(check_subset(subset, observed, "I"), flags)
  }
  for (subset in list(c(TRUE, FALSE), 81, NA, "a")) expect_refusal(Kmulti(observed, subset, TRUE), "I")
})

test_that("bad types are refused", {
  expect_refusal(Kcross(typed, "z"), "i", "\"a\", \"b\", \"c\"")
  expect_refusal(Kcross(setmarks(typed, addNA(marks(typed)))), "X", "name of a type")
  expect_refusal(Gcross(measured), "X", "factor")
  expect_refusal(Kdot(setmarks(typed, replace(marks(typed), 3, NA))), "X", "1 point")
})
