# Every kind of fit, across the awkward settings: its intervals cover. The patterns come from thinning, where they can,
# so that they share no code with the fit.

test_that("a Poisson likelihood is calibrated", {
  skip_unless_long()
  withr::local_seed(1)
  scores <- in_awkward_windows(210, function(window) {
    scores_of(ppm(awkward_formula(awkward_pattern("Poisson", window)), method = "mle"), awkward_truth)
  })
  expect_standard_scores(scores)
})

test_that("a cluster fit finds its clusters between the zeros of an offset, and its trend is calibrated", {
  skip_unless_long()
  withr::local_seed(1)
  found <- in_awkward_windows(240, function(window) {
    # At least one dummy point in each pixel, since a coarser grid has an error of its own.
    fit <- quietly(kppm(awkward_formula(awkward_pattern("Thomas", window)), nd = c(205, 197), rmax = 80))
    c(scores_of(fit, awkward_truth), fit$clustpar)
  })
  expect_standard_scores(found[, 1:3])
  expect_close(apply(found[, 4:5], 2, median) / c(1.2e-4, 20), c(1, 1), 0.06)
})

test_that("a logistic Gibbs fit is calibrated on its own simulations", {
  skip_unless_long()
  withr::local_seed(1)
  truth <- c(awkward_truth, log(0.5))
  refits <- function(window) {
    fit <- quietly(ppm(awkward_formula(awkward_pattern("Poisson", window)), Strauss(15)))
    refit <- function(X) scores_of(quietly(ppm(awkward_formula(X), Strauss(15), method = "logi", nd = 100)), truth)
    t(vapply(simulate(fit, 70, new.coef = truth), refit, truth))
  }
  expect_standard_scores(in_awkward_windows(3, refits))
})

test_that("the approximate Gibbs likelihood allows for a trend that changes within the range of a pair", {
  skip_unless_long()
  withr::local_seed(1)
  truth <- c(awkward_truth, log(0.5))
  fit <- quietly(ppm(awkward_formula(awkward_pattern("Poisson", estate)), Strauss(15)))
  X <- simulate(fit, new.coef = truth, drop = TRUE)
  by_method <- function(...) quietly(ppm(awkward_formula(X), Strauss(15), likelihood = "free", ...))
  expect_lt(max(abs(scores_of(by_method(method = "ot"), coef(by_method(method = "mle"))))), 1)
})

test_that("a Gibbs posterior and a cluster posterior find a narrow feature", {
  skip_unless_long()
  withr::local_seed(1)
  fit <- quietly(ppm(awkward_formula(awkward_pattern("Poisson", estate)), Strauss(15)))
  trend <- awkward_formula(simulate(fit, new.coef = c(awkward_truth, log(0.5)), drop = TRUE))
  likelihood <- ppm(trend, Strauss(15), method = "mle", likelihood = "free")
  posterior <- quietly(ppmBayes(trend, Strauss(15), likelihood = "free", chains = 2, ndraws = 500, thin = 1))
  expect_lt(max(abs(scores_of(posterior, coef(likelihood)))), 0.5)
  expect_close(sqrt(diag(vcov(posterior))), sqrt(diag(vcov(likelihood))), 0.2)
  clustered <- awkward_formula(awkward_pattern("Thomas", estate))
  posterior <- quietly(kppmBayes(clustered, chains = 2, ndraws = 150, thin = 3))
  expect_lt(max(abs(scores_of(posterior, c(1.2e-4, 20, awkward_truth[-1]), c(1, 2, 5, 6)))), 3)
})
