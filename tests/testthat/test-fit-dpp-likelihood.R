test_that("the likelihood in a rectangle is the sum over the frequencies of its torus", {
  withr::local_seed(1)
  for (model in dpp_models(25, share = 0.8)) {
    X <- simulate(model, W = oblong)
    shape <- model$fixedpar[setdiff(names(model$fixedpar), c("lambda", "alpha"))]
    fit <- quietly(dppm(X ~ 1, do.call(family_name(model), shape), method = "mle"))
    by_sum <- function(alpha) {
      spectrum <- torus_spectrum(update(fit$fitted, alpha = alpha), c(2, 1), 130)
      waves <- exp(2i * pi * cbind(X$x, X$y) %*% t(spectrum$frequencies))
      L <- Re(waves %*% (Conj(t(waves)) * spectrum$values / (1 - spectrum$values))) / 2
      c(determinant(L)$modulus) + sum(log1p(-spectrum$values))
    }
    # The Matern sum is the slowest to converge.
    expect_equal(
      c(logLik(fit)), by_sum(coef(fit)[["alpha"]]), tolerance = if (is.null(model$convkernel)) 1e-6 else 1e-4
    )
  }
})

test_that("in a polygon with a hole, with or without a trend, it is close to Fredholm's determinant", {
  withr::local_seed(1)
  lambda <- as.im(function(x, y) 110 * exp(-0.5 * x), square(1))
  unit_estate <- affine(shift(estate, -map_corner), diag(1e-3, 2))
  X <- simulate(dppGauss(lambda = lambda, alpha = 0.04, d = 2), W = unit_estate)
  nodes <- as.data.frame(pixellate(unit_estate, dimyx = 40))
  nodes <- nodes[nodes$value > 0, ]
  # Nystrom's method for the resolvent of the kernel on the window itself.
  by_nystrom <- function(fit) {
    alpha <- coef(fit)[["alpha"]]
    places <- list(x = c(X$x, nodes$x), y = c(X$y, nodes$y))
    roots <- sqrt(predict(fit, locations = places) * c(rep(1, X$n), nodes$value))
    kernel <- outer(roots, roots) * exp(-(pairdist(cbind(places$x, places$y)) / alpha)^2)
    own <- seq_len(X$n)
    rest <- diag(nrow(nodes)) - kernel[-own, -own]
    resolvent <- kernel[own, own] + kernel[own, -own] %*% solve(rest, kernel[-own, own])
    c(determinant(resolvent)$modulus + determinant(rest)$modulus)
  }
  for (trend in c(X ~ 1, X ~ x)) {
    fit <- quietly(dppm(trend, dppGauss, method = "mle"))
    expect_gt(by_nystrom(fit), c(logLik(ppm(trend))) + 2)
    expect_lt(abs(logLik(fit) - by_nystrom(fit)), 0.5)
  }
})

test_that("Poisson patterns in a polygon show repulsion no more often than chance allows", {
  skip_unless_long()
  withr::local_seed(1)
  gain <- function(X) 2 * c(logLik(quietly(dppm(X ~ 1, dppGauss, method = "mle"))) - logLik(ppm(X ~ 1)))
  ratios <- vapply(rpoispp(20, win = letter, nsim = 250), gain, 0)
  # On the boundary the ratio is about half the time zero, and else chi-squared.
  expect_frequencies(table(cut(ratios, c(-Inf, 2, 3.84, Inf))), diff(c(0, 0.5 + pchisq(c(2, 3.84), 1) / 2, 1)))
})

test_that("the hamster cells have the published estimate, at the top of the likelihood", {
  X <- unmark(hamster)
  fit <- dppm(X ~ 1, dppGauss, method = "mle")
  expect_equal(coef(fit)[["alpha"]], 0.0181, tolerance = 0.003)
  expect_equal(AIC(fit), 4 - 2 * c(logLik(fit)))
  expect_gt(c(logLik(fit)), c(logLik(ppm(X ~ 1))) + 5)
  expect_identical(rownames(confint(fit)), c("(Intercept)", "alpha"))
})

test_that("the likelihood recovers the scale with less spread than the contrast, and its intervals cover", {
  skip_unless_long()
  withr::local_seed(1)
  patterns <- simulate(dppGauss(lambda = 200, alpha = 0.028, d = 2), 150, correction = "border")
  fit <- function(X, method) quietly(dppm(X ~ 1, dppGauss, method = method))
  tables <- vapply(patterns, function(X) unlist(coef(summary(fit(X, "mle")))["alpha", 1:2]), c(0, 0))
  inside <- !is.na(tables[2, ])
  expect_gt(mean(inside), 0.95)
  expect_calibrated(tables[1, inside, drop = FALSE], tables[2, inside, drop = FALSE], 0.028)
  by_contrast <- vapply(patterns, function(X) parameters(fit(X, "mincon"))$alpha, 0)
  expect_lt(sd(tables[1, ]), sd(by_contrast))
})

test_that("it does so in a polygon, and with a trend", {
  skip_unless_long()
  withr::local_seed(1)
  lambda <- as.im(function(x, y) 450 * exp(-x), square(1))
  patterns <- simulate(dppGauss(lambda = lambda, alpha = 0.02, d = 2), 100, W = disc(0.5, c(0.5, 0.5)))
  tables <- vapply(
    patterns, function(X) unlist(coef(summary(quietly(dppm(X ~ x, dppGauss, method = "mle"))))[3, 1:2]), c(0, 0)
  )
  inside <- !is.na(tables[2, ])
  expect_lt(abs(mean(tables[1, ]) - 0.02), 3 * sd(tables[1, ]) / 10)
  expect_equal(sqrt(mean(tables[2, inside]^2)), sd(tables[1, ]), tolerance = 0.25)
})

test_that("a large pattern tells the shape too", {
  skip_unless_long()
  X <- simulate(dppPowerExp(lambda = 700, alpha = 0.055, nu = 3, d = 2), seed = 1)
  fit <- dppm(X ~ 1, dppPowerExp, method = "mle")
  expect_lt(max(abs(coef(fit)[2:3] - c(0.055, 3)) / sqrt(diag(vcov(fit)))[2:3]), 3)
  expect_equal(attr(logLik(fit), "df"), 3)
})

test_that("too many points are refused", {
  expect_refusal(dppm(scatter(10001) ~ 1, dppGauss, method = "mle"), "formula", "limit")
})

test_that("in a rectangle, a trend that is not there gains what chance allows", {
  skip_unless_long()
  withr::local_seed(1)
  gain <- function(X) diff(vapply(c(~1, ~x), function(f) c(logLik(quietly(update(start, X, f)))), 0))
  patterns <- simulate(dppGauss(lambda = 150, alpha = 0.03, d = 2), 20, correction = "border")
  start <- dppm(patterns[[1]] ~ 1, dppGauss, method = "mle")
  gains <- vapply(patterns, gain, 0)
  expect_lt(max(abs(gains)), 4)
  expect_lt(mean(abs(gains)), 1)
})

test_that("points that face each other across the window are not taken for duplicates", {
  X <- unmark(hamster)
  fit <- dppm(ppp(c(X$x, 0, 1), c(X$y, 0.503, 0.503)) ~ 1, dppGauss, method = "mle")
  expect_equal(coef(fit)[["alpha"]], 0.0181, tolerance = 0.1)
})

test_that("the kernel's estimates behave as coefficients", {
  X <- unmark(hamster)
  fit <- dppm(X ~ 1, dppGauss, method = "mle")
  expect_equal(prod(confint(fit, "alpha")), coef(fit)[["alpha"]]^2)
  expect_equal(predict(fit, new.coef = coef(fit))$v, predict(fit)$v)
  expect_refusal(simulate(fit, new.coef = coef(fit) / 2), "new.coef", "only the trend")
  expect_warning(AIC(fit, dppm(X ~ 1, dppGauss, method = "palm")), "cannot be compared")
  expect_silent(AIC(fit, ppm(X ~ 1)))
  expect_refusal(dppm(X ~ alpha, dppGauss, data = list(alpha = function(x, y) x), method = "mle"), "formula", "Rename")
  expect_refusal(dppm(X ~ offset(x), dppGauss(lambda = 300)), "family", "offset")
})
