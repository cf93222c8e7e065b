nuclei <- unmark(hamster)

test_that("minimum contrast gives spatstat's estimates", {
  calls <- expression(
    dppm(nuclei ~ 1, dppGauss), dppm(nuclei, dppMatern(nu = 2)), dppm(nuclei ~ 1, "dppCauchy", rmax = 0.1, q = 1),
    dppm(nuclei ~ 1, dppBessel(sigma = 3)), dppm(nuclei ~ x, dppGauss), dppm(nuclei ~ 1, dppGauss(lambda = 280)),
    dppm(nuclei ~ 1, dppGauss, statistic = "pcf", rmin = 0.01, statargs = list(divisor = "r", zerocor = "none"))
  )
  uses <- expression(unlist(parameters(fit))[c("alpha", "nu", "lambda")], unname(coef(fit)), pcfmodel(fit)(0.02))
  for (call in calls[seq_len(6 + is_recent_spatstat)]) {
    expect_same_uses(list(ours = quietly(eval(call)), theirs = in_spatstat(call)), uses, 0.005)
  }
})

test_that("so do the composite likelihoods, to the size of its pixels", {
  for (method in c("clik2", "palm")) {
    expect_same_uses(both_fits(dppm(nuclei ~ x, dppGauss, method = method)), expression(parameters(fit)$alpha), 0.03)
  }
})

test_that("each family is recovered from its own curve, with both parameters free", {
  r <- 1:200 / 1000
  for (model in dpp_models(share = 0.8)) {
    settings <- settle_repulsion(list(family = family_name(model)))
    ours <- list(kernel = kernel_of(model))
    criterion <- list(
      method = "mincon", statistic = "K", r = r, targets = sqrt(model_curve(ours, "K", r)), q = 0.5, p = 2
    )
    found <- run_job(start_kernel_fit, kernel_search(settings, 100, criterion))
    expect_equal(found[c("alpha", "shape")], ours$kernel[c("alpha", "shape")], tolerance = 1e-3)
  }
})

test_that("the verbs of a cluster fit work", {
  withr::local_seed(1)
  fit <- dppm(nuclei ~ x, dppGauss)
  expect_identical(class(fit), c("stipple_dppm", "dppm"))
  expect_equal(predict(fit)$v, predict(ppm(nuclei ~ x))$v)
  expect_equal(Kmodel(fit)(c(0.01, 0.1)), Kmodel(fit$fitted)(c(0.01, 0.1)), tolerance = 1e-6)
  expect_equal(parameters(update(fit, ~1, dppCauchy(nu = 1))), parameters(dppm(nuclei ~ 1, dppCauchy(nu = 1))))
  expect_equal(anova(update(fit, ~1), fit)$Chisq[2], coef(summary(fit))$Zval[2]^2)
  expect_equal(reach(fit), reach(fit$fitted))
  expect_equal(generics::glance(fit)$alpha, parameters(fit)$alpha)
  expect_mean(counts_of(simulate(fit, 30)), 303)
  expect_identical(npoints(simulate(fit, W = square(0.3), n.cond = 25)), 25L)
  expect_gt(attr(envelopeRank(fit, Linhom, nsim = 39), "p"), 0.05)
  expect_s3_class(envelope(nuclei, nsim = 3, simulate = fit$fitted), "envelope")
  expect_output(print(summary(fit)), "allow for the repulsion")
  withr::local_pdf(NULL)
  expect_silent(plot(fit))
  expect_refusal(AIC(fit), "object", "no likelihood")
})

test_that("spatstat's other functions get a view with our estimates", {
  withr::local_options(stipple.fallback = "quiet")
  fit <- dppm(nuclei ~ 1, dppGauss)
  expect_equal(fit$Fit$mcfit$par[["alpha"]], parameters(fit)$alpha)
  expect_equal(repul(fit), 303 * pi * parameters(fit)$alpha^2 / 2, tolerance = 0.02)
  expect_false(is_own_fit(dppm(nuclei ~ 1, dppGauss, algorithm = "BFGS")))
  expect_equal(update(fit, algorithm = "BFGS")$fitted$fixedpar$alpha, parameters(fit)$alpha, tolerance = 0.02)
  clustered <- kppm(redwood ~ x)
  expect_equal(update(clustered, ~y, algorithm = "BFGS")$clustpar, kppm(redwood ~ y)$clustpar, tolerance = 0.02)
})

test_that("what stipple lacks is handed over, and bad input is refused", {
  expect_hand_over(dppm(nuclei ~ 1, dppGauss, method = "adapcl"))
  expect_refusal(dppm(nuclei ~ 1, dppGauss, method = "mle", use.gam = TRUE), "method", "spatstat lacks")
  expect_refusal(dppm(nuclei ~ 1, dppGauss, method = "mle", rmax = 0.1), "rmax", "no part")
  expect_refusal(dppm(nuclei ~ 1), "family")
  expect_refusal(dppm(nuclei ~ 1, "Gauss"), "family")
  expect_refusal(dppm(nuclei ~ 1, dppGauss(alpha = 0.01)), "family", "to be fitted")
  expect_refusal(dppm(nuclei ~ x, dppGauss(lambda = 300)), "family", "no trend")
  expect_refusal(dppm(nuclei ~ 1, dppMatern(alpha = 1)), "family", "at most")
  expect_refusal(dppm(nuclei ~ 1, dppGauss, startpar = c(nu = 1)), "startpar")
  expect_refusal(dppm(hamster ~ 1, dppGauss), "formula", "marks")
  expect_refusal(dppm(cells[1] ~ 1, dppGauss), "formula", "without pairs")
})
