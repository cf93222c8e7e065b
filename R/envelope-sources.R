# Where an envelope's patterns come from.
#
# A source describes itself with `simtype`, `csr`, `pois`, `constraints` and `sim.realisations`. Its
# function `patterns(draws)` returns the numbered draws, of which there are `available`. A source
# that the engine can run also has a `process`, a `window` and a `seed`, and takes the marks of its `data`
# as they are unless it should `resample` them. If its counts are random and some are small, it may have a function
# `with_data_counts()`, which returns the same source with the counts of the data.

new_source <- function(simtype, description, patterns, csr = FALSE, pois = csr, constraints = "", ...) {
  list(
    simtype = simtype, csr = csr, pois = pois, constraints = constraints,
    sim.realisations = description, patterns = patterns, ...
  )
}

# Those of an envelope's `...` that are for the chain of a Gibbs fit, and not for the summary function.
is_for_chain <- function(dots, simulate) {
  (names(dots) %||% character(length(dots))) %in% if (is_gibbs_fit(simulate)) c("start", "control", "nrep")
}

settle_source <- function(Y, simulate, fix.n, fix.marks, envir, chain = list()) {
  fix.marks <- check_flag(fix.marks) && !is.null(marks_of_pattern(Y))
  fix.n <- check_flag(fix.n) || fix.marks
  if (is.null(simulate)) {
    return(random_source(Y, fix.n, fix.marks))
  }
  if (is_own_fit(simulate)) {
    return(fitted_source(Y, simulate, fix.n, fix.marks, chain))
  }
  if (is_posterior(simulate)) {
    return(posterior_source(simulate, fix.n, fix.marks))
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
  if (inherits(simulate, "stipple_source")) {
    simulate
  } else if (is.language(simulate)) {
    repeating_source("expr", "simulations by evaluating expression", function() eval(simulate, envir))
  } else if (is.function(simulate)) {
    repeating_source("func", "simulations by evaluating function", function() simulate(Y))
  } else if (inherits(simulate, "envelope")) {
    saved <- attr(simulate, "simpatterns") %||%
      abort_argument("simulate", "is an envelope without patterns. Make it with `savepatterns = TRUE`")
    list_source(saved, isTRUE(attr(simulate, "einfo")$csr))
  } else if (inherits(simulate, c("ppm", "kppm", "dppm", "slrm", "detpointprocfamily", "clusterprocess"))) {
    model_source(simulate, region_of(Y))
  } else if (is.list(simulate) && !is_pattern(simulate) && length(simulate) > 0) {
    list_source(simulate, isTRUE(attr(simulate, "internal")$csr))
  } else {
    refuse_value(simulate, "simulate", "an expression, a function, a model, an envelope or a list of patterns")
  }
}

# A value for `simulate` that gives each envelope the same patterns, and makes each of them only once.
remembered_simulations <- function(Y, simulate, envir) {
  source <- settle_source(Y, simulate, FALSE, FALSE, envir)
  generate <- source$patterns
  made <- list()
  source$patterns <- function(draws) {
    made <<- c(made, generate(setdiff(seq_len(max(draws)), seq_along(made))))
    made[draws]
  }
  structure(source, class = "stipple_source")
}

marks_of_pattern <- function(X) {
  if (is.ppp(X)) X$marks else spatstat.geom::marks(X)
}

# Complete spatial randomness.
random_source <- function(Y, fix.n, fix.marks, seed = draw_seed()) {
  process <- independent_points(npoints(Y), fixed = fix.n)
  window <- region_of(Y)
  marks <- marks_of_pattern(Y)
  resample <- !is.null(marks) && !fix.marks
  patterns <- function(draws) {
    coordinates <- draw_coordinates(process, window, draws, seed, rows = resample * npoints(Y))
    Map(with_marks, as_patterns(coordinates, window), list(marks), lapply(coordinates, `[[`, "rows"))
  }
  fixed <- if (!fix.marks) "" else if (is.factor(marks)) " of each type" else " and fixed marks"
  new_source(
    "csr", paste("simulated realisations of", if (fix.n) "binomial process" else "CSR"), patterns,
    csr = TRUE, constraints = if (fix.n) paste0("with fixed number of points", fixed) else "",
    process = process, window = window, seed = seed, data = Y, resample = resample,
    with_data_counts = if (has_small_random_count(Y, fix.n, fix.marks)) {
      function() random_source(Y, TRUE, is.factor(marks) || fix.marks, seed)
    }
  )
}

# Whether a simulation like `X` may well have under two points, in all or of some type of which `X` has more.
has_small_random_count <- function(X, fix.n, fix.marks) {
  types <- marks_of_pattern(X)
  counts <- c(if (!fix.n) npoints(X), if (!fix.marks && is.factor(types)) tabulate(types, nlevels(types)))
  # A Poisson count with this mean is under two once in two thousand times.
  safe_count <- 10
  any(counts >= least_of_a_type & counts < safe_count)
}

# The engine can run the whole loop if the model has no types, and is in the window of `Y`.
fitted_source <- function(Y, fit, fix.n, fix.marks, chain) {
  X <- comparable_data(fit)
  window <- region_of(X)
  counts <- if (fix.n) observed_counts(X, fix.marks)
  sampler <- suppressWarnings(
    if (is_gibbs_fit(fit) || is_box(window)) {
      gibbs_sampler(fit, window, counts, chain)
    } else {
      fit_sampler(fit, window, counts = counts)
    },
    classes = "stipple_gaps"
  )
  seed <- draw_seed()
  csr <- is.poisson(fit) && is.stationary(fit)
  in_engine <- is.null(marks_of_pattern(Y)) && is_same_region(region_of(Y), window)
  new_source(
    if (csr) "csr" else if (inherits(fit, "ppm")) "rmh" else "kppm",
    paste(
      "simulated realisations of",
      if (csr) "CSR" else paste("fitted", if (is_gibbs_fit(fit)) "Gibbs process" else model_title(fit))
    ),
    function(draws) sampler$patterns(draws, seed),
    csr = csr, pois = is.poisson(fit), constraints = if (fix.n) "with fixed number of points" else "",
    process = if (in_engine) sampler$process, window = window, seed = seed, data = X, resample = FALSE, batch = 50,
    with_data_counts = fit_with_data_counts(Y, fit, fix.n, fix.marks)
  )
}

# Only for a Poisson fit to `Y` itself. A model from other data is a null hypothesis as it stands.
fit_with_data_counts <- function(Y, fit, fix.n, fix.marks) {
  is_poisson <- inherits(fit, "ppm") && is.poisson(fit)
  is_of_data <- is_poisson && identical(points_spec(response(fit)), points_spec(Y))
  if (is_of_data && has_small_random_count(Y, fix.n, fix.marks)) {
    function() fitted_source(Y, fit, TRUE, !is.null(marks_of_pattern(response(fit))), list())
  }
}

posterior_source <- function(posterior, fix.n, fix.marks) {
  X <- comparable_data(posterior$fit)
  counts <- if (fix.n) observed_counts(X, fix.marks)
  patterns <- function(draws) {
    found <- suppressWarnings(
      stats::simulate(posterior, length(draws), n.cond = counts, w = region_of(X)), classes = "stipple_gaps"
    )
    unname(unclass(found))
  }
  new_source(
    "expr", "posterior predictive simulations", patterns, window = region_of(X), batch = 50,
    constraints = if (fix.n) "with fixed number of points" else ""
  )
}

# Without `rows`, the pattern takes all the marks in order.
with_marks <- function(X, marks, rows) {
  if (is.null(marks)) {
    return(X)
  }
  rows <- rows %||% seq_len(npoints(X))
  spatstat.geom::`marks<-`(X, value = if (is.null(dim(marks))) marks[rows] else marks[rows, , drop = FALSE])
}

repeating_source <- function(simtype, description, generate) {
  new_source(simtype, description, function(draws) lapply(draws, function(draw) check_simulated(generate())))
}

# Preparing a model often takes longer than drawing from it, so patterns are drawn many at a time.
model_source <- function(model, window) {
  generate <- function(nsim) {
    if (inherits(model, "detpointprocfamily")) {
      simulator <- if (is.null(foreign_family(model))) simulate else stats::simulate
      simulator(model, nsim = nsim, W = window)
    } else if (inherits(model, "clusterprocess")) {
      stats::simulate(model, nsim = nsim, win = window)
    } else if (inherits(model, "ppm")) {
      stats::simulate(model, nsim = nsim, progress = FALSE)
    } else {
      stats::simulate(model, nsim = nsim, verbose = FALSE)
    }
  }
  patterns <- function(draws) {
    found <- if (length(draws) > 0) generate(length(draws))
    lapply(if (is_pattern(found)) list(found) else unname(unclass(found)), check_simulated)
  }
  poisson <- inherits(model, c("ppm", "slrm")) && is.poisson(model)
  csr <- poisson && is.stationary(model)
  new_source("expr", "simulated realisations of the given model", patterns, csr = csr, pois = poisson, batch = 50)
}

list_source <- function(patterns, csr) {
  patterns <- lapply(unname(patterns), check_simulated)
  new_source("list", "point patterns from list", function(draws) patterns[draws], csr, available = length(patterns))
}

# Simulators that are asked for one pattern often wrap it in a list.
check_simulated <- function(X) {
  if (is.list(X) && !is_pattern(X) && length(X) == 1) {
    X <- X[[1]]
  }
  if (!is_pattern(X)) {
    abort_argument("simulate", "must give point patterns of class \"ppp\", \"pp3\" or \"ppx\", not ", describe_value(X))
  }
  X
}

# A source that R runs must be asked for a pattern to learn its window.
clip_to_source <- function(Y, source) {
  if (!is.ppp(Y)) {
    return(Y)
  }
  window <- source$window %||% Window(source$patterns(1)[[1]])
  if (is_same_region(window, Window(Y))) {
    return(Y)
  }
  if (!spatstat.geom::is.subset.owin(window, Window(Y))) {
    warn_argument("simulate", "gives patterns whose window is not inside that of the data")
  }
  Y[window]
}

# Shifting or joining patterns can change how their window is recorded, though not its shape.
is_same_region <- function(one, other) {
  identical(one, other) || identical(window_spec(one), window_spec(other))
}
