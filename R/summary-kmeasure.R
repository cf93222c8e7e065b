#' Reduced second moment measure
#'
#' Estimates the anisotropic pair correlation: for each vector \eqn{h}, the density of pairs with \eqn{x_j - x_i = h},
#' relative to that of a Poisson process. Ridges and elongated holes show the directions of a pattern.
#'
#' With a Gaussian kernel \eqn{k}, and the area \eqn{\gamma(h)} in which the window overlaps its copy shifted by
#' \eqn{h},
#' \deqn{\hat g(h) = \frac{|W|^2}{n^2 \, (\gamma * k)(h)} \sum_i \sum_{j \ne i} k(h - x_j + x_i).}
#' Points are moved to the centres of their pixels. The estimate is `NA` where the overlap is less than a tenth of the
#' window.
#'
#' @inheritParams density
#' @param X A point pattern, of class `"ppp"`. Its marks play no part.
#' @param sigma The kernel's standard deviation: a number, or one for each axis.
#' @param edge Logical. If `FALSE`, \eqn{|W|} takes the place of the overlap.
#' @param ... `eps`, `dimyx` or `xy` for the pixels. Any other argument hands the call over to spatstat: see
#'   [stipple-package].
#' @return A pixel image, twice as wide and as tall as the window and centred on zero.
#' @inherit pcf references
#' @seealso [Ksector()]
#' @examples
#' plot(Kmeasure(cells, sigma = 0.03))
#' @export
Kmeasure <- function(X, sigma = NULL, edge = TRUE, ..., varcov = NULL) {
  X <- pattern_from(X)
  reason <- unknown_argument(list(...), pixel_arguments) %||% missing_pattern(X)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::Kmeasure, reason))
  }
  spread <- if (!is.null(sigma) || !is.null(varcov)) settle_spread(check_pattern(X), sigma, varcov, 1)
  if (is.null(spread) || spread$is_flat) {
    refuse_value(sigma, "sigma", "a finite bandwidth, unless `varcov` is given")
  }
  grid <- pixel_grid(Window(X), list(...))
  check_coverage(grid, Window(X))
  check_size(4 * prod(grid$dim), "dimyx", "pixels", cost = 4)
  request <- list(
    points = points_spec(X), window = window_spec(Window(X)), grid = mask_spec(grid), edge = check_flag(edge),
    kernel = list(name = "gaussian", covariance = spread$covariance), weight_cap = weight_cap()
  )
  values <- finite_only(run_job(start_second_moment, request) * area(Window(X)))
  shifts <- function(count, step) step * seq(-count, count - 1)
  spatstat.geom::im(
    matrix(values, 2 * grid$dim[1]), shifts(grid$dim[2], grid$xstep), shifts(grid$dim[1], grid$ystep),
    unitname = unitname(X)
  )
}
