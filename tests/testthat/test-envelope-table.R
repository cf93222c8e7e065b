test_that("spatstat's tests give the same result on our envelope as on its own", {
  both <- expect_envelope_parity(Lest, savefuns = TRUE, savepatterns = TRUE)
  for (test in list(spatstat.explore::dclf.test, spatstat.explore::mad.test)) {
    expect_equal(test(both$ours)[c("statistic", "p.value")], test(both$theirs)[c("statistic", "p.value")])
  }
  expect_equal(envelope(both$ours, global = TRUE)$hi, envelope(both$theirs, global = TRUE)$hi)
  expect_equal(quietly(envelope(both$ours, Kest))$hi, quietly(envelope(both$theirs, Kest))$hi)
})

test_that("envelopes pool", {
  parts <- lapply(1:2, function(k) envelope(observed, Lest, nsim = 9, savefuns = TRUE))
  pooled <- do.call(spatstat.explore::pool, parts)
  expect_equal(pooled$hi, pmax(parts[[1]]$hi, parts[[2]]$hi))
  expect_output(summary(pooled), "18 simulations of CSR")
})

test_that("every kind of envelope prints and plots", {
  withr::local_pdf(NULL)
  for (kind in list(list(), list(global = TRUE), list(VARIANCE = TRUE), list(alternative = "less"))) {
    for (fun in list(Lest, Kinhom, pcf)) {
      E <- do.call(envelope, c(list(quote(observed), fun, nsim = 5), kind))
      expect_output(print(E), "observed")
      expect_true("obs" %in% plot(E)$key)
    }
  }
})
