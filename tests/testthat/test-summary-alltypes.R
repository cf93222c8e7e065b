test_that("arrays are laid out as spatstat's", {
  for (code in alist(alltypes(typed, "G"), alltypes(typed, "F"), alltypes(typed, Kdot), alltypes(observed, "L"))) {
    expect_identical(unclass(eval(code))[c("which", "title")], unclass(in_spatstat(code))[c("which", "title")])
  }
  expect_identical(alltypes(typed, "F")$fns[[2]]$km, Fest(split(typed)$b)$km)
})

test_that("scarce types give NA and one warning, and the rest is computed", {
  X <- setmarks(typed, factor(c("lone", as.character(marks(typed))[-1]), c("a", "b", "c", "lone", "none")))
  for (fun in c("K", "pcf", "G")) {
    array <- expect_one_warning(alltypes(X, fun), "\"lone\", \"none\"")
    is_blank <- vapply(array$fns, function(table) all(is.na(table[[fvnames(table, ".y")]])), NA)
    expect_identical(unname(is_blank), as.vector(outer(1:5 > 3, 1:5 > 3, `|`)))
  }
})

test_that("envelopes share their patterns", {
  withr::local_seed(1)
  for (simulate in list(NULL, expression(rlabel(typed)))) {
    array <- alltypes(typed, "K", envelope = TRUE, nsim = 3, simulate = simulate, savepatterns = TRUE)
    expect_identical(attr(array$fns[[2]], "simpatterns"), attr(array$fns[[9]], "simpatterns"))
  }
})

test_that("a rare type has its bands, with one warning for the array", {
  withr::local_seed(1)
  array <- expect_one_warning(alltypes(rare_pattern(60, 3), "L", envelope = TRUE, nsim = 39), "fix.marks")
  expect_true(all(vapply(array$fns, function(E) all(is.finite(E$hi)), NA)))
})

test_that("the border message comes once", {
  X <- setmarks(scatter(6400), factor(rep(c("a", "b"), 3200)))
  for (fun in list("L", Kest)) {
    expect_length(capture_messages(alltypes(X, fun, r = c(0, 0.01))), 1)
  }
})

test_that("identifiers are refused as types, though one pair of them can be had", {
  X <- setmarks(scatter(802), factor(rep(1:401, 2)))
  expect_refusal(alltypes(X), "X", "401 types, and the limit is 400")
  expect_s3_class(Kcross(X), "fv")
  expect_refusal(alltypes(setmarks(observed, factor(1:80))), "X", "each of its 80 points")
  withr::local_options(stipple.types.limit = 2)
  expect_refusal(alltypes(typed, "G"), "X", "3 types")
})
