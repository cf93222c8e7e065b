test_that("for a sparse pattern the approximation is near the likelihood", {
  withr::local_seed(1)
  radii <- matrix(0.02, 2, 2)
  cases <- list(
    list(rStrauss(60, 0.4, 0.04, letter), ~x, Strauss(0.04), "free"),
    list(rlabel(rStrauss(300, 0.5, 0.02), factor(1:2), FALSE), ~marks, MultiStrauss(radii), "periodic"),
    list(rStraussHard(150, 0.5, 0.08, 0.03, box3()), ~1, StraussHard(0.08, 0.03), "free")
  )
  for (case in cases) {
    fit <- function(...) ppm(case[[1]], case[[2]], case[[3]], likelihood = case[[4]], ...)
    quick <- fit(method = "ot")
    exact <- fit(method = "mle", nsim = 1000)
    errors <- sqrt(diag(vcov(exact)))
    expect_lt(max(abs(coef(quick) - coef(exact)) / errors), 0.35)
    expect_close(sqrt(diag(vcov(quick))), errors, 0.15)
    expect_lt(abs(logLik(quick) - logLik(exact)), 0.5 + 3 * record_of(exact)$estimate$monte_carlo$logLik)
  }
})

test_that("it warns of a dense pattern, and refuses what is not pairwise", {
  expect_bad_fit(ppm(swedishpines ~ 1, Strauss(9), method = "ot"), "sparse patterns")
  expect_refusal(ppm(redwood ~ 1, StraussHard(0.05, 0.01), method = "ot"), "method", "diverges")
  expect_refusal(ppm(cells ~ 1, AreaInter(0.05), method = "ot"), "method", "pairwise")
  expect_refusal(ppm(cells ~ 1, Strauss(0.1), method = "ot", likelihood = "border"), "likelihood")
})

test_that("a model with nothing to estimate is refused", {
  expect_refusal(ppm(cells ~ offset(4 + 0 * x) - 1, Hardcore(0.05), method = "ot"), "method", "no coefficient")
})
