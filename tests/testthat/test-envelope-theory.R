clumped <- superimpose(scatter(200, square(1)), scatter(200, owin(c(0.4, 0.403), c(0.6, 0.603))), W = square(1))

test_that("a theory that the simulations miss gets a warning, unless it was asked for", {
  withr::local_seed(1)
  for (global in c(FALSE, TRUE)) {
    expect_warning(envelope(clumped, Ginhom, 19, global = global), class = "stipple_missed_theory")
  }
  expect_warning(envelopeRank(clumped, Ginhom, 19, rmax = 0.05), class = "stipple_missed_theory")
  expect_warning(mad.test(clumped, Ginhom, nsim = 19, rmax = 0.05), class = "stipple_missed_theory")
  expect_warning(envelope(scatter(400), Kest, 19, correction = "none"), class = "stipple_missed_theory")
  expect_silent(envelope(clumped, Ginhom, 19, use.theory = TRUE))
  expect_true("mmean" %in% names(expect_silent(envelope(clumped, Ginhom, 19, use.theory = FALSE))))
})

test_that("ordinary envelopes get none", {
  withr::local_seed(1)
  for (X in list(spatstat.data::redwood, scatter(12), scatter(100, letter_mask))) {
    for (fun in list(Lest, Gest, Fest, Jest, pcf)) {
      expect_silent(envelope(X, fun, 3))
      expect_silent(envelope(X, fun, 39, nrank = 15))
    }
  }
  expect_silent(envelope(observed, Linhom, 39))
  expect_silent(envelope(observed, Lest, 39, rmax = 0.002))
  expect_silent(envelope(observed, Gest, 39, r = seq(0, 1, length.out = 600)))
})
