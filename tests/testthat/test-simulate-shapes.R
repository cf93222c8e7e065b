test_that("the variance-gamma shape has three names", {
  expect_identical(settle_kernel("VarGamma", list(nu.pcf = 2)), settle_kernel("VarGamma", list(nu.ker = 0.5)))
  expect_refusal(rVarGamma(10, 0.1, 4, nu = -0.5), "nu")
  expect_refusal(rVarGamma(10, 0.1, 4, nu = 1, nu.pcf = 3), "nu.pcf", "together")
})

test_that("a covariance takes its own parameters and no others", {
  expect_identical(settle_covariance("powerexp", list(alpha = 1)), list(name = "stable", alpha = 1))
  expect_refusal(rLGCP("spherical"), "model")
  expect_refusal(rLGCP("stable"), "alpha")
  expect_refusal(rLGCP("stable", alpha = 2.1), "alpha")
  expect_refusal(rLGCP("exp", nu = 1), "nu", "not a parameter")
})
