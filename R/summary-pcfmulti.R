#' Pair correlation functions between types
#'
#' `pcfcross()` estimates the density of pairs of types `i` and `j` at distance \eqn{r}, relative to that for
#' independent types. `pcfdot()` takes neighbours of every type, and `pcfmulti()` any two subsets. The `.inhom` versions
#' allow for intensities that vary in space.
#'
#' For the \eqn{N} ordered pairs of distinct points from the subset \eqn{I} to the subset \eqn{J},
#' \deqn{\hat g(r) = \frac{|W|}{2 \pi r N} \sum_{i \in I} \sum_{j \in J, j \ne i} k(r - d_{ij}) \, e_{ij},}
#' with the settings of [pcf()]. The default bandwidth and distances come from the neighbours. The inhomogeneous
#' estimate divides each term by \eqn{\lambda_I(x_i) \lambda_J(x_j)}, and has \eqn{1 / |W|} in place of \eqn{|W| / N}. A
#' type with fewer than two points, or a subset with none, gives `NA` and a warning.
#'
#' @inheritParams Kcross.inhom
#' @inheritParams pcf
#' @param ... The arguments of `pcfmulti()` or `pcfmulti.inhom()`, and for the latter the settings of the kernel
#'   estimate. Any other argument hands the call over to spatstat: see [stipple-package].
#' @param adaptive,close A variable bandwidth, and a ready list of pairs. Each hands the call over to spatstat.
#' @param Iname,Jname,IJexclusive Descriptions of the subsets, which stipple does not need.
#' @inherit pcf return references
#' @examples
#' plot(pcfcross(amacrine, "on", "off"))
#' plot(pcfdot.inhom(lansing, "maple", sigma = 0.15))
#' @export
pcfcross <- function(X, i = NULL, j = NULL, ..., correction = NULL, divisor = NULL, zerocor = NULL) {
  between_types(X, i, j, function(X, I, J) {
    estimator("pcfmulti")(X, I, J, ..., correction = correction, divisor = divisor, zerocor = zerocor)
  })
}

#' @rdname pcfcross
#' @export
pcfdot <- function(X, i = NULL, ..., correction = NULL, divisor = NULL, zerocor = NULL) {
  estimator("pcfcross")(X, i, NA, ..., correction = correction, divisor = divisor, zerocor = zerocor)
}

#' @rdname pcfcross
#' @export
pcfmulti <- function(X, I, J, ..., r = NULL, rmax = NULL, adaptive = FALSE, kernel = "epanechnikov", bw = NULL,
                     h = NULL, bw.args = list(), stoyan = 0.15, adjust = 1, correction = c("translate", "Ripley"),
                     divisor = c("r", "d", "a", "t"), zerocor = NULL, nsmall = 300, gref = NULL, tau = 0,
                     Iname = NULL, Jname = NULL, IJexclusive = FALSE, ratio = FALSE, close = NULL, convert.bw = TRUE,
                     tolerance = NULL) {
  X <- pattern_from(X)
  reason <- unknown_argument(list(...)) %||% missing_pattern(X) %||%
    unknown_pcf_feature(adaptive, FALSE, close, bw %||% h, convert.bw)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::pcfmulti, reason))
  }
  plan <- plan_pcf(X, r, rmax, if (!missing(correction)) correction, NULL, ratio, settle_subsets(X, I, J))
  plan <- with_tolerance(plan, tolerance)
  smoothing <- settle_pcf_smoothing(X, plan, environment(), check_positive(adjust))
  estimate_pcf(X, plan, smoothing, c("g", "list(I,J)"), c(theo = "Pois"))
}

#' @rdname pcfcross
#' @export
pcfcross.inhom <- function(X, i = NULL, j = NULL, lambdaI = NULL, lambdaJ = NULL, ..., correction = NULL,
                           divisor = NULL, zerocor = NULL) {
  between_types(X, i, j, function(X, I, J) {
    estimate <- estimator("pcfmulti.inhom")
    estimate(X, I, J, lambdaI, lambdaJ, ..., correction = correction, divisor = divisor, zerocor = zerocor)
  })
}

#' @rdname pcfcross
#' @export
pcfdot.inhom <- function(X, i = NULL, lambdaI = NULL, lambdadot = NULL, ..., correction = NULL, divisor = NULL,
                         zerocor = NULL) {
  estimate <- estimator("pcfcross.inhom")
  estimate(X, i, NA, lambdaI, lambdadot, ..., correction = correction, divisor = divisor, zerocor = zerocor)
}

#' @rdname pcfcross
#' @export
pcfmulti.inhom <- function(X, I, J, lambdaI = NULL, lambdaJ = NULL, ..., lambdaX = NULL, r = NULL, breaks = NULL,
                           rmax = NULL, adaptive = FALSE, kernel = "epanechnikov", bw = NULL, h = NULL,
                           bw.args = list(), stoyan = 0.15, adjust.bw = adjust, adjust = 1,
                           correction = c("translate", "Ripley"), divisor = c("r", "d", "a", "t"), zerocor = NULL,
                           nsmall = 300, gref = NULL, tau = 0, sigma = NULL, adjust.sigma = 1, varcov = NULL,
                           update = TRUE, leaveoneout = TRUE, Iname = NULL, Jname = NULL, IJexclusive = FALSE,
                           Ilevels = NULL, Jlevels = NULL, ratio = FALSE, close = NULL, convert.bw = TRUE,
                           tolerance = NULL) {
  X <- pattern_from(X)
  reason <- unknown_smoothing(list(...)) %||% missing_pattern(X) %||%
    unknown_pcf_feature(adaptive, FALSE, close, bw %||% h, convert.bw)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::pcfmulti.inhom, reason))
  }
  given <- list(I = lambdaI, J = lambdaJ, X = lambdaX, Ilevels = Ilevels, Jlevels = Jlevels)
  subsets <- settle_subsets(X, I, J, least_for_intensities(given))
  r <- if (is.null(breaks)) r else distances_from_breaks(breaks, r)
  plan <- plan_pcf(X, r, rmax, if (!missing(correction)) correction, NULL, ratio, subsets)
  plan <- with_tolerance(plan, tolerance)
  check_positive(adjust)
  smoothing <- settle_pcf_smoothing(X, plan, environment(), check_positive(adjust.bw))
  settings <- list(sigma = sigma, varcov = varcov, adjust = check_positive(adjust.sigma), ...)
  intensity <- scaled_intensities(X, subsets, given, update, leaveoneout, settings)
  g <- estimate_pcf(X, plan, smoothing, c("g", "list(inhom,I,J)"), intensity = intensity)
  structure(g, dangerous = intensity$dangerous)
}

register_summary("pcfcross", has_ratio = TRUE, all_pairs = function(X, arguments) pcf_by_type(X, arguments))
register_summary(c("pcfdot", "pcfcross.inhom", "pcfdot.inhom"), has_ratio = TRUE)
register_summary(c("pcfmulti", "pcfmulti.inhom"))
