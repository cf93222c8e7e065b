counts_by_type <- function(patterns) {
  rowSums(vapply(patterns, function(X) tabulate(marks(X), 2), numeric(2)))
}

test_that("each type has its own intensity", {
  set.seed(1)
  expect_types <- function(patterns, means) expect_close(counts_by_type(patterns) / length(patterns), means, 0.02)
  expect_types(rmpoispp(c(a = 200, b = 300), nsim = 200), c(200, 300))
  expect_types(rmpoispp(100, win = block, types = 1:2, nsim = 100), c(300, 300))
  expect_types(rmpoispp(list(as.im(200, square(1)), as.im(100, square(2))), nsim = 200), c(200, 400))
  vectorised <- function(x, y, m, k) k * ifelse(m == "a", x, 2 * y)
  expect_types(rmpoispp(vectorised, types = c("a", "b"), k = 500, nsim = 200), c(250, 500))
  expect_types(rmpoispp(function(x, y, m) if (m == "a") 400 * x else 300, types = c("a", "b"), nsim = 200), c(200, 300))
  expect_types(rmpoispp(list(slope, as.im(150, oblong)), nsim = 300), c(140, 300))
})

test_that("types come in a random order, and keep their levels", {
  X <- withr::with_seed(1, rmpoispp(c(z = 500, a = 500, none = 0)))
  expect_identical(levels(marks(X)), c("z", "a", "none"))
  expect_frequencies(tabulate(marks(X)[1:200], 2), c(1, 1))
  expect_refusal(rmpoispp(10), "types")
  expect_refusal(rmpoispp(1:3, types = 1:2), "lambda")
  expect_refusal(rmpoispp(c(1, -1)), "lambda")
})

test_that("a mixed Poisson process has the moments of its intensity", {
  set.seed(2)
  expect_moments(rMixedPoisson(function(n) rgamma(n, 5, 0.1), nsim = 8000), 50, function(r) 1.2 + 0 * r)
  patterns <- rMixedPoisson(c(0, 100), block, nsim = 20)
  expect_identical(counts_of(patterns) > 0, vapply(patterns, attr, 0, "Lambda") > 0)
  expect_refusal(rMixedPoisson(function(n) 1, nsim = 2), "lambda")
  expect_refusal(rMixedPoisson(-1), "lambda")
})

test_that("points on a sphere are uniform, or follow their intensity", {
  set.seed(3)
  expect_mean(counts_of(rPoissonSphere(5, 2, nsim = 100)), 80 * pi)
  points <- coords(rPoissonSphere(1000, 2))
  expect_close(rowSums(points^2), rep(4, nrow(points)))
  for (axis in points) {
    expect_frequencies(table(cut(axis, seq(-2, 2, 0.5))), rep(1, 8))
  }
  expect_mean(coords(rPoissonSphere(function(x, y, z) 3000 * (1 + x)))$x, 1 / 3)
  expect_refusal(rPoissonSphere(1, 0), "radius")
})
