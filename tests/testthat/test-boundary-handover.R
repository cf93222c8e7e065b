test_that("features that we lack are handed over, never ignored", {
  X <- scatter(20)
  expect_hand_over(Kest(X, correction = "rigid"))
  expect_hand_over(Lest(X, unheard_of = 1))
  expect_hand_over(Kinhom(X, positive = TRUE))
  expect_hand_over(Kinhom(X, lambda2 = matrix(1, 20, 20)))
  expect_hand_over(pcf(X, var.approx = TRUE))
  expect_hand_over(pcfinhom(X, bw = "nrd0"))
  expect_hand_over(envelope(X, weights = npoints))
  expect_hand_over(rpoispp(1, unheard_of = 1))
})

test_that("a hand-over gives spatstat's answer, and is announced once for each reason", {
  withr::local_options(stipple.fallback = "inform")
  state$announced <- NULL
  X <- scatter(20)
  expect_message(K <- Kinhom(X, sigma = 0.5, positive = TRUE), "`positive`", class = "stipple_hand_over")
  expect_identical(K$iso, spatstat.explore::Kinhom(X, sigma = 0.5, positive = TRUE)$iso)
  expect_silent(Linhom(X, sigma = 0.5, positive = TRUE))
  withr::local_options(stipple.fallback = "quiet")
  expect_silent(Kest(X, correction = "rigid"))
})

test_that("a hand-over comes before any random number", {
  withr::local_options(stipple.fallback = "quiet")
  draw <- function(envelope) {
    withr::with_seed(1, envelope(observed, Lest, nsim = 3, maxerr.action = "warn", verbose = FALSE))
  }
  expect_identical(draw(envelope)$hi, draw(spatstat.explore::envelope)$hi)
})

test_that("a bad fallback option is refused", {
  withr::local_options(stipple.fallback = "never")
  expect_refusal(Kest(scatter(5), correction = "rigid"), "options(stipple.fallback)")
})
