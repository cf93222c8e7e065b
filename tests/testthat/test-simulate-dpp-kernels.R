test_that("each kernel has spatstat's spectral density at the origin, and so its bound", {
  for (d in 1:3) {
    for (model in dpp_models(70, d)) {
      kernel <- kernel_of(model)
      expect_equal(check_kernel_exists(kernel, 70, d, "model"), 0.9^d)
    }
  }
})

test_that("each has its pair correlation and K function", {
  r <- c(0.002, 0.02, 0.05, 0.11, 0.3)
  for (model in dpp_models()) {
    ours <- list(kernel = kernel_of(model))
    g <- planar_pcf(model)
    expect_close(model_curve(ours, "pcf", r), g(r), 1e-5)
    expect_close(
      model_curve(ours, "K", r), vapply(r, function(r) integrate(function(t) 2 * pi * t * g(t), 0, r)$value, 0), 1e-5
    )
  }
})

test_that("a family of the user's own is not mistaken for one of these", {
  own <- quietly(detpointprocfamilyfun(
    specden = function(x, lambda, alpha, d) lambda * alpha * (x < 1), name = "Gaussian", intensity = "lambda", dim = "d"
  ))
  expect_hand_over(simulate(own(lambda = 1, alpha = 0.1)))
  expect_hand_over(dppm(cells ~ 1, own))
})
