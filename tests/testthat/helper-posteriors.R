# Likelihoods that can be written down, and checks of draws against them.

posterior_checks <- new.env()
sys.source(system.file("bench", "posterior-checks.R", package = "stipple"), posterior_checks)

# `grid` has a column for each parameter, and `log_density` is the posterior's in its rows. The means must agree
# within their Monte Carlo error, which must be small enough to show a tenth of a standard deviation or so.
expect_posterior <- function(fit, grid, log_density, transform = identity) {
  weights <- exp(log_density - max(log_density)) / sum(exp(log_density - max(log_density)))
  means <- colSums(grid * weights)
  spreads <- sqrt(colSums(grid^2 * weights) - means^2)
  draws <- transform(as.matrix(fit))
  size <- min(summary(fit)$ess)
  expect_gt(size, 1000)
  expect_lt(max(abs(colMeans(draws) - means) / spreads), 3.5 / sqrt(size))
  expect_close(apply(draws, 2, sd), spreads, 3.5 / sqrt(size))
}

expect_calibrated_sampler <- function(name, replicates) {
  withr::local_seed(1)
  scores <- posterior_checks$calibration_scores(posterior_checks$calibration_cases[[name]], replicates, 100)
  expect_lt(max(abs(colMeans(scores))), 3.2 / sqrt(replicates))
  expect_lt(max(abs(apply(scores, 2, sd) - 1)), 3.2 / sqrt(2 * replicates))
}

# In a Strauss model whose range spans the unit square, every pair interacts. `total` is the integral of the trend.
crowd_constant <- function(total, log_gamma) {
  n <- 0:150
  terms <- outer(log(total), n) + outer(log_gamma + 0 * total, choose(n, 2)) - rep(lfactorial(n), each = length(total))
  tops <- apply(terms, 1, max)
  tops + log(rowSums(exp(terms - tops)))
}

partitions_of <- function(n) {
  grow <- function(labels) lapply(seq_len(max(labels) + 1), function(label) c(labels, label))
  Reduce(function(found, k) unlist(lapply(found, grow), recursive = FALSE), seq_len(n - 1), list(1))
}

# The likelihood of a cluster process with a few points, as a sum over the ways to part them into clusters, for each
# `kappa` and `mu`. The centres are on a grid, and `trend` is an image over the window. `shape` is that of the weights.
cluster_likelihood <- function(X, kappa, scale, mu, is_ball, trend, shape = 1e7) {
  kernel <- function(d) if (is_ball) (d <= scale) / (pi * scale^2) else dnorm(d, 0, scale) * dnorm(0, 0, scale)
  frame <- grow.rectangle(Frame(X), scale * if (is_ball) 1 else 4)
  centres <- gridcentres(frame, 46, 46)
  pixels <- as.data.frame(trend)
  mass <- c(kernel(crossdist(centres$x, centres$y, pixels$x, pixels$y)) %*% pixels$value) * trend$xstep * trend$ystep
  reach <- kernel(crossdist(centres$x, centres$y, X$x, X$y))
  levels <- unique(mu)
  with_size <- function(k) {
    exp(lgamma(shape + k) - lgamma(shape) - k * log(shape) - (shape + k) * log1p(outer(mass, levels) / shape))
  }
  weights <- lapply(0:X$n, with_size)
  integral <- function(values) colSums(values)[match(mu, levels)] * area(frame) / 46^2
  of_cluster <- function(members) {
    kappa * mu^length(members) * integral(
      exp(rowSums(log(reach[, members, drop = FALSE]))) * weights[[length(members) + 1]]
    )
  }
  of_partition <- function(labels) Reduce(`*`, lapply(split(seq_len(X$n), labels), of_cluster))
  log(Reduce(`+`, lapply(partitions_of(X$n), of_partition))) - kappa * integral(1 - weights[[1]]) + sum(log(trend[X]))
}
