#' Simulate a Poisson process
#'
#' Draws patterns of independent points with a given intensity, in any window.
#'
#' The number of points is Poisson with mean \eqn{\int_W \lambda(u) \, du}, and each has a density
#' proportional to \eqn{\lambda}. Polygons are sampled directly, so a thin one is as quick as a
#' square. An image is constant within each pixel.
#'
#' A function is simulated by thinning a uniform process of intensity `lmax`. If a value above
#' `lmax` turns up, the simulation starts again with a higher bound, with a warning if you gave the
#' bound. Give `lmax` for a function with peaks so narrow that 16,384 trial points could miss them.
#' Where the function is `NA` there are no points, and a warning says so.
#'
#' @param lambda The intensity, in points per unit area: a number, a pixel image, or a vectorised
#'   `function(x, y, ...)`. It must not be negative.
#' @param lmax A number: an upper bound for the function `lambda`.
#' @param win The window: an `"owin"`, or anything that [spatstat.geom::as.owin()] takes. An image
#'   brings its own.
#' @param ... Arguments for the intensity function. Without such a function, they hand the call over
#'   to spatstat: see [stipple-package].
#' @param nsim A whole number: how many patterns to draw.
#' @param drop Logical: whether a single pattern is returned by itself, and not in a list.
#' @param ex A point pattern whose window and mean intensity are used if neither is given.
#' @param forcewin Logical: whether to use `win` even with an image.
#' @param warnwin Logical: whether to warn that `win` gave way to an image's window.
#' @return A point pattern of class `"ppp"`, or a list of `nsim` of them.
#' @references
#' Lewis, P. A. W. and Shedler, G. S. (1979). Simulation of nonhomogeneous Poisson processes by
#' thinning. *Naval Research Logistics Quarterly* 26, 403-413.
#' @seealso [runifpoint()] for a fixed number of points
#' @examples
#' plot(rpoispp(50, win = letterR))
#' plot(rpoispp(function(x, y) 300 * exp(-3 * x), nsim = 2))
#' @export
rpoispp <- function(lambda, lmax = NULL, win = owin(), ..., nsim = 1, drop = TRUE, ex = NULL,
                    forcewin = FALSE, warnwin = TRUE) {
  reason <- if (missing(lambda) || !is.function(lambda)) unknown_argument(list(...))
  if (!is.null(reason)) {
    return(hand_over(spatstat.random::rpoispp, reason))
  }
  nsim <- check_nsim(nsim)
  drop <- check_flag(drop)
  window <- if (!missing(win) && !is.null(win)) check_window(win, "win", allow_empty = TRUE)
  if (missing(lambda)) {
    ex <- check_example(ex, "lambda")
    lambda <- npoints(ex) / area(Window(ex))
    window <- window %||% Window(ex)
  }
  patterns <- if (is.im(lambda)) {
    poisson_from_image(lambda, poisson_image_window(window, forcewin, warnwin), nsim)
  } else if (is.function(lambda)) {
    window <- window %||% if (inherits(lambda, "tessfun")) as.owin(lambda) else owin()
    # spatstat's `tilewise` chooses among algorithms for a tessellation, which all give the same process.
    intensity <- function(..., tilewise) lambda(...)
    as_patterns(thinned_poisson(function(x, y) intensity(x, y, ...), lmax, window, nsim), window)
  } else {
    poisson_from_number(lambda, window %||% owin(), nsim)
  }
  simulation_result(patterns, drop)
}

# `needed` is the argument that `ex` stands in for.
check_example <- function(ex, needed, check = check_pattern) {
  if (is.null(ex)) {
    abort_argument(needed, "is missing. Give it, or an example pattern `ex`")
  }
  check(ex, "ex")
}

poisson_from_number <- function(lambda, window, nsim) {
  if (!is_number(lambda) || lambda < 0 || lambda == Inf) {
    refuse_value(lambda, "lambda", "one finite, non-negative number, a function or a pixel image")
  }
  process <- independent_points(lambda * region_size(window), fixed = FALSE)
  as_patterns(simulate_coordinates(process, window, nsim, "lambda"), window)
}

# The user's window if it overrides the image's, else `NULL`.
poisson_image_window <- function(window, forcewin, warnwin) {
  if (check_flag(forcewin)) {
    return(window)
  }
  if (check_flag(warnwin) && !is.null(window)) {
    warn_argument("win", "gives way to the window of the image `lambda`. Set `forcewin = TRUE` to keep it")
  }
  NULL
}

poisson_from_image <- function(lambda, window, nsim) {
  lambda <- crop_image(check_density_image(lambda, "lambda"), window)
  process <- independent_points(image_integral(lambda), fixed = FALSE, lambda)
  coordinates <- simulate_coordinates(process, window %||% Frame(lambda), nsim, "lambda")
  as_patterns(coordinates, window %||% spatstat.geom::rescue.rectangle(as.owin(lambda)))
}
