score <- as.im(function(x, y) floor(5 * x), owin())
sample_pattern <- scatter(200, square(1))
low <- sample_pattern[score[sample_pattern] %in% 1:2]
by_score <- predict(ppm(sample_pattern ~ score), locations = low)
per_score <- exp(coef(ppm(sample_pattern ~ score))[[2]])

test_that("summaries in a term keep their fitted values at other places, and with other covariates", {
  rescalings <- expression(
    I(score / max(score)), I(score - min(score)), I((score - median(score)) / diff(range(score))), scale(score),
    I(score * any(score > 3)), sapply(score, function(x) max(x, 0))
  )
  for (term in rescalings) {
    fit <- ppm(eval(bquote(sample_pattern ~ .(term))))
    expect_close(predict(fit, locations = low), by_score, 1e-6)
    expect_close(predict(fit, locations = low, covariates = list(score = score + 1)), by_score * per_score, 1e-6)
  }
})

test_that("a summary that a function hides is kept too, or else refused", {
  normalised <- function(values) values / max(values)
  fit <- ppm(sample_pattern ~ normalised(score))
  expect_close(predict(fit, locations = low), by_score, 1e-6)
  expect_refusal(predict(fit, covariates = list(score = score + 1)), "trend", "depends on all the others")
  centred <- function(values) values - mean(values)
  expect_refusal(predict(ppm(sample_pattern ~ centred(score)), locations = low), "trend", "depends on all the others")
  is_high <- function(values) values > median(values)
  expect_refusal(predict(ppm(sample_pattern ~ is_high(x)), locations = low), "trend", "depends on all the others")
  expect_close(predict(ppm(sample_pattern ~ as.numeric(factor(score))), locations = low), by_score, 1e-6)
  expect_close(
    predict(ppm(sample_pattern ~ relevel(factor(score), "4")), locations = low),
    predict(ppm(sample_pattern ~ factor(score)), locations = low), 1e-6
  )
})

test_that("a covariate function that takes a summary is refused at new places", {
  share <- function(x, y) x / max(x)
  fit <- ppm(sample_pattern ~ share)
  expect_close(fitted(fit), fitted(ppm(sample_pattern ~ x)), 1e-6)
  expect_refusal(predict(fit, type = "count", window = square(0.5)), "trend", "`share`")
})
