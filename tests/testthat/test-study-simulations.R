# Every kind of fit, in every awkward setting: its simulations have the counts that it says.

# The integral of the fitted trend over each habitat, without any of our code.
expected_by_habitat <- function(coefficients, window) {
  exposures <- lattice_integral(window = window, count = 3e5, function(x, y) {
    places <- list(x = x, y = y)
    outer(habitat[places], levels(habitat), `==`) * population[places]
  })
  exposures * exp(coefficients[[1]] + c(0, coefficients[2:3]))
}

expect_habitat_counts <- function(patterns, expected) {
  counts <- vapply(patterns, function(X) tabulate(habitat[X, drop = FALSE], 3), numeric(3))
  for (k in 1:3) {
    expect_mean(counts[k, ], expected[k])
  }
}

for (setting in names(awkward_windows)) {
  window <- awkward_windows[[setting]]

  test_that(paste("Poisson, cluster and log-Gaussian fits are simulated as fitted in a", setting), {
    skip_unless_long()
    withr::local_seed(1)
    trend <- awkward_formula(awkward_pattern("Thomas", window))
    field <- quietly(kppm(awkward_formula(awkward_pattern("LGCP", window)), "LGCP", method = "mle", dimyx = 16))
    fits <- quietly(list(ppm(trend), kppm(trend), kppm(trend, "MatClust", method = "clik2"), field))
    for (fit in fits) {
      expect_habitat_counts(simulate(fit, 600), expected_by_habitat(coef(fit), window))
    }
    for (fit in fits[c(1, 4)]) {
      expected <- expected_by_habitat(coef(fit), window)
      count <- round(sum(expected))
      given <- simulate(fit, 200, n.cond = count)
      expect_true(all(counts_of(given) == count))
      expect_habitat_counts(given, count * expected / sum(expected))
    }
  })

  test_that(paste("a rare type keeps its own trend in a", setting), {
    skip_unless_long()
    withr::local_seed(1)
    few <- rthin(awkward_pattern("Poisson", window), 0.04)
    X <- superimpose(common = awkward_pattern("Poisson", window), rare = few)
    fit <- quietly(ppm(X ~ habitat + marks + offset(log(population))))
    rare <- lapply(simulate(fit, 3200), function(Y) Y[Y$marks == "rare"])
    expect_habitat_counts(rare, expected_by_habitat(coef(fit), window) * exp(coef(fit)[["marksrare"]]))
  })

  test_that(paste("a Gibbs fit's simulations pass the Georgii-Nguyen-Zessin identity in each habitat of a", setting), {
    skip_unless_long()
    withr::local_seed(1)
    fit <- quietly(ppm(awkward_formula(awkward_pattern("Poisson", window)), Strauss(12)))
    patterns <- simulate(fit, 180, new.coef = c(awkward_truth, log(0.5)))
    # Each point stands for the inverse of its factor, so the sums are integrals of the trend alone.
    unweighted <- vapply(patterns, FUN.VALUE = numeric(3), function(X) {
      neighbours <- rowSums(pairdist(X) <= 12) - 1
      c(tapply(2^neighbours, habitat[X, drop = FALSE], sum))
    })
    expected <- expected_by_habitat(awkward_truth, window)
    for (k in 1:3) {
      expect_mean(unweighted[k, ], expected[k])
    }
  })
}

test_that("so are a determinantal fit and a posterior", {
  skip_unless_long()
  withr::local_seed(1)
  trend <- awkward_formula(rthin(awkward_pattern("Poisson", estate), 0.08))
  fit <- quietly(dppm(trend, dppGauss))
  expect_mean(counts_of(simulate(fit, 300)), sum(expected_by_habitat(coef(fit), estate)))
  posterior <- ppmBayes(awkward_formula(awkward_pattern("Poisson", estate)))
  expect_habitat_counts(simulate(posterior, 200), tabulate(habitat[response(posterior)], 3))
})

test_that("the gorillas' envelope tests the model that was fitted", {
  skip_unless_long()
  withr::local_seed(1)
  vegetation <- gorillas.extra$vegetation
  fit <- quietly(kppm(unmark(gorillas) ~ vegetation, "LGCP", data = gorillas.extra))
  test <- envelopeRank(fit, Linhom, nsim = 499, savepatterns = TRUE)
  expect_s3_class(test, "envelope")
  counts <- vapply(attr(test, "simpatterns"), function(X) tabulate(vegetation[X], 6), numeric(6))
  exposures <- tabulate(vegetation$v, 6)
  expected <- exposures * exp(c(0, coef(fit)[-1]))
  # The field makes the totals vary widely, so the shares of the habitats are compared.
  shares <- expected / sum(expected)
  excess <- counts - outer(shares, colSums(counts))
  expect_lt(max(abs(rowMeans(excess)) / apply(excess, 1, sd) * sqrt(499)), 3.5)
  expect_lt(max(abs(rowSums(counts) / sum(counts) - shares)), 0.02)
})
