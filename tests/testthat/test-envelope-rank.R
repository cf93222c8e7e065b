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

# Forty curves of whole numbers, with ties, at five distances.
scrambled_curves <- function(offset, modulus) {
  outer(1:5, 1:40, function(row, curve) (curve^3 * (row + offset) + 17 * curve * row^2 + 31 * offset) %% modulus)
}

# The numbers below are from GET 1.0-8: `global_envelope_test(set, type =, alternative =, alpha = 0.4)`, where `set`
# is `curve_set(obs = curves[, 1], sim = curves[, -1], r = 1:5)` or a list of two. P-values are in fortieths.
test_that("single tests agree with GET", {
  stored <- list(
    list("erl", "two.sided", p = 27, lo = c(17, 6, 9, 8, 6), hi = c(89, 93, 88, 84, 89)),
    list("erl", "less", p = 20, lo = c(14, 12, 21, 14, 11)),
    list("erl", "greater", p = 19, hi = c(88, 85, 81, 81, 85)),
    list("rank", "two.sided", p = 27, interval = c(25, 28), lo = c(13, 6, 9, 7, 6), hi = c(91, 93, 89, 84, 89)),
    list("rank", "less", p = 20, interval = c(19, 20), lo = c(14, 12, 14, 8, 11)),
    list("rank", "greater", p = 19, interval = c(18, 20), hi = c(88, 87, 86, 81, 85)),
    list("area", "two.sided", p = 28, lo = c(17, 6, 9, 8, 6), hi = c(89, 93, 88, 84, 89)),
    list("area", "less", p = 20, lo = c(17, 12, 14, 8, 11)),
    list("area", "greater", p = 20, hi = c(88, 85, 81, 81, 85))
  )
  E <- replayed_envelope(scrambled_curves(3, 97), nsim = 39, savefuns = TRUE)
  for (theirs in stored) {
    ours <- envelopeRank(E, type = theirs[[1]], alternative = theirs[[2]], alpha = 0.4)
    expect_equal(40 * c(attr(ours, "p.value"), attr(ours, "p.interval")), c(theirs$p, theirs$interval))
    expect_equal(c(ours$lo, ours$hi), c(theirs$lo %||% rep(-Inf, 5), theirs$hi %||% rep(Inf, 5)))
  }
})

test_that("combined tests agree with GET", {
  lows <- list(erl = c(38, 72, 32, 86, 90), rank = c(38, 72, 32, 86, 90), area = c(38, 72, 32, 41, 28))
  first <- replayed(scrambled_curves(3, 97))
  funs <- list(first$fun, replayed(scrambled_curves(8, 1009))$fun)
  for (type in names(lows)) {
    both <- envelopeRank(first$data, funs, 39, simulate = first$patterns, type = type, alpha = 0.4)
    expect_equal(40 * attr(both, "p.value"), 37)
    expect_equal(c(both[[2]]$lo, both[[2]]$hi), c(lows[[type]], 965, 923, 980, 914, 970))
  }
})

# Two hundred random walks of thirty steps, which have no ties.
random_walks <- function(seed) {
  withr::with_seed(seed, apply(matrix(stats::rnorm(30 * 200), 30), 2, cumsum))
}

# From the same calls of GET, with `alpha = 0.05`. `rank` is 200 times the p-value, and `lo` and `hi` are the sums
# of the limits over the distances, for the second set where two are combined.
test_that("tests of smooth curves at the usual level agree with GET", {
  stored <- utils::read.table(header = TRUE, text = "
    type alternative sets rank            lo           hi
    erl  two.sided      1  144 -285.97531175 250.34328126
    erl  less           1  111 -273.39474425          Inf
    erl  greater        1   84          -Inf 234.41711471
    erl  two.sided      2  154 -260.03200525 299.17423991
    rank two.sided      1  144 -315.65430140 305.10397869
    rank less           1  111 -315.65430140          Inf
    rank greater        1   84          -Inf 259.95504371
    rank two.sided      2  154 -269.22491713 277.97114770
    area two.sided      1  144 -283.69306646 253.40795071
    area less           1  111 -271.66878428          Inf
    area greater        1   85          -Inf 237.37450817
    area two.sided      2  154 -256.72641180 299.17423991
  ")
  first <- replayed(random_walks(1))
  funs <- list(first$fun, replayed(random_walks(2))$fun)
  for (theirs in split(stored, seq_len(nrow(stored)))) {
    ours <- envelopeRank(
      first$data, funs[seq_len(theirs$sets)], 199,
      simulate = first$patterns, type = theirs$type, alternative = theirs$alternative
    )
    band <- ours[[theirs$sets]]
    expect_equal(200 * attr(ours, "p.value"), theirs$rank)
    expect_equal(c(sum(band$lo), sum(band$hi)), c(theirs$lo, theirs$hi), tolerance = 1e-10)
  }
})

test_that("single and combined tests hold their level, and the data leave the band exactly when they reject", {
  skip_unless_long()
  withr::local_seed(1)
  X <- scatter(25, shift(islands, c(512000, 6210000)))
  summaries <- lapply(list(Lest, Gest), summarise_data, Y = X, list(r = 0:19 / 50), list(), list())
  run <- settle_run(0, NULL, FALSE, FALSE, FALSE, FALSE)
  curves <- simulate_curves(random_source(X, TRUE, FALSE), summaries, 20 * 4000, run)$curves
  trial <- function(k, functions) {
    sets <- lapply(curves[functions], function(all) list(values = all[, 20 * k - 19:0], alternative = "two.sided"))
    test <- rank_test(sets, "erl", 0.05)
    c(test$p.value <= 0.05, !test$keeps[1])
  }
  for (functions in list(1, 1:2)) {
    outcomes <- vapply(1:4000, trial, logical(2), functions)
    expect_level(outcomes[1, ], 0.05, "erl")
    expect_identical(outcomes[1, ], outcomes[2, ])
  }
})

test_that("it rejects real departures, and the result is an envelope", {
  withr::local_seed(1)
  E <- envelopeRank(spatstat.data::cells, nsim = 499)
  expect_s3_class(E, "envelope")
  expect_lte(attr(E, "p.value"), 0.01)
  expect_true(any(E$obs < E$lo))
  expect_gt(attr(envelopeRank(spatstat.data::cells, nsim = 499, ginterval = c(0, 0.02)), "p.value"), 0.2)
})

test_that("a gap in one curve costs no distance, and makes that curve no more extreme", {
  curves <- scrambled_curves(8, 1009)
  curves[4:5, 2] <- NA
  test <- function(curves) envelopeRank(suppressWarnings(replayed_envelope(curves, 39, savefuns = TRUE)), alpha = 0.4)
  E <- expect_silent(test(curves))
  curves[4:5, 2] <- apply(curves[4:5, -2], 1, median)
  filled <- test(curves)
  expect_identical(c(attr(E, "p.value"), E$lo, E$hi), c(attr(filled, "p.value"), filled$lo, filled$hi))
})

test_that("distances at which most curves have no value take no part", {
  holed <- saved
  for (name in paste0("sim", 1:101)) {
    attr(holed, "simfuns")[[name]][31:41] <- NA
  }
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
