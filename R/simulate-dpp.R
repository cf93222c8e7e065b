#' Simulate a determinantal point process
#'
#' Draws from `dppGauss`, `dppMatern`, `dppCauchy`, `dppBessel` or `dppPowerExp`, or from a fit of [dppm()], by the
#' spectral algorithm. For any other `object`, this is [stats::simulate()].
#'
#' The process is drawn on a torus that covers the window, where its kernel is a Fourier series. Each Fourier mode is
#' kept with its eigenvalue as the probability, and there is one point for each. The pattern is then clipped
#' to the window and, if `lambda` is an image, thinned. The process exists only if the spectral density is at most 1
#' at the highest intensity, and an error states the bound otherwise.
#'
#' A side that is short beside the range of the kernel is lengthened, whatever the `correction`. The Bessel kernel
#' with `sigma` near 0 has so long a range that its mean count can still be out by 2%.
#'
#' @section Size:
#' For \eqn{n} points on the torus, before thinning, time grows as \eqn{n^3} and each draw in progress takes
#' \eqn{8 n^2} bytes. More than 20,000 are refused, unless the option `stipple.size.limit` is raised.
#'
#' @param object A model from one of those families of [spatstat.model::dppGauss()] with all its parameters given, in
#'   one to three dimensions, or a fit. Another family hands the call over: see [stipple-package].
#' @param nsim A whole number: how many patterns to draw, in parallel.
#' @param seed A number for [set.seed()]. The state of the generator is restored afterwards.
#' @param ... For a determinantal model, the arguments below. A fit also takes those of [fit-simulate].
#' \describe{
#'   \item{`W`}{A window or a box. The default is the window of a fit or of an image `lambda`, or else the unit box.}
#'   \item{`trunc`}{A number. Below 1 it is the least share of the spectrum to keep, by default 0.9999, and a higher
#'     share costs little. Otherwise it is the highest frequency, in cycles along each side of the torus.}
#'   \item{`correction`, `rbord`}{With `"periodic"`, the default, opposite sides of the window's frame repel each
#'     other. `"border"` adds a margin `rbord` on every side, by default the range of the kernel, up to half a side.}
#'   \item{`drop`}{Logical: whether a single pattern is returned by itself, as it is by default.}
#' }
#' @return A pattern, or a list of `nsim` of them. Each has the attribute `dpp`: a list with `prec`, a lower bound on
#'   the share of the spectrum that was kept, and `trunc`, the highest frequency.
#' @references
#' Lavancier, F., \enc{Møller}{Moller}, J. and Rubak, E. (2015). Determinantal point process models and statistical
#' inference. *Journal of the Royal Statistical Society B* 77, 853-877.
#' @encoding UTF-8
#' @examples
#' plot(simulate(dppBessel(lambda = 100, alpha = 0.05, sigma = 2, d = 2), W = letterR))
#' simulate(dppGauss(lambda = 200, alpha = 0.09, d = 3))
#' @export
#' @rawNamespace S3method(simulate, detpointprocfamily, simulate_dpp)
#' @rawNamespace S3method(simulate, dppm, simulate_dpp)
simulate <- function(object, nsim = 1, seed = NULL, ...) {
  UseMethod("simulate", dispatch_on(object, "simulate"))
}

spectral_arguments <- c("trunc", "correction", "rbord")

simulate_dpp <- function(object, nsim = 1, seed = NULL, ..., W = NULL, drop = TRUE) {
  model <- if (inherits(object, "dppm")) object$fitted else object
  reason <- foreign_family(model) %||% unknown_argument(list(...), c(spectral_arguments, "progress", "verbose"))
  if (!is.null(reason)) {
    return(hand_over(stats::simulate, reason))
  }
  if (length(model$freepar) > 0) {
    abort_argument("object", "lacks a value for ", quote_terms(model$freepar))
  }
  family <- family_name(model)
  given <- fixed_parameters(model, family)
  window <- dpp_window(W %||% if (inherits(object, "dppm")) Window(object$X), model$thin, given$d)
  lambda <- if (is.null(model$thin)) given$lambda else covering_intensity(model$thin, given$lambda, window)
  process <- dpp_process(c(list(family = family), given[c("shape", "alpha")]), lambda, window, list(...))
  generator <- local_seed(seed)
  structure(sampler_result(engine_sampler(process, window), nsim, drop), seed = generator)
}

dpp_window <- function(W, thin, dimension) {
  if (is.null(W) && !is.null(thin)) {
    return(spatstat.geom::rescue.rectangle(as.owin(thin)))
  }
  window <- check_region(box_of_ranges(W %||% rep(list(0:1), dimension)) %||% W, "W")
  if (length(axes_of(window)) != dimension) {
    abort_argument("W", "has ", length(axes_of(window)), " dimension(s), and the model has `d` = ", dimension)
  }
  if (dimension == 2 && is_box(window)) {
    return(owin(box_ranges(window)[, 1], box_ranges(window)[, 2], unitname = unitname(window)))
  }
  if (dimension == 3) do.call(box3, unname(lapply(asplit(box_ranges(window), 2), c))) else window
}

# A box, if `W` is a range or a plain list of them.
box_of_ranges <- function(W) {
  ranges <- if (is.numeric(W)) list(W) else if (!is.object(W)) unname(as.list(W))
  is_range <- function(ends) is.numeric(ends) && length(ends) == 2 && isTRUE(diff(ends) > 0 & diff(ends) < Inf)
  if (length(ranges) > 0 && all(vapply(ranges, is_range, NA))) do.call(spatstat.geom::boxx, ranges)
}

covering_intensity <- function(thin, highest, window) {
  if (is_box(window)) {
    abort_argument("lambda", "is an image, which has only two dimensions")
  }
  image <- crop_image(with_edge_pixels(check_density_image(thin, "lambda"), window), window)
  raster <- new_raster(window, c(128, 128))
  warn_if_missing(raster, fill_raster(raster, pixel_values(image, raster_centres(raster))), "lambda")
  scaled_intensity(image_surface(image), highest)
}

# `lambda` is a number or a surface, and `settings` has any of the `spectral_arguments`. The process has a `record`
# for its patterns.
dpp_process <- function(kernel, lambda, window, settings = list()) {
  dimension <- length(axes_of(window))
  highest <- peak_intensity(lambda)
  peak <- check_kernel_exists(kernel, highest, dimension, "object")
  sides <- torus_sides(kernel, highest, region_sides(window), settings)
  count <- highest * prod(sides)
  check_size(count^2, "object", paste("matrix entries, for", format(count, digits = 3), "points"), cost = 1 / 4)
  kept <- truncation(kernel, sides, check_positive(settings[["trunc"]] %||% 0.9999, "trunc"))
  list(
    kind = "determinantal", count = count, kernel = kernel, peak = peak, sides = sides, limits = kept$limits,
    retention = retention_of(lambda),
    record = list(dpp = list(prec = kept$share, trunc = max(kept$limits)))
  )
}

# On a torus that the kernel can reach round, a point would repel itself, and the intensity would be wrong.
torus_sides <- function(kernel, lambda, sides, settings) {
  range <- min(kernel_extent(kernel, length(sides), 2e-3)$range, (100 / lambda)^(1 / length(sides)))
  is_border <- check_choice(settings[["correction"]], c("periodic", "border"), "correction") == "border"
  margin <- if (is_border) pmin(2 * check_number(settings[["rbord"]] %||% (range / 2), "rbord"), sides) else 0
  # A kernel with a heavy tail soon falls, but has a spike in its spectrum, which adds up to one point.
  if (kernel$family %in% c("dppCauchy", "dppPowerExp") && kernel$shape < 1) {
    range <- max(range, (100 * kernel_volume(kernel, length(sides)))^(1 / length(sides)))
  }
  sides + pmax(margin, range * (sides < 2 * range))
}

truncation <- function(kernel, sides, trunc) {
  most <- if (trunc < 1) 2^30 else min(floor(trunc), 2^30)
  found <- kernel_extent(kernel, length(sides), 1, min(trunc, 1), (most + 0.5) / max(sides))
  if (trunc < 1 && found$share < trunc) {
    warn_argument(
      "trunc", "cannot be met, since the kernel is so rough: ", signif(100 * (1 - found$share), 2),
      "% of the spectrum is lost, and so of the points"
    )
  }
  list(share = found$share, limits = if (trunc < 1) pmin(ceiling(found$frequency * sides), most) else most + 0 * sides)
}
