test_that("the engine and the loop in R give the same curves from one seed", {
  settings <- list(
    list(Kest), list(Lest, correction = "border"), list(Kest, r = c(0, 0.1, 0.13), domain = middle),
    list(Linhom, sigma = 0.3), list(Kinhom, funargs = list(lambda = as.im(slope, oblong))),
    list(pcf), list(pcf, divisor = "a", bw = 0.02), list(pcfinhom, correction = "translate")
  )
  curves <- function(fun, ...) {
    as.data.frame(attr(seeded_envelope(observed, fun, ..., nsim = 5, savefuns = TRUE), "simfuns"))
  }
  for (setting in settings) {
    in_r <- function(X, ..., zerocor = "best") setting[[1]](X, ..., zerocor = zerocor)
    expect_equal(do.call(curves, setting), do.call(curves, c(in_r, setting[-1])), tolerance = 1e-10)
  }
})

test_that("saved patterns are those behind the saved curves", {
  for (X in list(observed, scatter(60, letter), scatter(60, letter_mask))) {
    E <- seeded_envelope(X, Lest, nsim = 4, savefuns = TRUE, savepatterns = TRUE)
    expect_close(attr(E, "simfuns")$sim3, Lest(attr(E, "simpatterns")[[3]], r = E$r, correction = "best")[[3]])
    expect_identical(E$hi, seeded_envelope(X, Lest, nsim = 4)$hi)
  }
})

test_that("patterns on which the function fails are replaced and counted", {
  fussy <- function(X, ...) if (npoints(X) > 80) stop("100%s too many") else Kest(X, ...)
  expect_warning(E <- seeded_envelope(observed, fussy, nsim = 9, maxnerr = 50, savepatterns = TRUE), "100%s too many")
  expect_true(all(vapply(attr(E, "simpatterns"), npoints, 0) <= 80))
  expect_length(attr(E, "simpatterns"), 9)
  expect_refusal(seeded_envelope(observed, fussy, nsim = 19, maxnerr = 1), "fun", "maxnerr")
})

test_that("curves with no finite value can be kept, or counted as failures", {
  sparse <- scatter(2)
  kept <- expect_one_warning(seeded_envelope(sparse, nsim = 19, rejectNA = FALSE), "the band is NA")
  expect_true(all(is.na(kept$hi)))
  expect_refusal(seeded_envelope(sparse, nsim = 19, rejectNA = TRUE, maxnerr = 1), "fun", "maxnerr")
  expect_false(anyNA(seeded_envelope(sparse, nsim = 19, rejectNA = TRUE, maxnerr = 99, silent = TRUE)$hi))
})

test_that("a function that is random for some patterns only has new numbers for each, and for each call", {
  curves <- function() {
    noisy <- function(X, ...) Kest(if (npoints(X) > 80) X[sample(npoints(X), 40)] else X, ...)
    saved_curves(envelope(observed, noisy, 3, simulate = rep(list(scatter(90)), 3), savefuns = TRUE))[513, ]
  }
  found <- withr::with_seed(1, c(curves(), curves()))
  expect_length(unique(found), 6)
  expect_identical(withr::with_seed(1, curves()), found[1:3])
})
