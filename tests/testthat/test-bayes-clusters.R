few <- ppp(c(0.05, 0.15, 0.22, 0.8), c(0.3, 0.22, 0.35, 0.6))
few_prior <- list(
  kappa = priorLogNormal(log(3), 0.6), scale = priorLogNormal(log(0.2), 0.35), mu = priorLogNormal(log(2), 0.6)
)

# The posterior for a few points, on a grid of the logarithms.
expect_partition_posterior <- function(fit, X, is_ball, trend = as.im(1, Window(X), dimyx = 30), ...) {
  steps <- seq(-4, 4, by = 0.5)
  grid <- as.matrix(expand.grid(log(3) + 0.6 * steps, log(0.2) + 0.35 * steps, log(2) + 0.6 * steps))
  at_scale <- function(rows) cluster_likelihood(X, exp(rows[, 1]), exp(rows[1, 2]), exp(rows[, 3]), is_ball, trend, ...)
  likelihood <- unsplit(lapply(split.data.frame(grid, grid[, 2]), at_scale), grid[, 2])
  expect_posterior(fit, grid, likelihood - rowSums(expand.grid(steps, steps, steps)^2) / 2, log)
}

test_that("each model has the posterior that a sum over all partitions gives", {
  withr::local_seed(1)
  fit <- function(...) kppmBayes(few ~ 1, ..., prior = few_prior, ndraws = 8000)
  expect_partition_posterior(fit("Thomas"), few, FALSE)
  expect_partition_posterior(fit("MatClust"), few, TRUE)
  expect_partition_posterior(fit("ShotNoise", alpha = -0.7), few, FALSE, shape = 0.7)
})

test_that("so it does in a polygon, with an offset", {
  withr::local_seed(1)
  X <- few[owin(poly = list(x = c(0, 1, 1, 0), y = c(0, 0.5, 1, 0.5)))]
  fit <- kppmBayes(X ~ offset(2 * x), "ShotNoise", kernel = "ball", prior = few_prior, ndraws = 6000, dimyx = 64)
  trend <- as.im(function(x, y) exp(2 * x - 1), Window(X), dimyx = c(41, 40))
  expect_partition_posterior(fit, X, TRUE, trend, shape = 1)
})

test_that("the sampler is calibrated", {
  skip_unless_long()
  expect_calibrated_sampler("matern", 30)
})

test_that("a trend is recovered, and the centres are found", {
  withr::local_seed(1)
  X <- rThomas(25, 0.015, function(x, y) 4 * exp(1.5 * x), mumax = 20, saveparents = TRUE)
  fit <- kppmBayes(X ~ x, ndraws = 1000, thin = 5)
  table <- summary(fit)
  expect_lt(max(abs(table$mean - c(25, 0.015, 4 * exp(0.75), log(100), 1.5)) / table$sd), 3)
  expect_lt(table["x", "sd"], 0.35)
  map <- predict(fit, type = "centres")
  parents <- as.ppp(attr(X, "parents"), square(2), check = FALSE)[square(1)]
  expect_gt(integral(map, dilation(parents, 0.025)) / parents$n, 0.85)
  expect_equal(integral(predict(fit)), X$n, tolerance = 0.02)
})

test_that("patterns that cannot determine clusters say so", {
  withr::local_seed(1)
  expect_match(quietly(kppmBayes(redwood[c(1:62, 1)] ~ 1, ndraws = 40, thin = 1))$problems, "duplicated", all = FALSE)
  expect_match(
    quietly(kppmBayes(cells[1:15] ~ 1, ndraws = 200, thin = 4))$problems, "too little clustering", all = FALSE
  )
  expect_refusal(kppmBayes(redwood ~ x - 1), "formula", "intercept")
  expect_refusal(kppmBayes(redwood ~ 1, "Cauchy"), "clusters")
  expect_refusal(kppmBayes(redwood ~ 1, "ShotNoise", alpha = 0.5), "alpha")
  expect_refusal(kppmBayes(redwood ~ 1, alpha = -1), "...", "`alpha`")
  expect_refusal(kppmBayes(amacrine ~ 1), "formula", "marks")
})
