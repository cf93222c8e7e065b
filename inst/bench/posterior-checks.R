# Independent checks of the Bayesian fits. The tests run them briefly, and calibration.R at length.

# Each case draws the `truth` from its `prior`, a pattern from that, and then the posterior. A `prior` has the
# centre and the spread of a normal law for each parameter, or for the logarithm of a `positive` one.
calibration_case <- function(prior, positive, pattern, fit, columns = names(prior)) {
  list(prior = prior, positive = positive, pattern = pattern, fit = fit, columns = columns)
}

cluster_case <- function(clusters, pattern, window = spatstat.geom::square(1)) {
  calibration_case(
    list(kappa = c(log(10), 0.4), scale = c(log(0.05), 0.4), mu = c(log(5), 0.4)), 1:3,
    function(truth) pattern(truth[1], truth[2], truth[3], window),
    function(X, ...) kppmBayes(X ~ 1, clusters, thin = 8, ...)
  )
}

strauss_case <- function(auxiliary) {
  calibration_case(
    list("(Intercept)" = c(log(40), 0.3), Interaction = c(-1.2, 0.3)), NULL,
    function(truth) rStrauss(exp(truth[1]), exp(min(truth[2], 0)), 0.09, expand = FALSE),
    function(X, ...) ppmBayes(X ~ 1, Strauss(0.09), likelihood = "free", auxiliary = auxiliary, thin = 1, ...)
  )
}

calibration_cases <- list(
  poisson = calibration_case(
    list("(Intercept)" = c(3, 0.5), x = c(0, 1)), NULL,
    function(truth) rpoispp(function(x, y) exp(truth[1] + truth[2] * x), exp(truth[1] + max(truth[2], 0))),
    function(X, ...) ppmBayes(X ~ x, ...)
  ),
  perfect = strauss_case("perfect"),
  chain = strauss_case("chain"),
  thomas = cluster_case("Thomas", rThomas, spatstat.geom::disc(0.6)),
  matern = cluster_case("MatClust", rMatClust),
  shot_noise = cluster_case("ShotNoise", function(kappa, scale, mu, window) {
    rShotNoiseG(kappa / mu, -1, 1 / mu, scale, win = window)
  }),
  field = calibration_case(
    list(var = c(0, 0.4), scale = c(log(0.15), 0.4), "(Intercept)" = c(log(150), 0.5)), 1:2,
    function(truth) rLGCP("exponential", truth[3] - truth[1] / 2, var = truth[1], scale = truth[2], dimyx = 16),
    function(X, ...) kppmBayes(X ~ 1, "LGCP", dimyx = 16, ...)
  )
)

# For each of so many `replicates`, the normal score of the truth's rank among the draws. If the sampler is right,
# the scores are standard normal. To keep only patterns with a few points does not change that.
calibration_scores <- function(case, replicates, ndraws) {
  is_positive <- seq_along(case$prior) %in% case$positive
  as_prior <- function(law, is_positive) (if (is_positive) priorLogNormal else priorNormal)(law[1], law[2])
  prior <- Map(as_prior, case$prior, is_positive)
  once <- function(replicate) {
    truth <- vapply(unname(case$prior), function(law) stats::rnorm(1, law[1], law[2]), 0)
    truth[is_positive] <- exp(truth[is_positive])
    X <- case$pattern(truth)
    if (X$n < 3) {
      return(once(replicate))
    }
    draws <- as.matrix(suppressWarnings(case$fit(X, prior = prior, chains = 2, ndraws = ndraws)))[, case$columns]
    stats::qnorm((colSums(sweep(draws, 2, truth) < 0) + stats::runif(length(truth))) / (nrow(draws) + 1))
  }
  t(vapply(seq_len(replicates), once, numeric(length(prior))))
}

# Hamiltonian Monte Carlo for the log-Gaussian model `~ 1` on `size` by `size` pixels of the unit square, with an
# exponential covariance. The field is a Cholesky factor times white noise. `prior` is as above, for the variance,
# the scale and the intercept. Gives a row for each iteration: those three, and then the intensity in each pixel.
hamiltonian_draws <- function(X, size, prior, iterations) {
  cell <- function(values) pmin(floor(values * size), size - 1)
  counts <- tabulate(cell(X$x) * size + cell(X$y) + 1, size^2)
  distances <- as.matrix(stats::dist(expand.grid(seq_len(size), seq_len(size)))) / size
  scales <- prior$scale[1] + prior$scale[2] * seq(-4, 4, by = 0.125)
  factors <- lapply(scales, function(scale) t(chol(exp(-distances / exp(scale)))))
  centres <- c(prior$var[1], prior[[3]][1], 0 * counts)
  spreads <- c(prior$var[2], prior[[3]][2], 1 + 0 * counts)
  at <- function(state, k) {
    field <- exp(state[1] / 2) * c(factors[[k]] %*% state[-(1:2)])
    logs <- state[2] - exp(state[1]) / 2 + field
    residuals <- counts - exp(logs) / size^2
    slope <- c(
      sum(residuals * (field - exp(state[1]))) / 2, sum(residuals), exp(state[1] / 2) * residuals %*% factors[[k]]
    )
    priors <- stats::dnorm(c(state, scales[k]), c(centres, prior$scale[1]), c(spreads, prior$scale[2]), log = TRUE)
    value <- sum(counts * logs - exp(logs) / size^2) + sum(priors)
    list(state = state, k = k, logs = logs, value = value, slope = slope - (state - centres) / spreads^2)
  }
  now <- at(centres, 33)
  draws <- matrix(0, iterations, 3 + size^2)
  for (iteration in seq_len(iterations)) {
    now <- leapfrog_update(now, at, c(0.3, 0.3, 1 + 0 * counts) * stats::runif(1, 0.3, 1.1) / sqrt(X$n))
    for (is_centred in c(FALSE, TRUE, FALSE, TRUE)) {
      now <- scale_update(now, at, factors, is_centred)
    }
    draws[iteration, ] <- c(exp(c(now$state[1], scales[now$k])), now$state[2], exp(now$logs))
  }
  draws[-seq_len(iterations / 10), ]
}

# A step of the scale that keeps the white noise or, if it `is_centred`, keeps the intensity as the variance follows.
scale_update <- function(now, at, factors, is_centred) {
  k <- now$k + sample(c(-5:-1, 1:5), 1)
  if (!k %in% seq_along(factors)) {
    return(now)
  }
  state <- now$state
  jacobian <- 0
  if (is_centred) {
    rise <- 0.03 * (k - now$k) + stats::rnorm(1, 0, 0.1)
    noise <- forwardsolve(factors[[k]], factors[[now$k]] %*% state[-(1:2)]) * exp(-rise / 2)
    state <- c(state[1] + rise, state[2] + exp(state[1]) * expm1(rise) / 2, noise)
    jacobian <- sum(log(diag(factors[[now$k]]) / diag(factors[[k]])) - rise / 2)
  }
  new <- at(state, k)
  if (isTRUE(log(stats::runif(1)) < new$value - now$value + jacobian)) new else now
}

leapfrog_update <- function(now, at, steps) {
  momentum <- stats::rnorm(length(steps))
  before <- now$value - sum(momentum^2) / 2
  new <- now
  for (step in 1:20) {
    momentum <- momentum + steps * new$slope / 2
    new <- at(new$state + steps * momentum, now$k)
    momentum <- momentum + steps * new$slope / 2
  }
  if (isTRUE(log(stats::runif(1)) < new$value - sum(momentum^2) / 2 - before)) new else now
}

# Laplace's method beside that chain. Gives the `shifts` of the posterior means in standard deviations, and the
# `ratios` of those: for each parameter, with logarithms of the first two, and as medians over the pixels.
laplace_errors <- function(X, size, iterations) {
  prior <- list(var = c(0, 0.7), scale = c(log(0.15), 0.5), "(Intercept)" = c(log(X$n), 1))
  chain <- hamiltonian_draws(X, size, prior, iterations)
  priors <- Map(function(make, law) make(law[1], law[2]), list(priorLogNormal, priorLogNormal, priorNormal), prior)
  fit <- suppressWarnings(
    kppmBayes(X ~ 1, "LGCP", prior = stats::setNames(priors, names(prior)), dimyx = size, ndraws = 20000)
  )
  on_logs <- function(draws) cbind(log(draws[, 1:2]), draws[, -(1:2)])
  ours <- on_logs(as.matrix(fit))
  spreads <- apply(on_logs(chain), 2, stats::sd)
  shifts <- (c(colMeans(ours), stats::predict(fit)$v) - colMeans(on_logs(chain))) / spreads
  ratios <- c(apply(ours, 2, stats::sd), stats::predict(fit, what = "sd")$v) / spreads
  found <- rbind(
    shifts = c(shifts[1:3], stats::median(abs(shifts[-(1:3)]))), ratios = c(ratios[1:3], stats::median(ratios[-(1:3)]))
  )
  `colnames<-`(found, c(names(prior), "pixels"))
}
