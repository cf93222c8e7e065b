test_that("all functions see the same patterns, in the engine or in R", {
  for (second in list(Gest, function(X, ...) Gest(X, ...))) {
    both <- envelopeRank(observed, list(L = Lest, G = second), 19, savefuns = TRUE, savepatterns = TRUE)
    fifth <- attr(both$L, "simpatterns")[[5]]
    expect_close(attr(both$L, "simfuns")$sim5, Lest(fifth, r = both$L$r)$iso)
    expect_close(attr(both$G, "simfuns")$sim5, Gest(fifth, r = both$G$r)$km)
  }
})

test_that("a fitted model supplies the data and the simulations", {
  withr::local_seed(1)
  X <- rpoispp(function(x, y) 20 * exp(4 * x))
  E <- envelopeRank(in_spatstat(quote(ppm(X ~ x))), nsim = 99, savepatterns = TRUE)
  expect_identical(E$obs, Lest(X)$iso)
  expect_close(mean(unlist(lapply(attr(E, "simpatterns"), `[[`, "x"))), mean(X$x), 0.02)
})

test_that("curves with no value are avoided, or left out of a saved envelope", {
  withr::local_seed(1)
  sparse <- observed[1:4]
  E <- expect_one_warning(envelopeRank(sparse, nsim = 99, savefuns = TRUE), "fix.n = TRUE")
  expect_false(anyNA(saved_curves(E)))
  holed <- expect_one_warning(envelope(sparse, Lest, savefuns = TRUE, rejectNA = FALSE), "the band is NA")
  E <- expect_one_warning(envelopeRank(holed), "left out")
  expect_identical(attr(E, "einfo")$nsim, sum(!is.na(saved_curves(holed)[2, ])))
})

test_that("arguments that cannot be honoured are refused", {
  expect_refusal(envelopeRank(observed, global = TRUE), "global")
  expect_refusal(envelopeRank(envelope(observed, nsim = 19)), "Y", "savefuns")
  expect_refusal(envelopeRank(envelope(observed, nsim = 19, savefuns = TRUE), rmax = 1), "rmax")
})
