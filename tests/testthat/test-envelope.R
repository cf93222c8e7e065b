test_that("envelopes of the same patterns match spatstat", {
  expect_envelope_parity()
  expect_envelope_parity(Lest, nrank = 2)
  expect_envelope_parity(Kest, correction = "border", r = seq(0, 0.2, by = 0.01))
  expect_envelope_parity(Kinhom, sigma = 0.3, tolerance = 1e-6)
  expect_envelope_parity("Gest")
})

test_that("the main job runs on real data in the engine, and finds the clustering", {
  withr::local_pdf(NULL)
  for (X in list(spatstat.data::bei, unmark(spatstat.data::clmfires))) {
    E <- seeded_envelope(X, Lest, nsim = 9, correction = "isotropic")
    expect_true(all((E$obs > E$hi)[10:200]))
    expect_close((E$lo + E$hi)[100:513] / 2, E$r[100:513], 0.02)
    expect_true(all(c("obs", "theo", "lo", "hi") %in% plot(E)$key))
  }
})

test_that("other classes go to spatstat in silence, under their own name", {
  fit <- in_spatstat(quote(ppm(observed ~ x)))
  E <- expect_silent(envelope(fit, Lest, nsim = 3, verbose = FALSE))
  expect_identical(attr(E, "einfo")$Yname, "fit")
})

test_that("the data are named in the record", {
  expect_identical(attr(envelope(observed[1:20], nsim = 3), "einfo")$Yname, "observed[1:20]")
  expect_identical(attr(envelope(observed, nsim = 3, Yname = "trees"), "einfo")$Yname, "trees")
})
