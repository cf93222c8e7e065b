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
