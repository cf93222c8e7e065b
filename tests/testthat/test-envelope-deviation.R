test_that("statistics and p-values match spatstat on the same curves", {
  for (use.theory in c(TRUE, FALSE)) {
    E <- seeded_envelope(observed, Lest, nsim = 39, savefuns = TRUE, use.theory = use.theory)
    calls <- alist(
      dclf.test(E), mad.test(E, leaveout = 2, alternative = "less"),
      mad.test(E, leaveout = 0, scale = function(r) r + 1),
      dclf.test(E, rinterval = c(0.05, 0.2), alternative = "greater"), dclf.test(E, alternative = "less", clamp = TRUE)
    )
    for (code in calls) {
      expect_equal(
        eval(code)[c("statistic", "p.value")], in_spatstat(code)[c("statistic", "p.value")], ignore_attr = TRUE
      )
    }
  }
})

test_that("a pattern is tested against our own simulations", {
  count <- 42
  test <- withr::with_seed(1, mad.test(spatstat.data::cells, Gest, nsim = 99, simulate = expression(runifpoint(count))))
  expect_identical(test$p.value, 0.01)
  kept <- withr::with_seed(1, dclf.test(observed, Lest, nsim = 19, savefuns = TRUE))
  expect_identical(dclf.test(attr(kept, "envelope"))$statistic, kept$statistic)
  expect_silent(dclf.test(observed, pcf, nsim = 19))
})

test_that("tied statistics take each of their ranks equally often", {
  withr::local_seed(1)
  E <- envelope(observed, r = c(0, 1e-9), nsim = 3, savefuns = TRUE)
  expect_frequencies(table(factor(replicate(400, mad.test(E)$p.value), 1:4 / 4)), rep(1, 4))
  expect_identical(mad.test(E, tie.rule = "mean")$p.value, 2.5 / 4)
})

test_that("bad arguments are refused", {
  expect_refusal(dclf.test(observed, leaveout = 3), "leaveout")
  expect_refusal(dclf.test(observed, nsim = 3, rinterval = c(5, 6)), "rinterval")
  expect_hand_over(dclf.test(observed, interpolate = TRUE))
})
