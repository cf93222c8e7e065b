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
  many <- setmarks(typed, factor(seq_len(150)))
  expect_refusal(Kcross(many, "z"), "i", "\"30\" and 120 more")
})

partly_typed <- typed
partly_typed$marks[seq(3, 150, by = 5)] <- NA
is_typed <- !is.na(marks(partly_typed))

test_that("points of no type are left out, with one warning", {
  funs <- list(
    Kcross, Kdot, Lcross, Ldot, Gcross, Gdot, Jcross, Jdot, pcfcross, pcfdot, Kcross.inhom, Kdot.inhom, Lcross.inhom,
    Ldot.inhom, pcfcross.inhom, pcfdot.inhom, function(X) Kcross(X, "a", "a"), function(X) alltypes(X)$fns[[2]],
    function(X) alltypes(X, "F")$fns[[2]]
  )
  for (fun in funs) {
    expect_same_table(expect_one_warning(fun(partly_typed), "30 point(s) of no type"), fun(typed[is_typed]))
  }
  batch <- suppressWarnings(batchSummary(list(partly_typed), Kdot, i = "a", r = c(0, 0.2), correction = "isotropic"))
  expect_close(suppressWarnings(Kdot(partly_typed, "a", r = c(0, 0.2)))$iso, batch$value)
})

test_that("so are they from subsets, from values for each point, and from simulations", {
  types <- marks(partly_typed)
  by_type <- matrix(c(16, 20, 24), 150, 3, byrow = TRUE) * (0.9 + typed$x / 10)
  expected <- Kcross.inhom(typed[is_typed], lambdaX = by_type[is_typed, ])$iso
  found <- expect_one_warning(Kmulti.inhom(partly_typed, types == "a", types == "b", lambdaX = by_type), "30 point(s)")
  expect_close(found$iso, expected)
  expect_close(expect_one_warning(Kcross.inhom(partly_typed, lambdaX = by_type), "no type")$iso, expected)
  expect_close(
    expect_one_warning(Kdot.inhom(partly_typed, "a", 16, rowSums(by_type)), "no type")$iso,
    Kdot.inhom(typed[is_typed], "a", 16, rowSums(by_type)[is_typed])$iso
  )
  expect_one_warning(envelope(partly_typed, Ldot, 3), "no type")
  expect_one_warning(envelopeRank(partly_typed, list(Ldot, Lcross), 19, fix.marks = TRUE), "no type")
  for (fun in list(Ldot, Jdot, pcfcross)) {
    suppressWarnings(expect_engine_route(partly_typed, fun), classes = "stipple_caution")
  }
})
