test_that("K and the pair correlation follow the formulas, at distances in any order", {
  r <- c(0.2, 0.01, 0.07)
  for (clusters in c("Thomas", "MatClust", "Cauchy", "VarGamma", "LGCP")) {
    fit <- kppm(redwood ~ 1, clusters)
    par <- unname(fit$clustpar)
    siblings <- sibling_density(clusters, par[2], -0.25)
    g <- function(r) if (is.null(siblings)) exp(par[1] * exp(-r / par[2])) else 1 + siblings(r) / par[1]
    expect_close(pcfmodel(fit)(r), g(r))
    K <- function(r) integrate(function(t) 2 * pi * t * g(t), 0, r, rel.tol = 1e-10)$value
    expect_close(Kmodel(fit)(r), vapply(r, K, 0), 1e-7)
  }
  expect_identical(Kmodel(fit)(c(NA, 0, Inf)), c(NA, 0, Inf))
  expect_refusal(Kmodel(fit)(-1), "r")
  expect_equal(c(Kmodel(fit$po)(2), pcfmodel(fit$po)(2), Jmodel(fit$po)(2)), c(4 * pi, 1, 1))
})

test_that("the Thomas J function matches the noncentral chi-squared law", {
  fit <- kppm(redwood ~ 1)
  scale <- fit$clustpar[["scale"]]
  is_alone <- function(u, r) dchisq(u, 2) * exp(-fit$mu * pchisq((r / scale)^2, 2, u))
  J <- function(r) integrate(is_alone, 0, 80, r = r, rel.tol = 1e-10)$value
  r <- c(0, 0.01, 0.05, 0.12, 0.4)
  expect_close(Jmodel(fit)(r), vapply(r, J, 0), 1e-6)
  expect_close(Jmodel(in_spatstat(quote(kppm(redwood ~ 1))))(r), Jmodel(fit)(r), 1e-3)
})

test_that("the other J functions match simulations", {
  skip_unless_long()
  set.seed(1)
  for (clusters in c("MatClust", "Cauchy", "VarGamma")) {
    fit <- kppm(redwood ~ 1, clusters)
    J <- Jest(simulate(fit, window = square(60), drop = TRUE), r = 0:100 / 2000, correction = "rs", eps = 0.03)
    expect_close(J$rs[c(41, 101)], Jmodel(fit)(c(0.02, 0.05)), 0.02)
  }
  expect_refusal(Jmodel(kppm(redwood ~ x)), "model")
  expect_refusal(Jmodel(kppm(redwood ~ 1, "LGCP")), "model")
})

test_that("the fitted curve stands beside the estimate", {
  for (fit in list(kppm(redwood ~ 1, statistic = "pcf"), kppm(redwood ~ x, method = "palm"))) {
    expect_close(as.fv(fit)$fit, pcfmodel(fit)(as.fv(fit)$r))
  }
})
