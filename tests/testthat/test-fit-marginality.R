containers_of_first <- function(trend, ...) {
  terms <- terms(trend, keep.order = TRUE)
  labels(terms)[sort(containing_terms(list(terms = terms, covariates = list(...)))[[1]])]
}

test_that("products and powers contain their factors, however they are written", {
  higher <- c(
    "x:y", "I(x^2)", "I(x * x)", "I(y * x/10)", "I((x - 3)^2)", "I((x - mean(x))^2)", "I(x^2 + y^2)", "I(scale(x)^3)",
    "poly(x, 2)", "stats::poly(x, y, degree = 2)", "harmonic(x, y, 2)", "polynom(x, y, 2)", "I(x^k)"
  )
  for (term in higher) {
    expect_identical(containers_of_first(reformulate(c("x", term)), k = 2), term)
  }
  expect_identical(containers_of_first(~ log(a) + I(log(a)^2) + I(a^2)), "I(log(a)^2)")
  expect_identical(containers_of_first(~ I(x^2) + x:y + I(x^3) + f:I(x^2)), c("I(x^3)", "I(x^2):f"))
  expect_identical(containers_of_first(~ splines::bs(x, 4) + y + x:y), "y:x")
})

test_that("other functions of a variable, and shared constants, do not count", {
  for (term in c("log(x)", "I(x^0.5)", "I(y/x)", "I(x + y)", "I(2 * x)", "I(x > 1)", "poly(x, y)", "I(k * x)")) {
    expect_length(containers_of_first(reformulate(c("x", term)), k = 2), 0)
  }
  expect_length(containers_of_first(~ I(x - k) + I((y - k)^2), k = 2), 0)
})

test_that("a term that contains a container is one too", {
  expect_identical(containers_of_first(~ x + I(x^2 + y) + y:z), c("I(x^2 + y)", "y:z"))
})
