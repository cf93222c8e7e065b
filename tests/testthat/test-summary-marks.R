r <- seq(0, 0.25, length.out = 101)

test_that("the mark correlation matches its definition", {
  X <- measured[c(1:120, 1:5)]
  m <- marks(X)
  for (correction in c("none", "translate", "isotropic")) {
    pairs <- all_pairs(X, correction)
    close <- pairs$distances <= 0.25 & pairs$weights > 0
    bw <- bw.nrd0(pairs$distances[close])
    smoothed <- function(f) vapply(r, function(r) sum((f * pairs$weights * dnorm(pairs$distances, r, bw))[close]), 0)
    k <- markcorr(X, r = r, correction = correction)
    expect_close(attr(k, "smooth.args")$bw, bw, 1e-4)
    expect_close(k[[3]], smoothed(outer(m, m)) / smoothed(1) / mean(m)^2, 1e-4)
    expect_close(markvario(X, correction, r)[[3]], smoothed(outer(m, m, `-`)^2 / 2) / smoothed(1), 2e-4)
  }
})

test_that("mark functions match spatstat", {
  expect_parity(markcorr(measured), 1e-3, labels = FALSE)
  expect_parity(markcorr(typed, kernel = "epanechnikov", bw = 0.02), 1e-3, labels = FALSE)
  expect_parity(markcorr(measured, function(a, b) abs(a - b), normalise = FALSE), 1e-3, labels = FALSE)
  expect_parity(markvario(measured, normalise = TRUE), 1e-3, labels = FALSE)
  expect_parity(Kmark(measured, f1 = sqrt, returnL = TRUE), labels = FALSE)
  expect_parity(Kmark(measured, function(a, b) a + 2 * b, normalise = FALSE), labels = FALSE)
  skip_if_not(is_recent_spatstat, "needs spatstat 3.8")
  expect_parity(markcorr(measured, weights = measured$x, fadjust = measured$y), 1e-3, labels = FALSE)
  expect_parity(Kmark(typed), labels = FALSE)
})

test_that("normalised estimates do not depend on the unit of the marks, with any correction", {
  corrections <- c("none", "border", "bord.modif", "isotropic")
  larger <- setmarks(measured, 1000 * marks(measured))
  expect_same_table(Kmark(larger, correction = corrections), Kmark(measured, correction = corrections))
  ones <- Kmark(measured, function(a, b) 1 + 0 * a, correction = "border")
  expect_close(ones$border, Kest(measured, correction = "border")$border)
  expect_close(markcorr(moved(larger, 10))$iso, markcorr(measured)$iso, 1e-6)
})

test_that("envelopes run in the engine", {
  for (fun in list(markcorr, markvario, Kmark)) expect_engine_route(measured, fun)
  expect_engine_route(typed, markcorr)
})

test_that("bad arguments are refused", {
  expect_refusal(markcorr(measured, bw = -1), "bw")
  expect_refusal(markcorr(measured, correction = "border"), "correction")
  expect_refusal(markcorr(measured, method = "guess"), "method")
  expect_hand_over(markcorr(measured, method = "loess"))
})

test_that("the periodic correction of marks measures distances on the torus", {
  d <- pairdist(measured, periodic = TRUE) + diag(Inf, measured$n)
  m <- measured$marks
  r <- seq(0, 0.4, by = 0.05)
  weighted_k <- function(f) vapply(r, function(r) sum(f[d <= r]), 0) * area(oblong) / mean(f) / measured$n^2
  expect_close(Kmark(measured, r = r, correction = "periodic")$per, weighted_k(outer(m, m)))
  expect_close(Kmark(measured, pmax, r = r, correction = c("periodic", "iso"))$per, weighted_k(outer(m, m, pmax)))
  kernel_mean <- function(f) {
    kernel <- function(distance) dnorm(distance - d, sd = 0.03) * (d <= max(r))
    vapply(r, function(distance) sum(f * kernel(distance)) / sum(kernel(distance)), 0)
  }
  smooth <- function(fun) fun(measured, r = r, correction = "periodic", bw = 0.03)$per
  expect_close(smooth(markcorr), kernel_mean(outer(m, m)) / mean(m)^2, 1e-3)
  expect_close(smooth(markvario), kernel_mean(outer(m, m, "-")^2 / 2), 1e-3)
  expect_engine_route(measured, Kmark, correction = "periodic")
  expect_refusal(markcorr(setmarks(scatter(30, letter), 1:30), correction = "periodic"), "correction", "rectangular")
})
