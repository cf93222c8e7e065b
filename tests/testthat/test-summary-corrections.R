test_that("names of corrections may be abbreviated or synonyms", {
  X <- scatter(30)
  expect_named(Kest(X, correction = c("Ripley", "transl")), c("r", "theo", "trans", "iso"))
  expect_named(Kest(X, correction = "best"), c("r", "theo", "iso"))
  expect_named(Kest(scatter(30, letter_mask), correction = "best"), c("r", "theo", "trans"))
})

test_that("\"good\" depends on the number of points, as in spatstat", {
  for (n in c(999, 1000, 3000)) {
    X <- scatter(n)
    expect_parity(Kest(X, correction = "good", rmax = 0.02))
  }
})

test_that("large patterns get the border correction alone, unless others are named", {
  X <- scatter(3100)
  expect_message(K <- Kest(X), "border correction estimate only")
  expect_named(K, c("r", "theo", "border"))
  expect_parity(Kest(X))
  expect_named(Kest(X, correction = "isotropic"), c("r", "theo", "iso"))
  expect_named(Kest(X, nlarge = Inf), c("r", "theo", "border", "trans", "iso"))
})

test_that("unknown and impossible corrections are refused or reported", {
  masked <- scatter(30, letter_mask)
  expect_refusal(Kest(masked, correction = "sideways"), "correction", "sideways")
  expect_refusal(Kest(masked, correction = 3), "correction")
  expect_refusal(Kest(masked, correction = NA_character_), "correction")
  expect_refusal(pcf(masked, correction = "border"), "correction")
  expect_refusal(Kest(masked, correction = "isotropic"), "correction", "polygonal")
  expect_refusal(Kest(scatter(30, letter), correction = "periodic"), "correction", "rectangular")
  expect_warning(Kest(masked, correction = c("isotropic", "border")), "left out")
  expect_silent(Kest(masked))
})

test_that("every abbreviation that spatstat takes gives the columns that it gives there", {
  X <- typed[seq(1, 150, 5)]
  pairs <- list("n", "i", "R", "tr", "trans", "translati", "b", "be", "borde", "bord.", c("bord", "bord.modif"))
  nearest <- list("n", "r", "k", "K", "Ka", "bo", "be", "h", "H", "c", "C", c("b", "border"), c("all", "km"))
  cases <- list(
    Kest = c(pairs, list("g", c("bord", "border"))), Kinhom = pairs, Kcross = pairs, Kdot.inhom = c(pairs, "all"),
    Ksector = pairs, Kmark = pairs, pcf = c(pairs, "g"), markcorr = pairs[1:8], Gest = nearest, Fest = nearest,
    Gcross = nearest, K3est = pairs, pcf3est = pairs, G3est = nearest, F3est = c("r", "k", "c")
  )
  for (name in names(cases)) {
    data <- if (grepl("3", name)) solid[1:9] else if (grepl("mark", name)) measured[1:30] else X
    for (correction in cases[[name]]) {
      code <- bquote(names(.(as.name(name))(data, correction = .(correction))))
      theirs <- tryCatch(in_spatstat(code), error = function(error) NULL)
      if (!is.null(theirs)) {
        expect_setequal(quietly(eval(code)), theirs)
      }
    }
  }
})

test_that("\"bord\" is the border correction, which a mark correlation leaves out with a warning", {
  expect_identical(Kcross(typed, correction = "bord"), Kcross(typed, correction = "border"))
  found <- expect_one_warning(markcorr(measured, correction = c("border", "iso")), "left out")
  expect_identical(found, markcorr(measured, correction = "isotropic"))
  expect_refusal(markcorr(measured, correction = "border"), "correction")
  expect_refusal(Gest(typed, correction = "b"), "correction")
})
