patterns_of <- function(...) {
  attr(seeded_envelope(..., r = c(0, 0.1), savepatterns = TRUE), "simpatterns")
}

test_that("default patterns are Poisson, or binomial with fix.n", {
  counts <- vapply(patterns_of(observed, nsim = 10000), npoints, 0)
  expect_close(c(mean(counts), var(counts)), c(80, 80), 0.05)
  expect_lt(abs(mean(counts) - 80), 0.3)
  expect_true(all(vapply(patterns_of(observed, nsim = 9, fix.n = TRUE), npoints, 0) == 80))
})

test_that("marks are resampled, or kept with fix.marks", {
  X <- setmarks(observed, factor(rep(c("a", "b"), c(20, 60))))
  expect_frequencies(table(unlist(lapply(patterns_of(X, nsim = 999), marks))), c(1, 3))
  expect_identical(table(marks(patterns_of(X, nsim = 3, fix.marks = TRUE)[[2]])), table(marks(X)))
  expect_s3_class(envelope(X, spatstat.explore::Kcross, nsim = 3), "envelope")
})

test_that("patterns may come from an expression, a function, a list, an envelope or a model", {
  count <- 33
  from_expression <- envelope(observed, nsim = 3, simulate = expression(runifpoint(count, oblong)), savepatterns = TRUE)
  expect_identical(npoints(attr(from_expression, "simpatterns")[[3]]), 33L)
  expect_identical(envelope(observed, nsim = 3, simulate = from_expression)$hi, from_expression$hi)
  expect_identical(patterns_of(observed, nsim = 3, simulate = function(X) X[1:7])[[2]], observed[1:7])
  expect_identical(patterns_of(observed, nsim = 3, simulate = simulated), simulated[1:3])
  from_model <- envelope(observed, nsim = 3, simulate = in_spatstat(quote(ppm(observed ~ x))))
  expect_named(from_model, c("r", "obs", "mmean", "lo", "hi"))
})

test_that("data are clipped to the window of the simulations", {
  smaller <- lapply(simulated, `[`, middle)
  r <- c(0, 0.1)
  expect_identical(envelope(observed, r = r, nsim = 3, simulate = smaller)$obs, Kest(observed[middle], r = r)$iso)
  whole <- envelope(observed, r = r, nsim = 3, simulate = smaller, clipdata = FALSE, savefuns = TRUE)
  expect_equal(whole$obs, Kest(observed, r = r)$iso)
  expect_equal(attr(whole, "simfuns")$sim1, Kest(smaller[[1]], r = r)$iso)
})

test_that("bad sources are refused", {
  expect_refusal(envelope(observed, simulate = 3), "simulate")
  expect_refusal(envelope(observed, simulate = expression(1)), "simulate", "ppp")
  expect_refusal(envelope(observed, simulate = simulated), "simulate", "38 patterns")
  expect_refusal(envelope(observed, simulate = envelope(observed, nsim = 3)), "simulate", "savepatterns")
  expect_warning(envelope(observed, nsim = 3, simulate = simulated, fix.n = TRUE), "no effect")
})
