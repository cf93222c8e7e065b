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
  for (simulate in list(NULL, if (!is.null(marks_of_pattern(X))) rlabel)) {
    curves <- function(fun) {
      as.matrix(as.data.frame(attr(seeded_envelope(X, fun, 4, ..., simulate = simulate, savefuns = TRUE), "simfuns")))
    }
    expect_close(curves(fun), curves(function(X, ...) fun(X, ...)), 1e-9)
  }
}

# Replays the columns of `curves` as if they were summaries. The data have the first, and `patterns` the others.
replayed <- function(curves) {
  pattern <- function(n) ppp(seq_len(n) / (n + 1), rep(0.5, n))
  fun <- function(X, ...) {
    table <- data.frame(r = seq_len(nrow(curves)), v = curves[, npoints(X)])
    fv(table, "r", quote(v(r)), "v", alim = c(1, nrow(curves)))
  }
  list(data = pattern(1), fun = fun, patterns = lapply(seq_len(ncol(curves))[-1], pattern))
}

replayed_envelope <- function(curves, ...) {
  replay <- replayed(curves)
  envelope(replay$data, replay$fun, ..., simulate = replay$patterns)
}

# Whether the share of trials that `rejects` is within 3.3 standard errors of `level`.
is_at_level <- function(rejects, level) {
  abs(mean(rejects) - level) < 3.3 * sqrt(level * (1 - level) / length(rejects))
}

# The study must also be large enough to tell the level from 1.4 times it, nineteen times in twenty or more.
expect_level <- function(rejects, level, label) {
  error <- function(level) sqrt(level * (1 - level) / length(rejects))
  expect_gt(0.4 * level, 3.3 * error(level) + 1.65 * error(1.4 * level))
  expect_true(is_at_level(rejects, level), label = paste(label, "at", mean(rejects), "is at level", level))
}

# Patterns with these `counts` of uniform points, drawn by spatstat.
uniform_patterns <- function(counts, window) {
  all <- spatstat.random::runifpoint(sum(counts), window)
  rows <- split(seq_len(all$n), factor(rep(seq_along(counts), counts), seq_along(counts)))
  unname(lapply(rows, function(own) ppp(all$x[own], all$y[own], window = window, check = FALSE)))
}

with_rare_type <- function(X, share) {
  X$marks <- factor(ifelse(stats::runif(X$n) < share, "rare", "common"), c("rare", "common"))
  X$markformat <- "vector"
  X
}

rare_pattern <- function(n, rare, window = oblong) {
  setmarks(scatter(n, window), factor(rep(c("rare", "common"), c(rare, n - rare)), c("rare", "common")))
}
