# Patterns drawn by spatstat, so that no test of a summary depends on our own simulators.

oblong <- owin(c(0, 2), c(1, 2))
letter <- spatstat.data::letterR
letter_mask <- as.mask(letter, dimyx = 64)
middle <- owin(c(0.3, 1.7), c(1.2, 1.8))

# Two pieces, one with a hole.
islands <- owin(poly = list(
  list(x = c(0, 1, 1, 0), y = c(0, 0, 1, 1)),
  list(x = c(0.3, 0.3, 0.6, 0.6), y = c(0.3, 0.7, 0.7, 0.3)),
  list(x = c(1.1, 2, 1.2), y = c(0, 0.2, 1))
))

scatter <- function(n, window = oblong, seed = 1) {
  withr::with_seed(seed, spatstat.random::runifpoint(n, window))
}

observed <- scatter(80)
simulated <- lapply(2:39, function(seed) scatter(80, seed = seed))

slope <- function(x, y) 50 + 20 * x

is_recent_spatstat <- packageVersion("spatstat.explore") >= "3.8"

quietly <- function(code) {
  utils::capture.output(value <- suppressMessages(suppressWarnings(code)))
  value
}

# Evaluates `code` with spatstat's functions in place of ours.
in_spatstat <- function(code) {
  quietly(eval(code, namesakes, parent.frame()))
}

namesakes <- local({
  homes <- c("stats", "spatstat.explore", "spatstat.random", "spatstat.model")
  shared <- function(home) {
    mget(intersect(getNamespaceExports("stipple"), getNamespaceExports(home)), asNamespace(home), inherits = TRUE)
  }
  unlist(lapply(homes, shared))
})

typed <- setmarks(scatter(150), factor(rep(c("a", "b", "c"), c(40, 50, 60))))
measured <- setmarks(scatter(120), withr::with_seed(2, rexp(120)) + scatter(120)$x)
block <- box3(c(0, 2), c(1, 2), c(-1, 0.5))
solid <- withr::with_seed(1, spatstat.random::runifpoint3(120, block))

# The same pattern in other units, far out on a map grid, and with its points in reverse order.
moved <- function(X, factor = 1) {
  shift(affine(X, diag(factor, 2)), c(512000, 6210000))[rev(seq_len(npoints(X)))]
}

# A covariate that is missing where `x > 1.5`.
gappy <- as.im(function(x, y) ifelse(x > 1.5, NA, y), oblong)
