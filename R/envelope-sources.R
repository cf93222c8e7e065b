# Where an envelope's patterns come from.
#
# A source describes itself with `simtype`, `csr`, `pois`, `constraints` and `sim.realisations`. Its
# function `patterns(draws)` returns the numbered draws, of which there are `available`. A source
# that the engine can run also has a `process`, a `window` and a `seed`.

new_source <- function(simtype, description, patterns, csr = FALSE, pois = csr, constraints = "", ...) {
  list(
    simtype = simtype, csr = csr, pois = pois, constraints = constraints,
    sim.realisations = description, patterns = patterns, ...
  )
}

settle_source <- function(Y, simulate, fix.n, fix.marks, envir) {
  fix.marks <- check_flag(fix.marks) && !is.null(Y$marks)
  fix.n <- check_flag(fix.n) || fix.marks
  if (is.null(simulate)) {
    return(random_source(Y, fix.n, fix.marks))
  }
  if (fix.n) {
    warn_argument("simulate", "is given, so `fix.n` and `fix.marks` have no effect")
  }
  if (!is.environment(envir)) {
    refuse_value(envir, "envir.simul", "an environment")
  }
  user_source(Y, simulate, envir)
}

user_source <- function(Y, simulate, envir) {
  if (is.language(simulate)) {
    repeating_source("expr", "simulations by evaluating expression", function() eval(simulate, envir))
  } else if (is.function(simulate)) {
    repeating_source("func", "simulations by evaluating function", function() simulate(Y))
  } else if (inherits(simulate, "envelope")) {
    saved <- attr(simulate, "simpatterns") %||%
      abort_argument("simulate", "is an envelope without patterns. Make it with `savepatterns = TRUE`")
    list_source(saved, isTRUE(attr(simulate, "einfo")$csr))
  } else if (inherits(simulate, c("ppm", "kppm", "dppm", "slrm", "detpointprocfamily", "clusterprocess"))) {
    model_source(simulate, Window(Y))
  } else if (is.list(simulate) && !is.ppp(simulate) && length(simulate) > 0) {
    list_source(simulate, isTRUE(attr(simulate, "internal")$csr))
  } else {
    refuse_value(simulate, "simulate", "an expression, a function, a model, an envelope or a list of patterns")
  }
}

# Complete spatial randomness.
random_source <- function(Y, fix.n, fix.marks) {
  process <- independent_points(npoints(Y), fixed = fix.n)
  window <- Window(Y)
  seed <- draw_seed()
  patterns <- function(draws) {
    lapply(as_patterns(draw_coordinates(process, window, draws, seed), window), with_marks_of, Y, fix.marks)
  }
  fixed <- if (!fix.marks) "" else if (spatstat.geom::is.multitype(Y)) " of each type" else " and fixed marks"
  new_source(
    "csr", paste("simulated realisations of", if (fix.n) "binomial process" else "CSR"), patterns,
    csr = TRUE, constraints = if (fix.n) paste0("with fixed number of points", fixed) else "",
    process = process, window = window, seed = seed
  )
}

with_marks_of <- function(X, Y, fix.marks) {
  if (is.null(Y$marks)) {
    return(X)
  }
  chosen <- if (fix.marks) seq_len(npoints(Y)) else sample.int(npoints(Y), npoints(X), replace = TRUE)
  spatstat.geom::setmarks(X, if (is.null(dim(Y$marks))) Y$marks[chosen] else Y$marks[chosen, , drop = FALSE])
}

repeating_source <- function(simtype, description, generate, ...) {
  new_source(simtype, description, function(draws) lapply(draws, function(draw) check_simulated(generate())), ...)
}

model_source <- function(model, window) {
  generate <- function() {
    if (inherits(model, "detpointprocfamily")) {
      stats::simulate(model, nsim = 1, W = window)
    } else if (inherits(model, "clusterprocess")) {
      stats::simulate(model, nsim = 1, win = window)
    } else {
      stats::simulate(model, nsim = 1)
    }
  }
  poisson <- inherits(model, c("ppm", "slrm")) && spatstat.random::is.poisson(model)
  csr <- poisson && spatstat.random::is.stationary(model)
  repeating_source("expr", "simulated realisations of the given model", generate, csr = csr, pois = poisson)
}

list_source <- function(patterns, csr) {
  patterns <- lapply(unname(patterns), check_simulated)
  new_source("list", "point patterns from list", function(draws) patterns[draws], csr, available = length(patterns))
}

# Simulators that are asked for one pattern often wrap it in a list.
check_simulated <- function(X) {
  if (is.list(X) && !is.ppp(X) && length(X) == 1) {
    X <- X[[1]]
  }
  if (!is.ppp(X)) {
    abort_argument("simulate", "must give point patterns of class \"ppp\", not ", describe_value(X))
  }
  X
}

# A source that R runs must be asked for a pattern to learn its window.
clip_to_source <- function(Y, source) {
  window <- source$window %||% Window(source$patterns(1)[[1]])
  if (identical(window, Window(Y))) {
    return(Y)
  }
  if (!spatstat.geom::is.subset.owin(window, Window(Y))) {
    warn_argument("simulate", "gives patterns whose window is not inside that of the data")
  }
  Y[window]
}
