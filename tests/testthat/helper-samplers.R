# The mean of `values` is as expected, and the sample is large enough to show an error of 5%.
expect_mean <- function(values, expected) {
  error <- stats::sd(values) / sqrt(length(values))
  expect_lt(abs(mean(values) - expected), 3.5 * error + 1e-12)
  expect_lte(error, 0.012 * abs(expected))
}

counts_of <- function(patterns) {
  vapply(patterns, npoints, 0)
}

counts_in <- function(patterns, part) {
  vapply(patterns, function(X) sum(inside.owin(X$x, X$y, part)), 0)
}

distances_in <- function(X) {
  stats::dist(if (is.ppp(X)) cbind(X$x, X$y) else as.matrix(coords(X)))
}

# The counts of points and of close pairs in the unit square or cube are those of an intensity `lambda` and
# a pair correlation `g`.
expect_moments <- function(patterns, lambda, g, r = c(0.05, 0.15)) {
  expect_mean(counts_of(patterns), lambda)
  shell <- function(t) 2 * pi * t - 8 * t^2 + 2 * t^3
  if (!is.ppp(patterns[[1]])) {
    shell <- function(t) 4 * pi * t^2 - 6 * pi * t^3 + 8 * t^4 - t^5
  }
  pairs <- vapply(patterns, function(X) cumsum(tabulate(findInterval(distances_in(X), c(0, r)), length(r))), r)
  for (k in seq_along(r)) {
    expect_mean(2 * pairs[k, ], lambda^2 * stats::integrate(function(t) shell(t) * g(t), 0, r[k])$value)
  }
}

# The density of the step between two siblings in the plane.
sibling_density <- function(name, scale, nu = NULL) {
  switch(name,
    Thomas = function(r) exp(-r^2 / (4 * scale^2)) / (4 * pi * scale^2),
    MatClust = function(r) {
      z <- pmin(r / (2 * scale), 1)
      2 * (acos(z) - z * sqrt(1 - z^2)) / (pi * scale)^2
    },
    Cauchy = function(r) (1 + r^2 / (4 * scale^2))^-1.5 / (8 * pi * scale^2),
    VarGamma = function(r) {
      order <- 2 * nu + 1
      (r / scale)^order * besselK(r / scale, order) / (2^(order + 1) * pi * scale^2 * gamma(order + 1))
    }
  )
}

expect_same_on_any_threads <- function(code) {
  call <- substitute(code)
  frame <- parent.frame()
  on_threads <- function(threads) {
    withr::with_options(list(stipple.threads = threads), withr::with_seed(1, eval(call, frame)))
  }
  expect_identical(on_threads(1), on_threads(3))
}
