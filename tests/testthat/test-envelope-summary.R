test_that("transforms and users' functions match spatstat", {
  expect_envelope_parity(Kest, transform = expression(sqrt(. / pi) - r), use.theory = TRUE)
  expect_envelope_parity(Kest, transform = expression(sqrt(. / pi)), global = TRUE)
  expect_envelope_parity(function(X, ...) Lest(X, ...), funargs = list(correction = "translate"))
})

test_that("the data and the simulations may have different arguments", {
  E <- seeded_envelope(observed, Kinhom, nsim = 3, funargs = list(sigma = 1), funYargs = list(sigma = 0.2))
  expect_equal(E$obs, Kinhom(observed, sigma = 0.2)$iso)
  expect_equal(E$hi, seeded_envelope(observed, Kinhom, nsim = 3, sigma = 1)$hi)
})

test_that("a user's theory replaces the theoretical curve", {
  E <- envelope(observed, Lest, nsim = 3, theoryfun = function(r) 2 * r, global = TRUE)
  expect_equal((E$lo + E$hi) / 2, 2 * E$r)
})

test_that("an intensity that stays fixed gets a warning", {
  expect_warning(envelope(observed, Kinhom, lambda = slope, nsim = 3), "same for every simulation")
})

test_that("bad functions and transforms are refused", {
  for (fun in list(3, "no_such_function", function(X) 1, function(X, ...) 1)) {
    expect_refusal(envelope(observed, fun, nsim = 3), "fun")
  }
  expect_refusal(envelope(observed, function(X, ...) Kest(X, rmax = runif(1)), nsim = 3), "fun", "other distances")
  expect_refusal(envelope(observed, transform = sqrt), "transform")
})
