#' Inhomogeneous K and L functions
#'
#' `Kinhom()` is the K function for a pattern whose intensity varies in space. It is \eqn{\pi r^2} for an inhomogeneous
#' Poisson process. `Linhom()` gives \eqn{\sqrt{K(r) / \pi}}.
#'
#' With intensities \eqn{\lambda_i} at the points, and the edge weights \eqn{e_{ij}} of [Kest()],
#' \deqn{\hat K(r) = \frac{c^p}{|W|} \sum_i \sum_{j \ne i}
#'   \frac{1(d_{ij} \le r) \, e_{ij}}{\lambda_i \lambda_j}, \qquad
#'   c = \frac{|W|}{\sum_i 1 / \lambda_i},}
#' where \eqn{p} is `normpower`, or 0 without renormalisation. The border correction divides by the sum of
#' \eqn{1 / \lambda_i} over its centres in place of \eqn{|W|}. So does the uncorrected estimate, if `r` is even and no
#' correction other than the border ones is asked for with it.
#'
#' @section Intensity:
#' If `lambda` is not given, it is estimated at each point by a Gaussian kernel, to about seven digits. The estimate is
#' divided by the kernel's mass inside the window, which is exact in a rectangle and otherwise comes from pixel
#' coverages. `...` may hold these settings:
#' \describe{
#'   \item{`adjust`}{A number that multiplies the bandwidth.}
#'   \item{`kernel`}{Another kernel, as for [density()].}
#'   \item{`edge`}{`FALSE` for no edge correction.}
#'   \item{`diggle`}{`TRUE` to divide each point's own kernel by its mass inside the window.}
#' }
#' An image is read at the pixel under each point, or at the nearest pixel that has a value. A warning counts the points
#' for which that is more than two pixels away.
#'
#' An intensity is in points per unit area. A warning says if the one that is given implies over 1.8 times too many or
#' too few points, and chance cannot explain that. There is none with `normpower = 2`, which cancels the scale.
#'
#' @inheritParams Kest
#' @param lambda The intensity: a numeric vector with one value per point, a pixel image, a `function(x, y)`, a fitted
#'   model (`ppm`, `kppm`, `dppm` or `slrm`), or `NULL` to estimate it.
#' @param ... Settings of the kernel estimate, `domain` as in [Kest()], and for `Linhom()` the arguments of `Kinhom()`.
#'   Any other argument hands the call over to spatstat: see [stipple-package].
#' @param renormalise Logical: whether to multiply by \eqn{c^p}, which lowers bias and variance.
#' @param normpower The power \eqn{p} of the renormalising factor: 1 or 2.
#' @param update Logical: whether to refit a model given as `lambda` to `X`.
#' @param leaveoneout Logical: whether the estimated or fitted intensity at a point leaves that point out.
#' @param lambda2,reciplambda2 Matrices of products of intensities, or of their reciprocals. Either hands the call over
#'   to spatstat.
#' @param reciplambda One over the intensity, as a numeric vector, an image or a function. It takes the place of
#'   `lambda`.
#' @param diagonal Logical. With `normpower = 2`, `FALSE` leaves the terms \eqn{i = j} out of the squared sum in
#'   \eqn{c^2}.
#' @param sigma The kernel's standard deviation: a number, one for each axis, or a function of the pattern that gives
#'   these. The default is an eighth of the shorter side of the window's frame.
#' @param varcov The kernel's 2 by 2 covariance matrix, in place of `sigma`.
#' @inherit Kest return
#' @references
#' Baddeley, A., \enc{Møller}{Moller}, J. and Waagepetersen, R. (2000). Non- and semi-parametric estimation of
#' interaction in inhomogeneous point patterns. *Statistica Neerlandica* 54, 329-350.
#' @seealso [Kest()] for the edge corrections, [pcfinhom()]
#' @examples
#' plot(Linhom(bei, sigma = 100, correction = "translate"))
#'
#' trend <- function(x, y) 500 * x + 50
#' Kinhom(rpoispp(trend), lambda = trend)
#' @export
Kinhom <- function(X, lambda = NULL, ..., r = NULL, rmax = NULL, breaks = NULL,
                   correction = c("border", "bord.modif", "isotropic", "translate"),
                   renormalise = TRUE, normpower = 1, update = TRUE, leaveoneout = TRUE,
                   nlarge = 1000, lambda2 = NULL, reciplambda = NULL, reciplambda2 = NULL,
                   diagonal = TRUE, sigma = NULL, varcov = NULL, ratio = FALSE, tolerance = NULL) {
  X <- pattern_from(X)
  # spatstat's function has no `domain`, and `varblock()` would use another estimator for one that names it.
  domain <- list(...)[["domain"]]
  reason <- unknown_smoothing(list(...), c("adjust", "domain")) %||% missing_pattern(X) %||%
    first_reason("a matrix of intensities" = !is.null(lambda2) || !is.null(reciplambda2))
  if (!is.null(reason)) {
    refuse_given(if (!is.null(domain)) "domain", "domain", "is unknown to spatstat, which must handle ", reason)
    return(hand_over(spatstat.explore::Kinhom, reason))
  }
  asked <- !missing(correction) && !is.null(correction)
  corrections <- c("border", "bord.modif", "translate", "isotropic")
  if (asked) {
    corrections <- parse_corrections(correction, names(correction_columns), c("none", corrections))
  }
  ratio <- check_flag(ratio)
  plan <- plan_k(check_pattern(X), r, rmax, breaks, corrections, asked, nlarge, domain, inhomogeneous_layouts)
  plan <- with_tolerance(plan, tolerance)
  smoothing <- c(list(sigma = sigma, varcov = varcov), list(...))
  intensity <- settle_intensity(X, lambda, reciplambda, update, leaveoneout, smoothing)
  intensity$renormalisation <- renormalisation_rule(renormalise, normpower, diagonal)
  check_own_scale(X, intensity, lambda, reciplambda)
  K <- k_table(X, plan, c("K", "inhom"), ratio, intensity = intensity)
  # An envelope warns if these arguments were fixed, since the simulations would then be unlike the data.
  attr(K, "dangerous") <- if (intensity$fixed) c("lambda", "reciplambda")
  K
}

#' @rdname Kinhom
#' @export
Linhom <- function(X, ..., correction) {
  as_l_function(estimator("Kinhom")(X, ..., correction = if (!missing(correction)) correction))
}

inhomogeneous_layouts <- list(
  border = c("border", "bord.modif", "none"),
  rectangle = c("none", "bord.modif", "border", "translate", "isotropic"),
  general = c("none", "periodic", "border", "bord.modif", "translate", "isotropic")
)

renormalisation_rule <- function(renormalise, normpower, diagonal = TRUE) {
  if (!is_number(normpower) || !normpower %in% 1:2) {
    refuse_value(normpower, "normpower", "1 or 2")
  }
  rules <- c("linear", if (check_flag(diagonal)) "square" else "distinct")
  if (check_flag(renormalise)) rules[normpower] else "none"
}

register_summary("Kinhom")
register_summary("Linhom", k_function = "Kinhom")
