test_that("a density is found from afar, whatever its width, skewness and bounds", {
  for (shape in c(2, 30, 1e4)) {
    for (start in c(-3, 11)) {
      law <- explore_line(function(z) list(value = shape * z - exp(z)), start, 0.3, c(-Inf, Inf))
      expect_lt(abs(law$value - lgamma(shape)), 0.03)
      expect_lt(max(abs(pgamma(exp(law$quantile(c(0.025, 0.5, 0.975))), shape) - c(0.025, 0.5, 0.975))), 0.01)
    }
  }
  law <- explore_line(function(z) list(value = -z^2 / 2), 0, 0.3, c(1, 9))
  expect_equal(law$quantile(0.5), qnorm(1 - pnorm(-1) / 2), tolerance = 0.002)
})
