test_that("inhomogeneous cross and dot functions match spatstat", {
  two <- c("translate", "isotropic")
  expect_parity(Kcross.inhom(typed, sigma = 0.3, correction = two), 1e-6, labels = FALSE)
  expect_parity(Ldot.inhom(typed, "b", function(x, y) slope(x, y) / 3, slope, correction = two), labels = FALSE)
})

test_that("envelopes run in the engine, and warn of a fixed intensity", {
  for (fun in list(Kcross.inhom, Ldot.inhom)) expect_engine_route(typed, fun)
  warnings <- capture_warnings(envelope(typed, Kcross.inhom, 3, lambdaX = slope))
  expect_match(warnings, "`lambdaX` is the same for every simulation")
})
