test_that("a percent sign in a message is only text", {
  expect_refusal(Kest(scatter(5), correction = "100%s%n%d{x}"), "correction", "100%s%n%d[{]x[}]")
  expect_error(stop(engine_condition(list(message = "%s%n%s"))), "%s%n%s", fixed = TRUE, class = "stipple_error")
})

test_that("a malformed request is an error, not a crash", {
  for (start in list(start_summary, start_curves, start_simulation, start_image_lookup, start_pointwise_band)) {
    expect_error(run_job(start, list(window = "%n", values = sum)), "internal error", class = "stipple_error")
  }
})
