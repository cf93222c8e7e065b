#' Simulate Matérn's hard-core processes
#'
#' Each starts from a Poisson process of intensity \eqn{\kappa}, and deletes points until no two are
#' closer than `r`. `rMaternI()` deletes every point that has such a neighbour. `rMaternII()` gives the
#' points a random order, and deletes those that have an earlier one as such a neighbour.
#'
#' With \eqn{a} the volume of a ball of radius `r`, the intensities are \eqn{\kappa e^{-\kappa a}} and
#' \eqn{(1 - e^{-\kappa a}) / a}.
#'
#' @encoding UTF-8
#' @inheritParams rThomas
#' @param kappa A number: the intensity of the Poisson process.
#' @param r A number: the least distance between points.
#' @param stationary Logical: whether the Poisson process extends beyond the window. If it does not, more
#'   points survive near the boundary.
#' @param ... Any argument here hands the call over to spatstat: see [stipple-package].
#' @inherit rThomas return
#' @references
#' \enc{Matérn}{Matern}, B. (1986). *Spatial Variation*, second edition. Springer.
#' @seealso [rSSI()]
#' @examples
#' plot(rMaternII(500, 0.05))
#' rMaternI(100, 0.1, win = box3())
#' @export
rMaternI <- function(kappa, r, win = owin(c(0, 1), c(0, 1)), stationary = TRUE, ..., nsim = 1, drop = TRUE) {
  reason <- unknown_argument(list(...))
  if (!is.null(reason)) {
    return(hand_over(spatstat.random::rMaternI, reason))
  }
  matern_thinning("both", kappa, r, check_region(win, "win"), stationary, nsim, drop)
}

#' @rdname rMaternI
#' @export
rMaternII <- function(kappa, r, win = owin(c(0, 1), c(0, 1)), stationary = TRUE, ..., nsim = 1, drop = TRUE) {
  reason <- unknown_argument(list(...))
  if (!is.null(reason)) {
    return(hand_over(spatstat.random::rMaternII, reason))
  }
  matern_thinning("later", kappa, r, check_region(win, "win"), stationary, nsim, drop)
}

matern_thinning <- function(deletion, kappa, r, window, stationary, nsim, drop) {
  volume <- if (check_flag(stationary)) prod(region_sides(window) + 2 * check_number(r)) else region_size(window)
  process <- list(
    kind = "hard core", count = check_number(kappa) * volume, rate = kappa, distance = check_number(r),
    deletion = deletion, stationary = stationary
  )
  check_size(process$count, "kappa", "points before thinning", cost = 2)
  check_size(min(process$count, packing_bound(window, r)) * check_nsim(nsim), "nsim", "points")
  simulation_result(as_patterns(draw_coordinates(process, window, seq_len(nsim)), window), check_flag(drop))
}

# Roughly the most points that fit at the distance `r` from each other.
packing_bound <- function(window, r) {
  prod(region_sides(window) / r + 1) * region_size(window) / prod(region_sides(window)) + 1
}

#' Simulate simple sequential inhibition
#'
#' Points arrive one at a time, independently, and each stays unless an earlier one is closer than `r`.
#' The process ends at `n` points, or when `giveup` arrivals in a row have been turned away.
#'
#' In the plane, discs of diameter `r` around the points can come to cover about 54.7% of a large window.
#'
#' @inheritParams rMaternI
#' @inheritParams rpoint
#' @param n A whole number or `Inf`: how many points are wanted, those of `x.init` included. There is a
#'   warning if a finite number is not reached.
#' @param win The window: an `"owin"`, anything that [spatstat.geom::as.owin()] takes, or a box. By
#'   default it is that of `x.init`, or of an image `f`, or else the unit square.
#' @param giveup A whole number: after so many rejections in a row, the window counts as full.
#' @param x.init A point pattern that is there at the start. Its marks are not kept.
#' @param f The density of arrivals, up to a constant factor: a pixel image or a vectorised
#'   `function(x, y)`. By default it is uniform.
#' @param verbose Logical: whether long work shows a progress bar.
#' @inherit rThomas return
#' @references
#' Diggle, P. J., Besag, J. and Gleaves, J. T. (1976). Statistical analysis of spatial point patterns by
#' means of distance methods. *Biometrics* 32, 659-667.
#' @examples
#' plot(rSSI(0.1, win = letterR))
#' plot(rSSI(0.03, 200, f = function(x, y) x^2))
#' @export
rSSI <- function(r, n = Inf, win = square(1), giveup = 1000, x.init = NULL, ..., f = NULL, fmax = NULL, nsim = 1,
                 drop = TRUE, verbose = TRUE) {
  reason <- unknown_argument(list(...))
  if (!is.null(reason)) {
    return(hand_over(spatstat.random::rSSI, reason))
  }
  if (!check_flag(verbose)) {
    previous <- options(stipple.progress = Inf)
    on.exit(options(previous))
  }
  own_window <- if (!is.null(x.init)) region_of(check_any_pattern(x.init, "x.init")) else if (is.im(f)) as.owin(f)
  window <- check_region((if (missing(win)) own_window) %||% win, "win")
  process <- sequential_process(r, n, giveup, initial_points(x.init, window, r), window)
  check_size(process$count * check_nsim(nsim), if (is.finite(n)) "n" else "r", "points")
  draws <- if (is.function(f)) {
    with_valid_bound(checked_density(f, "f"), fmax, "fmax", window, function(thin, bound) {
      lapply(seq_len(nsim), function(draw) inhibit_thinned(process, window, thin))
    })
  } else {
    draw_coordinates(c(process, list(density = arrival_density(f, window))), window, seq_len(nsim))
  }
  warn_if_short(count_points(draws, NULL), n, giveup)
  simulation_result(as_patterns(draws, window), check_flag(drop))
}

sequential_process <- function(r, n, giveup, initial, window) {
  n <- if (identical(n, Inf)) n else check_count(n)
  if (check_number(r) == 0 && n == Inf) {
    abort_argument("r", "must be positive unless `n` is finite, or the points would never stop")
  }
  list(
    kind = "sequential", count = max(1, length(initial$x), min(n, packing_bound(window, r))), distance = r,
    initial = initial, wanted = n, patience = check_count(giveup, least = 1)
  )
}

initial_points <- function(x.init, window, r) {
  if (is.null(x.init)) {
    return(no_coordinates(window))
  }
  points <- points_spec(x.init)
  if (!identical(names(points), axes_of(window))) {
    abort_argument("x.init", "must have as many dimensions as the window")
  }
  inside <- is_inside(points, window)
  if (!all(inside)) {
    warn_argument("x.init", "has ", sum(!inside), " point(s) outside the window, which are left out")
  }
  if (sum(inside) > 1 && min(spatstat.geom::nndist(x.init[inside])) < r) {
    warn_argument("x.init", "has points closer together than `r`")
  }
  lapply(points, `[`, inside)
}

arrival_density <- function(f, window) {
  if (is.null(f) || (is_number(f) && f > 0)) {
    return(NULL)
  }
  if (!is.im(f) || is_box(window)) {
    refuse_value(f, "f", "a function or, in the plane, a pixel image")
  }
  image_surface(placement_image(f, window))
}

# R draws the arrivals in batches, since only it can evaluate their density.
inhibit_thinned <- function(process, window, thin) {
  state <- list(points = process$initial, failures = 0)
  batch <- min(4 * ceiling(process$count) + 100, 1e6)
  while (length(state$points$x) < process$wanted && state$failures < process$patience) {
    proposals <- thin(uniform_coordinates(batch, window))
    if (length(proposals$x) == 0 && batch == 1e6) {
      abort_argument("f", "is zero, or far below `fmax`, almost everywhere in the window")
    }
    process$initial <- state$points
    request <- list(process = process, window = window_spec(window), proposals = proposals, failures = state$failures)
    state <- run_job(start_inhibition, request, "Simulating")
    batch <- min(2 * batch, 1e6)
  }
  state$points
}

warn_if_short <- function(counts, n, giveup) {
  if (is.finite(n) && any(counts < n)) {
    warn_argument(
      "n", "was not reached: gave up after ", giveup, " attempts in a row, with as few as ", min(counts), " of ", n,
      " points placed. Lower `n` or `r`, or raise `giveup`"
    )
  }
}
