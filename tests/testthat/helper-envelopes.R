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

# The engine must give the curves that a loop in R gives for the same patterns.
expect_engine_route <- function(X, fun, ...) {
  expect_false(is.null(summarise_data(X, fun, list(...), list(), list())$statistic))
  for (simulate in list(NULL, if (is.marked(X)) rlabel)) {
    curves <- function(fun) {
      as.matrix(as.data.frame(attr(seeded_envelope(X, fun, 4, ..., simulate = simulate, savefuns = TRUE), "simfuns")))
    }
    expect_close(curves(fun), curves(function(X, ...) fun(X, ...)), 1e-9)
  }
}
