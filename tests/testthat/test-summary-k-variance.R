test_that("approximate variances match spatstat", {
  X <- scatter(100)
  expect_parity(Kest(X, var.approx = TRUE, correction = c("isotropic", "periodic")))
  expect_parity(Lest(X, var.approx = TRUE, correction = c("isotropic", "periodic")))
  X <- scatter(100, letter)
  expect_parity(Kest(X, var.approx = TRUE, correction = "isotropic"))
})

test_that("Lotwick and Silverman's variance is that of simulations", {
  withr::local_seed(1)
  X <- scatter(100, square(1))
  r <- c(0, 0.05, 0.1)
  simulated <- envelope(X, Kest, r = r, nsim = 20000, fix.n = TRUE, VARIANCE = TRUE)
  expect_close(simulated$var, Kest(X, r = r, var.approx = TRUE)$ls, 0.04)
})

test_that("a variance that cannot be given is reported", {
  expect_warning(Kest(scatter(20), var.approx = TRUE, correction = "border"), "var.approx")
})
