r <- seq(0, 0.2, by = 0.02)
batch <- batchSummary(simulated[1:12], r = r)
curves <- matrix(batch$value, length(r))

test_that("the statistic is an integral of squared Welch statistics", {
  groups <- rep(1:3, c(3, 4, 5))
  welch <- function(pair) {
    squares <- apply(curves[-1, ], 1, function(at) stats::t.test(at[groups == pair[1]], at[groups == pair[2]])[[1]]^2)
    0.02 * (sum(squares) - squares[10] / 2)
  }
  expect_close(batchTest(batch, groups)$statistic, sum(utils::combn(3, 2, welch)))
})

test_that("the p-value is that of all permutations", {
  few <- batch[batch$pattern %in% 1:8, ]
  statistic <- function(first) batchTest(few, 1:8 %in% first, nperm = 1)$statistic
  exact <- mean(utils::combn(8, 3, statistic) >= statistic(c(1, 2, 5)) - 1e-9)
  set.seed(1)
  expect_lt(abs(batchTest(few, 1:8 %in% c(1, 2, 5), nperm = 19999)$p.value - exact), 0.012)
})

test_that("clustered patterns are told from random ones, for each pair of types", {
  set.seed(1)
  both <- function(a) superimpose(a = a, b = rpoispp(100))
  study <- c(lapply(rThomas(20, 0.03, 5, nsim = 8), both), lapply(rpoispp(100, nsim = 8), both))
  tests <- batchTest(batchSummary(unname(study), Lcross, r = r, by = rep(1:2, each = 8)))
  expect_equal(tests$p.adjusted < 0.01, tests$from == "a" & tests$to == "a")
})

test_that("a pattern that costs the test its distances is named", {
  gapped <- batch
  gapped$value[gapped$pattern == "4" & gapped$r > 0.11] <- NA
  expect_equal(expect_one_warning(batchTest(gapped, rep(1:2, 6)), "such as \"4\"")$rmax, 0.1)
  gapped$value[gapped$pattern == "4" & gapped$r > 0] <- NA
  expect_equal(expect_one_warning(batchTest(gapped, rep(1:2, 6)), "fewer distances")$p.value, NA_real_)
})

test_that("the regression is least squares with jackknife errors", {
  data <- data.frame(pattern = 12:1, age = (1:12)^2, sex = c("f", "m"))
  gapped <- batch
  gapped$value[gapped$pattern == "4" & gapped$r > 0.11] <- NA
  found <- batchRegression(gapped, ~ age + sex, data)
  expect_equal(batchRegression(gapped, ~ age + sex, `row.names<-`(data[-1], as.character(12:1))), found)
  for (at in r[c(3, 9)]) {
    fit <- stats::lm(gapped$value[gapped$r == at] ~ age + sex, data[12:1, ])
    expect_close(found$estimate[found$r == at], coef(fit))
    expect_close(found$se[found$r == at], sqrt(colSums(stats::dfbeta(fit)^2)))
  }
})

test_that("bad comparisons are refused", {
  expect_refusal(batchTest(batch), "by", "two groups")
  expect_refusal(batchTest(batch, rep(1:2, 6), nperm = 0), "nperm")
  expect_refusal(batchTest(data.frame(r = 1)), "x")
  expect_refusal(batchRegression(batch, ~age), "formula", "`age`")
  expect_refusal(batchRegression(batch, value ~ 1), "formula", "one-sided")
  expect_refusal(batchRegression(batch, ~age, data.frame(age = 1:3)), "data")
  expect_refusal(batchRegression(batch, ~age, data.frame(age = c(NA, 1:11))), "formula", "missing")
})
