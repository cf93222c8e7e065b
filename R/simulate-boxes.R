#' Simulate independent points in three dimensions
#'
#' `runifpoint3()` draws `n` independent points that are uniform in a box. `rpoispp3()` draws a
#' Poisson process, whose number of points in the box \eqn{B} has mean \eqn{\int_B \lambda(u) \, du}.
#'
#' A function is simulated by thinning, and its bound is found and checked as in [rpoispp()].
#'
#' @inheritParams rpoispp
#' @param n A whole number: how many points.
#' @param lambda The intensity, in points per unit volume: a number, or a vectorised
#'   `function(x, y, z)`.
#' @param domain The box: a `"box3"`, or anything that [spatstat.geom::as.box3()] takes.
#' @param ... Any argument here hands the call over to spatstat: see [stipple-package].
#' @param ex A pattern of class `"pp3"`, whose box and number of points or mean intensity are used
#'   where they are not given.
#' @return A point pattern of class `"pp3"`, or a list of `nsim` of them.
#' @inherit rpoispp references
#' @examples
#' plot(runifpoint3(50))
#' rpoispp3(function(x, y, z) 100 * z, box3(c(0, 2), c(0, 1), c(0, 1)))
#' @export
runifpoint3 <- function(n, domain = box3(), ..., nsim = 1, drop = TRUE, ex = NULL) {
  reason <- unknown_argument(list(...))
  if (!is.null(reason)) {
    return(hand_over(spatstat.random::runifpoint3, reason))
  }
  box <- settle_box(if (!missing(domain)) domain, ex)
  n <- (if (!missing(n)) n) %||% npoints(check_example(ex, "n", check_pp3))
  coordinates <- simulate_coordinates(independent_points(check_count(n), fixed = TRUE), box, check_nsim(nsim), "n")
  simulation_result(as_patterns(coordinates, box), check_flag(drop))
}

#' @rdname runifpoint3
#' @export
rpoispp3 <- function(lambda, domain = box3(), ..., nsim = 1, drop = TRUE, ex = NULL, lmax = NULL) {
  reason <- unknown_argument(list(...))
  if (!is.null(reason)) {
    return(hand_over(spatstat.random::rpoispp3, reason))
  }
  box <- settle_box(if (!missing(domain)) domain, ex)
  lambda <- (if (!missing(lambda)) lambda) %||%
    (npoints(check_example(ex, "lambda", check_pp3)) / region_size(ex$domain))
  patterns <- if (is.function(lambda)) {
    as_patterns(thinned_poisson(lambda, lmax, box, check_nsim(nsim)), box)
  } else {
    poisson_from_number(check_number(lambda), box, check_nsim(nsim))
  }
  simulation_result(patterns, check_flag(drop))
}

settle_box <- function(domain, ex) {
  domain <- domain %||% if (is.null(ex)) box3() else check_pp3(ex, "ex")$domain
  check_box(
    tryCatch(spatstat.geom::as.box3(domain), error = function(e) refuse_value(domain, "domain", "a box")), "domain"
  )
}
