# Compares envelopes from the same simulated patterns, down to what they print.
expect_envelope_parity <- function(..., tolerance = 1e-9) {
  call <- substitute(envelope(observed, ..., nsim = 19, simulate = simulated))
  both <- eval(bquote(expect_parity(.(call), .(tolerance))), parent.frame())
  expect_identical(fvnames(both$ours, "."), fvnames(both$theirs, "."))
  expect_identical(utils::capture.output(summary(both$ours)), utils::capture.output(summary(both$theirs)))
  invisible(both)
}

seeded_envelope <- function(...) {
  withr::with_seed(1, envelope(...))
}
