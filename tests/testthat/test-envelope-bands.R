test_that("global, one-sided and variance bands match spatstat", {
  expect_envelope_parity(Lest, global = TRUE)
  expect_envelope_parity(Lest, global = TRUE, use.theory = TRUE, ginterval = c(0.05, 0.2), nrank = 3)
  expect_envelope_parity(Kest, global = TRUE, scale = function(r) r + 0.1)
  expect_envelope_parity(Lest, global = TRUE, alternative = "less", clamp = TRUE)
  expect_envelope_parity(Lest, alternative = "greater")
  expect_envelope_parity(Kest, VARIANCE = TRUE, nSD = 3)
})

test_that("limits are the right order statistics of the saved curves", {
  E <- seeded_envelope(observed, Lest, nsim = 39, nrank = 4, savefuns = TRUE)
  curves <- as.matrix(as.data.frame(attr(E, "simfuns"))[-1])
  expect_equal(rbind(E$lo, E$hi), unname(apply(curves, 1, sort)[c(4, 36), ]))
  global <- seeded_envelope(observed, Lest, nsim = 39, nrank = 4, global = TRUE)
  expect_equal(global$hi - global$theo, rep(sort(apply(abs(curves - E$r), 2, max))[[36]], 513))
})

test_that("pwrong is the share of curves that are extreme on the side tested", {
  band <- list(nrank = 1, nsim = 4, alternative = "less")
  curves <- rbind(c(1, 2, 3, 4), c(1, 4, 3, 2))
  expect_equal(share_ranked_extreme(curves, band), 1 / 4)
  expect_equal(share_ranked_extreme(curves, utils::modifyList(band, list(alternative = "greater"))), 2 / 4)
  expect_gte(attr(envelope(observed, r = c(0, 0.1), nsim = 20, do.pwrong = TRUE), "pwrong"), 0.1)
})

test_that("bad bands are refused", {
  bad <- list(
    nsim = 0, nsim = 2.5, nsim = 1e12, nrank = 0, nrank = 50, global = NA, alternative = "both", ginterval = 2:1,
    scale = 1, nSD = -1
  )
  for (k in seq_along(bad)) {
    expect_refusal(do.call(envelope, c(list(observed), bad[k])), names(bad)[k])
  }
  expect_refusal(envelope(observed, global = TRUE, ginterval = 5:6), "ginterval", "none of the distances")
})
