rare <- rare_pattern(60, 2)
r <- seq(0, 0.25, length.out = 11)

kinds <- list(list(), list(global = TRUE), list(global = TRUE, use.theory = FALSE), list(VARIANCE = TRUE))
rare_counts <- function(E) vapply(attr(E, "simpatterns"), function(X) sum(marks(X) == "rare"), 0)

test_that("a rare type fixes the counts of the default simulations, in every kind of envelope and in both loops", {
  for (kind in kinds) {
    make <- function(fun, ...) do.call(seeded_envelope, c(list(rare, fun, 19, r = r, savepatterns = TRUE, ...), kind))
    E <- expect_one_warning(make(Lcross), "fix.marks = TRUE")
    expect_true(all(is.finite(c(E$lo, E$hi))))
    expect_identical(unique(rare_counts(E)), 2)
    expect_identical(attr(E, "einfo")$constraints, "with fixed number of points of each type")
    expect_identical(E$hi, expect_silent(make(Lcross, fix.marks = TRUE))$hi)
    expect_close(expect_one_warning(make(function(X, ...) Lcross(X, ...), fix.n = TRUE), "fix.marks")$hi, E$hi)
  }
  expect_gt(var(rare_counts(expect_silent(seeded_envelope(rare, Lest, 19, savepatterns = TRUE)))), 0)
  expect_false(anyNA(expect_one_warning(seeded_envelope(scatter(3), Kest, 39), "fix.n = TRUE")$hi))
})

test_that("so it does for a Poisson fit to the data, but not for a model from elsewhere", {
  fit <- ppm(rare ~ marks + x)
  E <- expect_one_warning(seeded_envelope(fit, Lcross, 19, r = r, savepatterns = TRUE), "fix.marks = TRUE")
  expect_identical(unique(rare_counts(E)), 2)
  expect_one_warning(seeded_envelope(rare_pattern(50, 4), Lcross, 19, r = r, simulate = fit), "They were replaced")
})

test_that("a user's simulation with too few points of a type is replaced", {
  relabelled <- function(X) with_rare_type(X, 2 / 60)
  for (kind in kinds) {
    arguments <- c(list(nsim = 19, r = r, simulate = relabelled, savepatterns = TRUE), kind)
    make <- function(fun) do.call(seeded_envelope, c(list(rare, fun), arguments))
    E <- expect_one_warning(make(Lcross), "They were replaced")
    expect_true(all(is.finite(c(E$lo, E$hi))))
    expect_gte(min(rare_counts(E)), 2)
    expect_length(attr(E, "simpatterns"), attr(E, "einfo")$Nsim)
    expect_close(expect_one_warning(make(function(X, ...) Lcross(X, ...)), "They were replaced")$hi, E$hi)
  }
})

test_that("tests keep all their simulations, however many have no curve", {
  withr::local_seed(1)
  both_rare <- setmarks(observed, factor(rep(c("a", "b", "c"), c(2, 2, 76))))
  resampled <- function(X) setmarks(X, sample(marks(X), replace = TRUE))
  for (simulate in list(NULL, resampled)) {
    cause <- if (is.null(simulate)) "fix.marks" else "replaced"
    for (test in list(dclf.test, mad.test)) {
      found <- expect_one_warning(test(both_rare, Lcross, nsim = 39, simulate = simulate), cause)
      expect_identical(attr(found, "nsim"), 39L)
    }
    E <- expect_one_warning(envelopeRank(both_rare, Gcross, 99, simulate = simulate), cause)
    expect_identical(attr(E, "einfo")$nsim, 99L)
    expect_silent(envelope(both_rare, Lcross, 19, simulate = simulate, silent = TRUE))
  }
})

test_that("if replacements run out, the record has the number of curves that make the band", {
  curves <- rbind(c(0, 1, NA, 3, 4, NA, 6), c(0, 2, NA, 6, 8, NA, 12))
  E <- expect_one_warning(replayed_envelope(curves, nsim = 6, savefuns = TRUE), "only 4 of 6")
  expect_identical(c(E$lo, E$hi, attr(E, "einfo")$nsim, ncol(saved_curves(E))), c(1, 2, 6, 12, 4, 4))
  expect_output(print(summary(E)), "2/5 = 0.4")
  only_data <- function(X, ...) if (identical(X, observed)) Kest(X, ...) else Kest(X[1], ...)
  expect_refusal(suppressWarnings(envelope(observed, only_data, 3, r = r, simulate = simulated)), "fun", "too few")
})

test_that("a curve is blank if it has no value in the interval that is tested", {
  curves <- rbind(c(0, 1, 2, 3, 4), c(0, 1, NA, 3, 9))
  E <- expect_one_warning(
    replayed_envelope(curves, 3, global = TRUE, ginterval = c(2, 2), theoryfun = function(r) 0 * r), "replaced"
  )
  expect_identical(E$hi, 9)
})

test_that("nothing is replaced if the data have no curve either", {
  expect_one_warning(E <- seeded_envelope(rare_pattern(60, 1), Lcross, 19), "fewer than two points")
  expect_true(all(is.na(E$obs)))
})

test_that("a pointwise band takes the first `nsim` values at each distance", {
  curves <- rbind(c(0, 1, 2, 3, 4, 50, 60, 70), c(0, 1, NA, 3, 4, NA, -6, -70))
  E <- expect_silent(replayed_envelope(curves, nsim = 4, savefuns = TRUE))
  expect_identical(c(E$lo, E$hi), c(1, -6, 4, 4))
  expect_identical(saved_curves(E), curves[, 2:5])
  border <- function(fun) {
    seeded_envelope(rare_pattern(60, 4), fun, 39, r = r, correction = "border", fix.marks = TRUE, silent = TRUE)
  }
  expect_false(anyNA(border(Lcross)$hi))
  expect_close(border(function(X, ...) Lcross(X, ...))$hi, border(Lcross)$hi)
})

test_that("a gap that cannot be filled lowers the rank, and then leaves no band", {
  curves <- cbind(0, rbind(1:9, c(1:8, NA), c(1:3, rep(NA, 6))))
  E <- expect_one_warning(replayed_envelope(curves, nsim = 9, nrank = 2), "at 1 of 3 distances")
  expect_identical(c(E$lo, E$hi), c(2, 1, NA, 8, 8, NA))
})

test_that("means and their errors count only the values that are there", {
  curves <- rbind(c(0, 1, 2, 3, 6), c(9, NA, 2, 4, 6))
  E <- replayed_envelope(curves, nsim = 4, VARIANCE = TRUE, savefuns = TRUE)
  expect_close(E$hiCI[2], 4 + 2 * 2 / sqrt(3))
  expect_identical(curve_deviations(curves, NULL, 2)[2, ], c(5, NA, -3, 0, 3))
})
