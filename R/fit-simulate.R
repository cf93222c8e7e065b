# Simulating fitted models.
#
# A sampler's function `patterns(draws, seed)` returns the numbered draws. If the engine can make them
# without R, it also has their `process`.

#' Simulate a fitted model
#'
#' Draws patterns from the fit, at its estimated parameters. A Gibbs model is simulated by [rmh()].
#'
#' Images and masks keep their own pixels, so a trend of these is simulated and integrated exactly. Coordinates,
#' functions and polygons are read on 64 cells along each axis of a box. In the plane there are 160, or up to 1,024 if
#' a narrow feature would pass between them, and a cell is split wherever the trend jumps, until the cells that
#' straddle a jump could misplace about 0.2% of the points, or more for a very long edge. A warning says when about 2%
#' may be misplaced. A log-Gaussian field has pixels of a sixth of its scale or less, up to 1,024 along each axis, and
#' the trend varies within them. There are no points where a covariate is `NA`, so envelopes leave that part of the data
#' out too, with a warning.
#'
#' Rasters that would cut the window into more than ten million cells, or a tenth of `stipple.size.limit`, are read on
#' an even grid of that size, with a warning.
#'
#' @param nsim A whole number: how many patterns to draw.
#' @param seed A number for [set.seed()]. The state of the generator is restored afterwards.
#' @param ... For a Gibbs model, the `start`, `control` and `project` of [rmh()], and `singlerun = TRUE` to space the
#'   patterns along one chain. For a determinantal model, the settings of [simulate()]. Others hand the call over.
#' @param window,w Two names for the window in which to simulate, by default that of the data.
#' @param n.cond,w.cond A number of points that each pattern must have, or one for each type, and in which
#'   part of the window.
#' @param drop Logical: whether a single pattern is returned by itself.
#' @inheritParams fit-predict
#' @return A list of `nsim` patterns.
#' @examples
#' plot(simulate(kppm(redwood ~ 1, "Thomas"), 2))
#' @name fit-simulate
#' @export
#' @rawNamespace S3method(stats::simulate, stipple_ppm)
#' @rawNamespace S3method(simulate, stipple_kppm, simulate.stipple_ppm)
simulate.stipple_ppm <- function(object, nsim = 1, seed = NULL, ..., # nolint: object_name_linter.
                                 w = window, window = NULL, covariates = newdata, newdata = NULL, new.coef = NULL,
                                 n.cond = NULL, w.cond = NULL, drop = FALSE) {
  covariates <- either_covariates(covariates, NULL, list(...)[["data"]])
  reason <- unusual_argument(list(...), list(saveLambda = FALSE), simulation_arguments(object))
  if (!is.null(reason)) {
    return(hand_over(stats::simulate, reason))
  }
  window <- simulation_window(object, w, w.cond)
  generator <- local_seed(seed)
  if (is_gibbs_fit(object) || is_box(window)) {
    project <- list(...)[["project"]] %||% TRUE
    changes <- list(window = window, project = project, new.coef = new.coef, covariates = covariates)
    counts <- if (!is.null(n.cond)) counts_by_type(n.cond, levels(record_of(object)$data$X$marks))
    return(simulation_result(simulate_gibbs(object, check_nsim(nsim), changes, counts, list(...)), check_flag(drop)))
  }
  sampler <- fit_sampler(object, window, altered_record(object, new.coef, covariates), n.cond, w.cond, list(...))
  structure(sampler_result(sampler, nsim, drop), seed = if (is_two_step(object)) generator)
}

simulation_arguments <- function(fit) {
  c(
    "verbose", "progress", "retry", "data", if (inherits(fit, "dppm")) spectral_arguments,
    if (is_gibbs_fit(fit)) c("start", "control", "project", "singlerun", control_arguments)
  )
}

simulation_window <- function(fit, window, part) {
  window <- check_region(window %||% Window(fit), "window")
  if (!is.null(part) && !is_two_step(fit)) {
    abort_argument("w.cond", "is not available for a fit of `ppm()`")
  }
  if (is_two_step(fit) && is_box(window)) {
    abort_argument("window", "must be a planar window, as that of the data is")
  }
  window
}

# Sets the generator until the caller ends. Gives the record that `simulate()` keeps of it.
local_seed <- function(seed, frame = parent.frame()) {
  previous <- get0(".Random.seed", globalenv())
  if (!is.null(seed) && !is.null(previous)) {
    do.call(on.exit, list(bquote(assign(".Random.seed", .(previous), globalenv())), add = TRUE), envir = frame)
  }
  if (is.null(seed)) {
    return(previous)
  }
  set.seed(check_number(seed, least = -.Machine$integer.max))
  structure(seed, kind = as.list(RNGkind()))
}

sampler_result <- function(sampler, nsim, drop) {
  check_size(check_nsim(nsim) * sampler$count, "nsim", "points")
  simulation_result(sampler$patterns(seq_len(nsim), draw_seed()), check_flag(drop))
}

# The data in that part of their window where the fitted intensity is known, and so can be simulated.
comparable_data <- function(fit) {
  X <- response(fit)
  record <- trend_record(fit)
  if (!isTRUE(record$quadrature$has_gaps) || !is.ppp(X)) {
    return(X)
  }
  at_points <- !is.na(trend_at(record, points_spec(X), types_of(record)[[1]]))
  known <- known_mask(record, X[at_points])
  if (all(at_points) && known$is_whole) {
    return(X)
  }
  comparable <- X[at_points][known$mask]
  warn_argument(
    "Y", "has covariates that are NA in part of the window, which the data and the simulations leave out, with ",
    npoints(X) - npoints(comparable), " of the points"
  )
  comparable
}

# `counts` fixes the number of points, in `part` of the window if that is given. For a multitype model it
# may have one number for each type.
fit_sampler <- function(fit, window, record = trend_record(fit), counts = NULL, part = NULL, settings = list()) {
  if (is_multitype_fit(fit)) {
    return(multitype_sampler(record, window, counts))
  }
  if (inherits(fit, "ppm")) {
    return(engine_sampler(poisson_process(record, window, counts), window))
  }
  model <- record_of(fit)$estimate$model
  if (isTRUE(model$is_field)) {
    process <- fitted_field_process(record, model, window, counts)
    return(engine_sampler(with_condition(process, counts, part, window), window))
  }
  lambda <- trend_intensity(record, window)
  check_can_place(counts, lambda)
  process <- if (is.null(model$kernel)) {
    mu <- scaled_intensity(lambda, 1 / model$kappa)
    neyman_scott_process(model$shape, model$scale, model$kappa, mu, window, model$weight_shape)
  } else {
    dpp_process(model$kernel, lambda, window, settings)
  }
  condition <- settle_condition(counts, part, window)
  if (is.null(condition)) {
    return(engine_sampler(process, window))
  }
  draw <- function(nsim) simulate_coordinates(process, window, nsim, "object")
  patterns <- function(draws, seed) as_patterns(draw_given(draw, length(draws), condition), window)
  list(count = condition$count, patterns = patterns)
}

# `settings` has any of `start`, `control` and `nrep`.
gibbs_sampler <- function(fit, window, counts, settings) {
  chain <- fitted_chain(fit, list(window = window), counts, settings)
  process <- replace(chain$process, c("saves_patterns", "saves_decisions"), FALSE)
  patterns <- function(draws, seed) run_chains(process, chain$law, draws, seed)
  # The engine's own loop over simulations would not report a run that is still drifting.
  is_quiet <- is.null(process$watch) || !is_attractive(chain$law)
  list(process = if (is.null(chain$law$types) && is_quiet) process, count = process$count, patterns = patterns)
}

engine_sampler <- function(process, window) {
  check_size(process$count, "object", "points in one pattern")
  with_record <- function(X) do.call(structure, c(list(X), process[["record"]]))
  patterns <- function(draws, seed) {
    found <- as_patterns(draw_coordinates(process, window, draws, seed), window)
    if (is.null(process[["record"]])) found else lapply(found, with_record)
  }
  list(process = process, count = process$count, patterns = patterns)
}

poisson_process <- function(record, window, count = NULL, lambda = trend_intensity(record, window)) {
  if (is.null(count)) {
    mean <- if (is_surface(lambda)) lambda$total else lambda * area(window)
    return(independent_points(mean, fixed = FALSE, if (is_surface(lambda)) lambda))
  }
  check_can_place(check_count(count, "n.cond"), lambda)
  independent_points(count, fixed = TRUE, if (is_surface(lambda)) lambda)
}

check_can_place <- function(counts, intensity) {
  if (is.numeric(counts) && isTRUE(sum(counts) > 0) && is_surface(intensity) && intensity$mass == 0) {
    abort_argument("n.cond", "asks for points, but the intensity is zero or unknown throughout the window")
  }
}

counts_by_type <- function(counts, types) {
  if (length(counts) > 1 && (length(counts) != length(types) || !setequal(names(counts) %||% types, types))) {
    refuse_value(counts, "n.cond", paste("one number, or one for each of", quote_words(types)))
  }
  if (length(counts) > 1 && !is.null(names(counts))) counts[types] else counts
}

multitype_sampler <- function(record, window, counts) {
  types <- levels(record$data$X$marks)
  counts <- counts_by_type(counts, types)
  intensities <- lapply(types, function(type) trend_intensity(record, window, type))
  means <- vapply(intensities, intensity_mass, 0, window)
  patterns <- function(draws, seed) {
    sizes <- if (length(counts) == 1) stats::rmultinom(length(draws), check_count(counts, "n.cond"), means)
    of_type <- function(k) {
      draw <- function(count, draws) {
        draw_coordinates(poisson_process(record, window, count, intensities[[k]]), window, draws)
      }
      if (is.null(sizes)) draw(counts[[k]], draws) else unlist(lapply(sizes[k, ], draw, 1), recursive = FALSE)
    }
    merge_types(lapply(seq_along(types), of_type), types, window)
  }
  list(count = sum(counts %||% means), patterns = patterns)
}

# The field's pixels are at most a sixth of the scale, where that is affordable. The trend varies within them.
fitted_field_process <- function(record, model, window, counts) {
  sides <- region_sides(window)
  least <- if (is_stationary_record(record)) 64 else 128
  size <- pmin(pmax(ceiling(6 * sides / model$scale), least), 1024)
  if (any(sides / size > model$scale)) {
    warn_argument("object", "has a scale under a thousandth of the window, so its simulated clusters will be too wide")
  }
  field <- list(shape = model$shape, variance = model$variance, scale = model$scale, raster = new_raster(window, size))
  lambda <- trend_intensity(record, window, nest = size)
  check_can_place(counts, lambda)
  median <- scaled_intensity(lambda, exp(-model$variance / 2))
  log_gaussian_process(field, if (is_surface(median)) median else mean_on_raster(log(median), field$raster))
}
