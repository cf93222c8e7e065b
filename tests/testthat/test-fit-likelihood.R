trees <- unmark(spruces)
rings <- PairPiece(1.1 * 1:4)

test_that("the spruces have the published estimates under all five likelihoods, and the published tests", {
  skip_unless_long()
  withr::local_seed(1)
  published <- rbind(
    free = c(-1.78, -3.24, -1.03, -0.27, 0), missing = c(-0.84, -3.58, -1.38, -0.55, -0.12),
    periodic = c(-0.95, -3.53, -1.34, -0.55, -0.11), border = c(-0.64, -3.26, -1.46, -0.64, -0.14),
    missing.periodic = c(-0.86, -3.63, -1.35, -0.55, -0.13)
  )
  for (likelihood in rownames(published)) {
    margin <- if (startsWith(likelihood, "missing")) 10
    fit <- quietly(ppm(trees ~ 1, rings, method = "mle", likelihood = likelihood, margin = margin))
    # The table has Monte Carlo error too.
    expect_lt(max(abs(coef(fit) - published[likelihood, ]) / sqrt(diag(vcov(fit)))), 0.35)
  }
  strauss <- update(fit, Strauss(4.4))
  expect_equal(anova(strauss, fit, test = "LRT")$Deviance[2], 47, tolerance = 0.1)
  expect_equal(anova(strauss, fit, test = "Wald")$Chisq[2], 29, tolerance = 0.15)
})

test_that("where the constant is known, so are the estimate, its errors, the likelihood and the ratio", {
  withr::local_seed(1)
  # The window is two squares, far apart, and within each all the points interact.
  X <- ppp(sqrt(1:19 / 19.5), (1:19 * 0.618) %% 1, marks = factor(rep(1:2, c(8, 11))))
  log_likelihood <- function(theta) {
    total <- exp(theta[1]) * if (theta[3] == 0) 1 else expm1(theta[3]) / theta[3]
    sum(theta * c(19, 28 + 55, sum(X$x))) - 2 * crowd_constant(total, theta[2])
  }
  top <- function(start, with) optim(start, function(theta) -log_likelihood(with(theta)), hessian = TRUE)
  best <- top(c(3, -0.2, 1), identity)
  apart <- ppp(X$x + 3 * (X$marks == 2), X$y, window = union.owin(square(1), owin(3:4, 0:1)))
  fit <- ppm(apart ~ I(x %% 3), Strauss(1.5), method = "mle", likelihood = "free", nsim = 4000)
  table <- coef(summary(fit))[c(1, 3, 2), ]
  expect_lt(max(abs(table$Estimate - best$par) / table$MC.S.E.), 4)
  expect_close(table$S.E., sqrt(diag(solve(best$hessian))), 0.07)
  expect_lt(abs(logLik(fit) + best$value), 3 * record_of(fit)$estimate$monte_carlo$logLik)
  test <- anova(update(fit, ~1), fit)
  constant <- top(c(3, -0.2), function(theta) c(theta, 0))
  expect_lt(abs(test$Deviance[2] - 2 * (constant$value - best$value)), 3 * test$MC.S.E.[2])
  expect_lt(test$MC.S.E.[2], 0.15)
})

test_that("intervals cover, with a border and with an attraction", {
  skip_unless_long()
  withr::local_seed(1)
  model <- gibbs_models$areaint
  refit <- function(X) scores_of(quietly(ppm(X ~ 1, model$interaction, method = "mle", nsim = 200)), log(c(60, 4)))
  scores <- t(vapply(rPerfect(model_in(model, square(0.8)), 60), refit, c(0, 0)))
  expect_lt(max(abs(colMeans(scores))), 3 / sqrt(60))
  expect_lt(max(abs(log(apply(scores, 2, sd)))), 3 / sqrt(120))
})

test_that("they cover with a trend, across the awkward settings", {
  skip_unless_long()
  withr::local_seed(1)
  truth <- c(awkward_truth - c(0.7, 0, 0), log(0.4))
  refits <- function(window) {
    fit <- quietly(ppm(awkward_formula(awkward_pattern("Poisson", window)), Strauss(25)))
    refit <- function(X) {
      scores_of(quietly(ppm(awkward_formula(X), Strauss(25), method = "mle", likelihood = "free", nsim = 400)), truth)
    }
    t(vapply(simulate(fit, 50, new.coef = truth), refit, truth))
  }
  expect_standard_scores(in_awkward_windows(3, refits))
})

test_that("an estimate that does not exist, or that the chains cannot reach, says so", {
  withr::local_seed(1)
  expect_refusal(
    ppm(trees ~ 1, rings, method = "mle", rbord = 10), "interaction", "no finite estimate for `Interact.1`"
  )
  fit <- expect_bad_fit(ppm(redwood ~ 1, Strauss(0.05), method = "mle", nsim = 400), "held at 0")
  expect_identical(coef(fit)[[2]], 0)
  expect_bad_fit(ppm(swedishpines ~ 1, Strauss(7), method = "mle", gcontrol = list(maxit = 1)), "collapsing")
  expect_refusal(ppm(redwood ~ 1, StraussHard(0.05, 0.01), method = "mle"), "interaction", "collapse into a crowd")
  ramp <- as.im(function(x, y) x, square(1))
  expect_refusal(ppm(cells ~ ramp, Strauss(0.1), method = "mle", likelihood = "missing"), "margin", "covariates")
})

test_that("settings that belong to another method are refused, and `update()` drops them", {
  withr::local_seed(1)
  expect_refusal(ppm(cells ~ 1, Strauss(0.1), likelihood = "free"), "likelihood", "mle")
  expect_refusal(ppm(cells ~ 1, Strauss(0.1), method = "mle", correction = "none"), "correction", "`likelihood`")
  expect_refusal(ppm(cells ~ 1, Strauss(0.1), method = "mle", margin = 1), "margin", "no part")
  expect_refusal(ppm(cells ~ 1, Strauss(0.1), method = "mle", subset = x < 0.5), "method", "subset")
  expect_refusal(ppm(cells ~ 1, Strauss(0.1), method = "mle", use.gam = TRUE), "method", "spatstat lacks")
  fit <- ppm(swedishpines ~ 1, Strauss(7), method = "mle", likelihood = "free", nsim = 400)
  expect_equal(coef(update(fit, method = "mpl")), coef(ppm(swedishpines ~ 1, Strauss(7))))
  expect_warning(AIC(fit, ppm(swedishpines ~ 1, Strauss(7))), "cannot be compared")
  expect_refusal(anova(fit, update(fit, StraussHard(7, 2))), "...", "hard cores")
  expect_named(coef(step(ppm(swedishpines ~ y, Strauss(4), method = "ot"), trace = 0)), names(coef(fit)))
  expect_equal(coef(ppm(cells ~ x, method = "mle")), coef(ppm(cells ~ x)), tolerance = 0.01)
})
