# The level of each envelope and test, where the data truly come from the null model.

# Says whether each kind of test rejects at 5%, for each of the `patterns`. They are drawn by spatstat, and the 39
# simulations for each are those that `envelope()` makes for `like`. Every trial has its own.
rejections <- function(patterns, like, fun, fix.n, ...) {
  data <- saved_curves(envelope(like, fun, length(patterns), ..., simulate = patterns, savefuns = TRUE))
  summary <- with_reference(summarise_data(like, fun, list(...), list(), list()), TRUE, NULL, NULL)
  source <- settle_source(like, NULL, fix.n, FALSE, environment())
  run <- settle_run(0, NULL, silent = TRUE, FALSE, FALSE, FALSE)
  pool <- simulate_curves(source, list(summary), 39 * length(patterns), run)$curves[[1]]
  template <- envelope(like, fun, 39, ..., savefuns = TRUE, silent = TRUE)
  band <- function(nrank, global) {
    fit_band_to_summary(settle_band(39, nrank, 39, global, NULL, NULL, NULL, FALSE, FALSE, 2, FALSE), summary)
  }
  bands <- list(pointwise = band(1, FALSE), global = band(2, TRUE))
  trial <- function(k) {
    curves <- pool[, 39 * k - 38:0]
    exits <- function(band) {
      limits <- band_limits(band, summary, curves)$columns
      data[, k] < limits$lo | data[, k] > limits$hi
    }
    set <- list(values = cbind(data[, k], curves), alternative = "two.sided")
    E <- with_curves(template, set$values)
    c(
      pointwise = exits(bands$pointwise)[3], global = any(exits(bands$global)),
      area = rank_test(list(set), "area", 0.05)$p.value <= 0.05,
      dclf = deviation_rejects(E, 2, use_theory = FALSE), mad = deviation_rejects(E, Inf, use_theory = TRUE)
    )
  }
  vapply(seq_along(patterns), trial, logical(5))
}

# The envelope `E` with other curves, of which the data's is the first.
with_curves <- function(E, curves) {
  saved <- unclass(attr(E, "simfuns"))
  saved[-1] <- split(curves[, -1], col(curves)[, -1] - 1)
  changed <- replace(unclass(E), "obs", list(curves[, 1]))
  structure(changed, class = class(E), simfuns = structure(saved, class = class(attr(E, "simfuns"))))
}

deviation_rejects <- function(E, exponent, use_theory) {
  test <- list(
    exponent = exponent, alternative = "two.sided", clamp = FALSE, use.theo = use_theory, leaveout = 1 - use_theory
  )
  found <- deviation_statistics(E, test)
  sum(found$sim >= found$data) < 2
}

expect_levels <- function(rejects) {
  for (kind in rownames(rejects)) {
    expect_level(rejects[kind, ], 0.05, kind)
  }
}

trials <- 4000
distances <- c(0, 0.2, 0.3, 0.4)

test_that("the studies tell 6.5% from 5%", {
  expect_true(is_at_level(seq_len(trials) <= 0.05 * trials, 0.05))
  expect_false(is_at_level(seq_len(trials) <= 0.065 * trials, 0.05))
})

test_that("levels hold in a polygon with a hole, at map coordinates", {
  skip_unless_long()
  withr::local_seed(1)
  patterns <- uniform_patterns(rep(25, trials), shift(islands, c(512000, 6210000)))
  expect_levels(rejections(patterns, patterns[[1]], Lest, fix.n = TRUE, r = distances))
})

test_that("levels hold in a mask", {
  skip_unless_long()
  withr::local_seed(2)
  patterns <- uniform_patterns(rpois(trials, 30), letter_mask)
  expect_levels(rejections(patterns, scatter(30, letter_mask), Lest, fix.n = FALSE, r = 1.5 * distances))
})

# The model has two points of the rare type on average, and so has the pattern that stands for it.
test_that("levels hold under a given model, where two simulations in five have no curve and are replaced", {
  skip_unless_long()
  withr::local_seed(3)
  patterns <- lapply(uniform_patterns(rpois(2 * trials, 40), oblong), with_rare_type, 2 / 40)
  patterns <- Filter(function(X) sum(X$marks == "rare") >= 2, patterns)[seq_len(trials)]
  expect_levels(rejections(patterns, rare_pattern(40, 2), Lcross, fix.n = FALSE, r = distances, correction = "trans"))
})

test_that("whole calls hold their levels with two points of a type, in a polygon with a hole at map coordinates", {
  skip_unless_long()
  withr::local_seed(5)
  window <- shift(islands, c(512000, 6210000))
  patterns <- lapply(uniform_patterns(rep(30, 1300), window), setmarks, marks(rare_pattern(30, 2)))
  trial <- function(X) {
    E <- envelope(X, Lcross, 19, r = distances, correction = "isotropic", savefuns = TRUE, silent = TRUE)
    ranked <- envelopeRank(E, type = "area", alpha = 0.15)
    c(area = attr(ranked, "p.value"), dclf = dclf.test(E)$p.value, mad = mad.test(E)$p.value) <= 0.15
  }
  rejects <- vapply(patterns, trial, logical(3))
  for (kind in rownames(rejects)) {
    expect_level(rejects[kind, ], 0.15, kind)
  }
})

# A wider level needs fewer trials for the same power.
test_that("whole calls hold their levels where a rare type leaves gaps in the curves", {
  skip_unless_long()
  withr::local_seed(4)
  types <- marks(rare_pattern(200, 3))
  patterns <- lapply(uniform_patterns(rep(200, 600), square(1)), setmarks, types)
  patterns <- Filter(function(X) any(bdist.points(X)[types == "rare"] > 0.1), patterns)
  trial <- function(X) {
    E <- envelope(X, Lcross, 11, 3, r = c(0, 0.1, 0.2), correction = "border", fix.marks = TRUE, savefuns = TRUE)
    # The counts of neighbours can tie, and a tie with a limit is shared between the two sides.
    beyond <- c(E$lo[3] - E$obs[3], E$obs[3] - E$hi[3])
    c(
      pointwise = max(beyond + stats::runif(2, -1e-9, 1e-9)) > 0, has_gaps = anyNA(saved_curves(E)),
      erl = attr(envelopeRank(E, alpha = 0.5), "p.value") <= 0.5, mad = mad.test(E)$p.value <= 0.5
    )
  }
  found <- suppressWarnings(vapply(patterns, trial, logical(4)), classes = "stipple_warning")
  expect_gt(mean(found["has_gaps", ]), 0.9)
  expect_level(stats::na.omit(found["pointwise", ]), 0.5, "pointwise")
  expect_level(found["erl", ], 0.5, "erl")
  expect_level(found["mad", ], 0.5, "mad")
})
