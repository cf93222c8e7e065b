saved <- seeded_envelope(observed, Lest, nsim = 199, r = seq(0, 0.2, length.out = 41), savefuns = TRUE)

test_that("p-values and bands match their definitions", {
  curves <- cbind(saved$obs, saved_curves(saved))
  ranks <- t(apply(curves, 1, function(values) pmin(rank(values), 201 - rank(values))))
  least <- apply(ranks, 2, min)
  lengths <- apply(ranks, 2, function(own) paste(sprintf("%05.1f", sort(own)), collapse = " "))
  by_length <- envelopeRank(saved, alpha = 0.1)
  expect_equal(attr(by_length, "p.value"), mean(lengths <= lengths[1]))
  expect_identical(by_length$hi, apply(curves[, rank(lengths) > 20], 1, max))
  by_rank <- envelopeRank(saved, type = "rank", alpha = 0.2)
  expect_equal(attr(by_rank, "p.interval"), c(mean(least < least[1]), mean(least <= least[1])))
  expect_identical(by_rank$lo, apply(curves, 1, function(values) sort(values)[ceiling(sort(least)[41])]))
})

test_that("the area measure matches a worked example", {
  curves <- rbind(c(0, 1, 3, 4), c(2, 1, 6, 3))
  expected <- c(
    (1 - (1 - exp(-1 / 3)) / 2) / 4, (1 - (1 - exp(-1 / 4)) / 2) / 4, (3 - (1 / 3) / 2) / 4, (3 - (3 / 4) / 2) / 4
  )
  expect_close(rank_measures(curves, "area", "less"), expected)
})

test_that("single and combined tests agree with GET", {
  skip_if_not_installed("GET")
  as_set <- function(E) GET::curve_set(obs = E$obs, sim = saved_curves(E), r = E$r)
  for (type in c("erl", "rank", "area")) {
    for (alternative in c("two.sided", "less", "greater")) {
      ours <- envelopeRank(saved, type = type, alternative = alternative, alpha = 0.2)
      theirs <- GET::global_envelope_test(as_set(saved), type = type, alternative = alternative, alpha = 0.2)
      expect_equal(attr(ours, "p.value"), attr(theirs, "p"))
      expect_equal(attr(ours, "p.interval"), attr(theirs, "p_interval"))
      expect_equal(c(ours$lo, ours$hi), c(theirs$lo, theirs$hi))
    }
    both <- withr::with_seed(1, envelopeRank(observed, list(Lest, Gest), 199, type = type, savefuns = TRUE))
    theirs <- GET::global_envelope_test(lapply(both, as_set), type = type)
    expect_equal(attr(both, "p.value"), attr(theirs, "p"))
    expect_equal(both[[2]]$hi, theirs[[2]]$hi)
  }
})

test_that("the test holds its level, and the data leave the band exactly when it rejects", {
  skip_unless_long()
  withr::local_seed(1)
  r <- seq(0, 0.25, length.out = 20)
  draws <- function(fun) saved_curves(envelope(scatter(40), fun, 60000, r = r, fix.n = TRUE, savefuns = TRUE))
  curves <- list(draws(Lest), draws(Gest))
  trial <- function(k, type, functions) {
    sets <- lapply(curves[functions], function(all) list(values = all[, 20 * k - 19:0], alternative = "two.sided"))
    test <- rank_test(sets, type, 0.5)
    c(test$p.value <= 0.5, !test$keeps[1])
  }
  for (settings in list(list("erl", 1), list("area", 1), list("erl", 1:2))) {
    outcomes <- vapply(1:3000, trial, logical(2), settings[[1]], settings[[2]])
    expect_close(mean(outcomes[1, ]), 0.5, 0.045)
    expect_identical(outcomes[1, ], outcomes[2, ])
  }
  p_values <- vapply(runifpoint(30, nsim = 400), function(X) attr(envelopeRank(X, nsim = 19, r = r), "p.value"), 0)
  expect_frequencies(table(cut(p_values, 0:5 / 5 + 1e-9)), rep(1, 5))
})

test_that("it rejects real departures, and the result is an envelope", {
  withr::local_seed(1)
  E <- envelopeRank(spatstat.data::cells, nsim = 499)
  expect_s3_class(E, "envelope")
  expect_lte(attr(E, "p.value"), 0.01)
  expect_true(any(E$obs < E$lo))
  expect_gt(attr(envelopeRank(spatstat.data::cells, nsim = 499, ginterval = c(0, 0.02)), "p.value"), 0.2)
})

test_that("distances with missing values take no part", {
  holed <- saved
  attr(holed, "simfuns")$sim7[31:41] <- NA
  E <- expect_one_warning(envelopeRank(holed), "11 of 41 distances")
  expect_identical(attr(E, "p.value"), attr(envelopeRank(saved, ginterval = c(0, 0.146)), "p.value"))
  expect_identical(which(is.na(E$lo)), 31:41)
  expect_silent(envelopeRank(observed, pcf, 19))
})

test_that("bad arguments are refused", {
  expect_refusal(envelopeRank(observed, nsim = 9), "nsim", "at least 19")
  expect_refusal(envelopeRank(observed, alpha = 1), "alpha")
  expect_refusal(envelopeRank(observed, type = "best"), "type")
  expect_refusal(envelopeRank(observed, list()), "fun")
  expect_refusal(envelopeRank(saved, nsim = 99), "nsim")
})
