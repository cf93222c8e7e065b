#' G and J functions between types
#'
#' `Gcross()` estimates the distribution \eqn{G_{ij}} of the distance from a typical point of type `i` to the nearest of
#' type `j`. `Jcross()` compares it with the empty space function of type `j`:
#' \deqn{J_{ij}(r) = \frac{1 - G_{ij}(r)}{1 - F_j(r)},}
#' which is 1 if the types are independent. The `dot` versions take neighbours of every type, and the `multi` versions
#' any two subsets.
#'
#' The corrections are those of [Fest()]. Between two types or subsets, G has both the `"rs"` and the `"km"` estimate if
#' it has either, and prefers the latter. A type with fewer than two points, or a subset with none, gives `NA` and a
#' warning.
#'
#' @inheritParams Kcross.inhom
#' @inheritParams Fest
#' @param ... As for [Jest()].
#' @param r A numeric vector of distances that increases from 0. By default there are 513.
#' @param rmax A number: the longest distance if `r` is not given. The default is that of [Gest()] for the neighbours.
#' @param disjoint Logical: whether the subsets have no point in common. stipple finds that out itself.
#' @inherit Kest return
#' @references
#' van Lieshout, M. N. M. and Baddeley, A. J. (1999). Indices of dependence between types in multivariate point
#' patterns. *Scandinavian Journal of Statistics* 26, 511-532.
#' @examples
#' plot(Gcross(amacrine, "on", "off"))
#' plot(envelope(amacrine, Jdot, simulate = expression(rlabel(amacrine))))
#' @export
Gcross <- function(X, i = NULL, j = NULL, r = NULL, breaks = NULL, ..., rmax = NULL,
                   correction = c("rs", "km", "han")) {
  between_types(
    X, i, j, function(X, I, J) estimator("Gmulti")(X, I, J, r, breaks, ..., rmax = rmax, correction = correction),
    function(X) estimator("Gest")(X, r, breaks, ..., rmax = rmax, correction = correction)
  )
}

#' @rdname Gcross
#' @export
Gdot <- function(X, i = NULL, r = NULL, breaks = NULL, ..., rmax = NULL, correction = c("km", "rs", "han")) {
  estimator("Gcross")(X, i, NA, r, breaks, ..., rmax = rmax, correction = correction)
}

#' @rdname Gcross
#' @export
Gmulti <- function(X, I, J, r = NULL, breaks = NULL, ..., rmax = NULL, disjoint = NULL,
                   correction = c("rs", "km", "han")) {
  X <- pattern_from(X)
  reason <- unknown_setting(list(...), "checkspacing") %||% missing_pattern(X)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::Gmulti, reason))
  }
  subsets <- settle_subsets(X, I, J)
  kinds <- parse_censoring(correction)
  r <- settle_distances(X, r, rmax, breaks, nearest_rmax(X, subsets$count))$r
  kinds <- c(kinds, if (any(c("rs", "km") %in% kinds)) c("rs", "km"))
  statistic <- nearest_statistic(r, kinds, subsets = subsets["least"])
  theory <- poisson_distribution(X, r, subsets$count)["theo"]
  distribution_table(X, statistic, evaluate_statistic(statistic, X, subsets$marks), theory, c("G", "list(I,J)"))
}

#' @rdname Gcross
#' @export
Jcross <- function(X, i = NULL, j = NULL, eps = NULL, r = NULL, breaks = NULL, ..., rmax = NULL, correction = NULL) {
  between_types(
    X, i, j, function(X, I, J) estimator("Jmulti")(X, I, J, eps, r, breaks, ..., rmax = rmax, correction = correction),
    function(X) estimator("Jest")(X, eps = eps, r = r, breaks = breaks, ..., rmax = rmax, correction = correction)
  )
}

#' @rdname Gcross
#' @export
Jdot <- function(X, i = NULL, eps = NULL, r = NULL, breaks = NULL, ..., rmax = NULL, correction = NULL) {
  estimator("Jcross")(X, i, NA, eps, r, breaks, ..., rmax = rmax, correction = correction)
}

#' @rdname Gcross
#' @export
Jmulti <- function(X, I, J, eps = NULL, r = NULL, breaks = NULL, ..., rmax = NULL, disjoint = NULL,
                   correction = NULL) {
  X <- pattern_from(X)
  reason <- unknown_setting(list(...), "checkspacing") %||% missing_pattern(X)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::Jmulti, reason))
  }
  subsets <- settle_subsets(X, I, J)
  grid <- pixel_grid(Window(X), list(eps = eps))
  distances <- settle_distances(X, r, rmax, breaks, nearest_rmax(X, commonest_count(X, subsets$marks$to)))
  check_spacing(distances, probe_step(grid, eps), list(...))
  j_function(X, distances$r, correction, grid, subsets)
}

register_summary(c("Gcross", "Gdot", "Gmulti", "Jcross", "Jdot", "Jmulti"))
