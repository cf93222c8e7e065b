#' Thin a point pattern at random
#'
#' Keeps each point independently with the probability \eqn{p(u)}. That multiplies the intensity by
#' \eqn{p}, and leaves the pair correlation and the inhomogeneous K function as they were.
#'
#' @inheritParams rpoispp
#' @param X A point pattern of class `"ppp"`, `"pp3"` or `"ppx"`. Other classes go to
#'   [spatstat.random::rthin()].
#' @param P The probability: a number, a vector with one for each point, a pixel image, or a vectorised
#'   `function(x, y, ...)`, which in a box takes one argument for each axis.
#' @param ... Arguments for the function `P`. Without one they hand the call over to spatstat, as do `Pmax`,
#'   `na.zero` and `what`: see [stipple-package].
#' @return A part of `X`, with its marks and any saved parents, or a list of `nsim` of them.
#' @inherit runifpoint references
#' @examples
#' plot(rthin(bei, function(x, y) x / 1000))
#' @export
rthin <- function(X, P, ..., nsim = 1, drop = TRUE) {
  X <- pattern_from(X)
  if (!is_pattern(X) || inherits(X, "lpp")) {
    return(spatstat.random::rthin(X, P, ..., nsim = nsim, drop = drop))
  }
  dots <- list(...)
  reason <- missing_pattern(X) %||%
    unknown_argument(if (is.function(P)) dots[names(dots) %in% c("Pmax", "na.zero", "what")] else dots)
  if (!is.null(reason)) {
    return(hand_over(spatstat.random::rthin, reason))
  }
  chances <- retention_chances(X, P, dots)
  check_size(sum(chances) * check_nsim(nsim), "nsim", "points")
  thin <- function(draw) {
    kept <- stats::runif(length(chances)) < chances
    structure(X[kept], parents = attr(X, "parents"), parentid = attr(X, "parentid")[kept])
  }
  simulation_result(lapply(seq_len(nsim), thin), check_flag(drop))
}

retention_chances <- function(X, P, arguments) {
  chances <- if (npoints(X) == 0) {
    numeric(0)
  } else if (is.function(P)) {
    vectorised_values(P, points_spec(X), "P", arguments)
  } else if (is.im(P) && is.ppp(X)) {
    as.double(pixel_values(check_image(P, "P"), points_spec(X)))
  } else {
    one_per_point(P, npoints(X), "P")
  }
  check_at_points(chances, !is.na(chances) & chances >= 0 & chances <= 1, "P", "probability")
  chances
}
