#' Simulate a fixed number of independent points
#'
#' `runifpoint()` draws `n` independent points that are uniform in a window. `rpoint()` draws them
#' with the density \eqn{f(u) / \int_W f(v) \, dv}.
#'
#' Uniform points are placed directly, in any window, so they never fail. An image is constant
#' within each pixel. A function is sampled by rejection, and its bound `fmax` is found and checked
#' as `lmax` is in [rpoispp()].
#'
#' @inheritParams rpoispp
#' @param n A whole number: how many points. With a tessellation as `win`, the number in each tile,
#'   or one number per tile.
#' @param win The window: an `"owin"`, or anything that [spatstat.geom::as.owin()] takes.
#'   `runifpoint()` also takes a tessellation. An image brings its own window.
#' @param f The density, up to a constant factor: a pixel image, a vectorised `function(x, y, ...)`,
#'   or a number for the uniform density.
#' @param fmax A number: an upper bound for the function `f`.
#' @param ... Arguments for the function `f`. Without such a function, they hand the call over to
#'   spatstat: see [stipple-package].
#' @param giveup A whole number. Rejection sampling gives up after `giveup * max(n, 1000)` proposals
#'   in a row without success.
#' @param fail.action A string that says what giving up leads to: an `"error"`, the points so far
#'   (`"pass"`), or a placeholder for a `"missing"` pattern, which needs spatstat 3.8.
#' @param warn Logical: whether to warn if `n` exceeds `spatstat.options("huge.npoints")`.
#' @param verbose Logical: whether to report the share of proposals that were accepted.
#' @param ex A point pattern whose window and number of points are used if neither is given.
#' @inherit rpoispp return
#' @references
#' \enc{Møller}{Moller}, J. and Waagepetersen, R. P. (2004). *Statistical Inference and Simulation
#' for Spatial Point Processes*. Chapman and Hall/CRC.
#' @examples
#' plot(runifpoint(200, letterR))
#' plot(rpoint(200, function(x, y) x^2 + y^2))
#' @export
runifpoint <- function(n, win = owin(c(0, 1), c(0, 1)), giveup = 1000, warn = TRUE, ...,
                       fail.action = c("error", "pass", "missing"), nsim = 1, drop = TRUE,
                       ex = NULL) {
  reason <- unknown_argument(list(...))
  if (!is.null(reason)) {
    return(hand_over(spatstat.random::runifpoint, reason))
  }
  check_patience(giveup, fail.action)
  nsim <- check_nsim(nsim)
  drop <- check_flag(drop)
  if (missing(n)) {
    n <- npoints(check_example(ex, "n"))
    win <- if (missing(win)) Window(ex) else win
  }
  if (inherits(win, "tess")) {
    return(simulation_result(uniform_in_tiles(n, win, nsim, warn), drop))
  }
  window <- check_window(win, "win", allow_empty = check_point_count(n, warn) == 0)
  coordinates <- simulate_coordinates(independent_points(n, fixed = TRUE), window, nsim, "n")
  simulation_result(as_patterns(coordinates, window), drop)
}

#' @rdname runifpoint
#' @export
rpoint <- function(n, f, fmax = NULL, win = unit.square(), ..., giveup = 1000,
                   fail.action = c("error", "pass", "missing"), warn = TRUE, verbose = FALSE,
                   nsim = 1, drop = TRUE, forcewin = FALSE) {
  reason <- if (missing(f) || !is.function(f)) unknown_argument(list(...))
  if (!is.null(reason)) {
    return(hand_over(spatstat.random::rpoint, reason))
  }
  patience <- check_patience(giveup, fail.action)
  if (missing(f) || (is_number(f) && f > 0)) {
    return(runifpoint(n, win, warn = warn, nsim = nsim, drop = drop))
  }
  nsim <- check_nsim(nsim)
  drop <- check_flag(drop)
  check_size(check_point_count(n, warn) * nsim, "n", "points")
  patterns <- if (is.im(f)) {
    points_from_image(n, f, if (check_flag(forcewin)) check_window(win, "win"), nsim)
  } else if (is.function(f)) {
    density <- function(x, y) f(x, y, ...)
    sample_by_rejection(n, density, fmax, check_window(win, "win"), nsim, patience, check_flag(verbose))
  } else {
    refuse_value(f, "f", "a function, a pixel image or one positive number")
  }
  simulation_result(patterns, drop)
}

check_patience <- function(giveup, fail.action) {
  list(giveup = check_count(giveup, least = 1), action = check_choice(fail.action, c("error", "pass", "missing")))
}

check_point_count <- function(n, warn) {
  check_size(check_count(n), "n", "points")
  if (check_flag(warn) && n > spatstat.options("huge.npoints")) {
    warn_argument("n", "asks for as many as ", n, " points. Set `warn = FALSE` if you mean it")
  }
  n
}

uniform_in_tiles <- function(n, tessellation, nsim, warn) {
  tiles <- spatstat.geom::tiles(tessellation)
  if (!is.numeric(n) || !length(n) %in% c(1, length(tiles))) {
    refuse_value(n, "n", paste("one number, or one for each of the", length(tiles), "tiles"))
  }
  n <- vapply(rep_len(as.double(n), length(tiles)), check_count, numeric(1), "n")
  check_size(check_point_count(sum(n), warn) * nsim, "n", "points")
  draw <- function(count, tile) {
    tile <- check_window(tile, "win", allow_empty = count == 0)
    draw_coordinates(independent_points(count, fixed = TRUE), tile, seq_len(nsim))
  }
  by_tile <- Map(draw, n, tiles)
  as_patterns(lapply(seq_len(nsim), function(k) join_coordinates(lapply(by_tile, `[[`, k))), Window(tessellation))
}

# The image `f` as the density of points in `window`. It needs no mass if no points are `wanted`.
placement_image <- function(f, window, wanted = TRUE) {
  f <- crop_image(check_density_image(f, "f"), window)
  if (wanted && !isTRUE(is.finite(log(image_integral(f))))) {
    abort_argument("f", "must have a positive, finite integral over the window")
  }
  f
}

points_from_image <- function(n, f, window, nsim) {
  f <- placement_image(f, window, n > 0)
  coordinates <- simulate_coordinates(independent_points(n, fixed = TRUE, f), window %||% Frame(f), nsim, "n")
  as_patterns(coordinates, window %||% as.owin(f))
}
