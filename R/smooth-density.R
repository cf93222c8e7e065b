#' Kernel estimate of intensity
#'
#' Estimates the expected number of points per unit area, as an image or at the points themselves.
#'
#' Take points \eqn{x_i} with weights \eqn{w_i}, and a kernel \eqn{k} whose mass inside the window \eqn{W} is
#' \eqn{e(u) = \int_W k(u - v) \, dv}. At a location \eqn{u}, the uniform and the Diggle edge corrections give
#' \deqn{\hat\lambda(u) = \frac{1}{e(u)} \sum_i w_i \, k(u - x_i), \qquad
#'   \hat\lambda(u) = \sum_i \frac{w_i \, k(u - x_i)}{e(x_i)}.}
#' The first is unbiased for a constant intensity, and the second integrates to the total weight. The
#' variance, for a Poisson process, is the same sum with each term squared.
#'
#' `density()` is generic. For anything but a point pattern or a list of them, it calls [stats::density()].
#'
#' @section Accuracy:
#' Sums at the points are good to about seven digits. So is an image with a Gaussian kernel whose axes are
#' those of the pixels, wherever it is within four standard deviations of a point. For other kernels, each
#' point is shared among the four pixels around it. If the standard deviation is less than a pixel, each
#' point goes to the nearest pixel of the window, and keeps its mass. No value is negative unless a weight is.
#'
#' \eqn{e} is exact for such a Gaussian in a rectangle, and at the points for the other named kernels.
#' Otherwise it comes from pixels, at most 1,024 a side for a kernel of your own.
#'
#' @param x A point pattern, of class `"ppp"`, or a list of them. Its marks play no part.
#' @param sigma The kernel's standard deviation: a number, one for each axis, or a function of the pattern
#'   that gives these, such as [bw.ppl()]. The default is an eighth of the shorter side of the window's
#'   frame. `Inf` gives the mean intensity everywhere.
#' @param ... `eps`, `dimyx` or `xy` for the pixels, as in [spatstat.geom::as.mask()], and arguments of the
#'   functions `sigma` and `kernel`. `cutoff` is the distance at which a kernel of your own ends: in standard
#'   deviations if it is scaled, where the default is 8. Any other argument hands the call over to spatstat:
#'   see [stipple-package].
#' @param weights A number for each point: a vector, an image, a `function(x, y)`, or an expression in `x`,
#'   `y` and the marks. A matrix or data frame gives one estimate per column.
#' @param edge Logical: whether to correct for the kernel's mass outside the window.
#' @param varcov The kernel's 2 by 2 covariance matrix, in place of `sigma`.
#' @param at A string: whether to estimate at the `"pixels"` of an image, or at the `"points"` of the pattern.
#' @param leaveoneout Logical: whether the value at a point leaves that point out.
#' @param adjust A number that multiplies the bandwidth.
#' @param diggle Logical: whether the edge correction is Diggle's, the second formula, and not the uniform one.
#' @param se Logical: whether to estimate standard errors too.
#' @param wtype A string that says what a weight is for the standard error: a `"value"`, which is squared,
#'   or a `"multiplicity"` of independent points, which is not.
#' @param kernel `"gaussian"`, `"epanechnikov"`, `"quartic"` or `"disc"`, or your own as a vectorised
#'   `function(x, y)` or an image.
#' @param scalekernel Logical: whether to scale the kernel to the bandwidth. Your own must then have
#'   standard deviation 1.
#' @param positive Logical: whether to raise every value to at least the smallest positive number.
#' @param verbose Logical: whether to warn that a bandwidth is chosen for a Gaussian when the kernel is another.
#' @param sameas An earlier result, whose kernel and bandwidth are used.
#' @return A pixel image, or a vector with one value per point. Several columns of weights give a list of
#'   images or a matrix. With `se`, it is a list of the `estimate` and its `SE`. The attribute `sigma` or
#'   `varcov` is the bandwidth. Images keep the projection of the pattern, for [asRaster()].
#' @references
#' Diggle, P. J. (1985). A kernel method for smoothing point process data. *Applied Statistics* 34, 138-147.
#'
#' Jones, M. C. (1993). Simple boundary correction for kernel density estimation. *Statistics and
#' Computing* 3, 135-146.
#' @seealso [bw.ppl()], [Smooth()], [relrisk()]
#' @examples
#' plot(density(bei, sigma = bw.ppl))
#' density(cells, 0.1, at = "points", kernel = "quartic")
#' @export
density <- function(x, ...) {
  UseMethod("density", dispatch_on(x, "density"))
}

#' @rdname density
#' @aliases density.ppp
#' @method density ppp
#' @rawNamespace S3method(density, ppp, density_ppp)
density_ppp <- function(x, sigma = NULL, ..., weights = NULL, edge = TRUE, varcov = NULL, at = "pixels",
                        leaveoneout = TRUE, adjust = 1, diggle = FALSE, se = FALSE, wtype = c("value", "multiplicity"),
                        kernel = "gaussian", scalekernel = is.character(kernel), positive = FALSE, verbose = TRUE,
                        sameas = NULL) {
  x <- planar_pattern_from(x, "x")
  reason <- unknown_kernel_argument(list(...), sigma, kernel) %||% missing_pattern(x)
  if (!is.null(reason)) {
    result <- hand_over(spatstat.explore::density.ppp, reason)
    return(with_projection(result, projection_of(x)))
  }
  earlier <- attr(sameas, "kerdata")
  if (!is.null(sameas)) {
    kernel <- (earlier %||% refuse_value(sameas, "sameas", "a result of `density()`"))$kernel
    spread <- settle_spread(check_pattern(x, "x"), earlier$sigma, earlier$varcov, 1)
  } else {
    if (check_flag(verbose) && is.function(sigma) && !identical(kernel, "gaussian")) {
      warn_argument("sigma", "chooses the bandwidth for a Gaussian kernel")
    }
    spread <- settle_spread(check_pattern(x, "x"), sigma, varcov, adjust, list(...))
  }
  smoother <- settle_smoother(x, spread, kernel, earlier$scalekernel %||% scalekernel, at, leaveoneout, list(...))
  weights <- point_weights(x, weights, "weights", parent.frame())
  divisors <- edge_divisors(smoother, edge, diggle)
  record <- list(sigma = spread$sigma, varcov = spread$varcov, kernel = kernel, scalekernel = scalekernel)
  least <- if (check_flag(positive)) .Machine$double.xmin
  finish <- function(columns) smoother_output(smoother, if (is.null(least)) columns else lapply(columns, pmax, least))
  recorded <- function(result) structure(with_spread(result, smoother), kernel = kernel, kerdata = record)
  estimate <- recorded(finish(corrected_sums(smoother, weights, divisors)))
  if (!check_flag(se)) {
    return(estimate)
  }
  variances <- corrected_variances(smoother, variance_weights(weights, wtype), divisors)
  recorded(list(estimate = estimate, SE = finish(lapply(variances, sqrt))))
}

#' @rawNamespace S3method(density, ppplist, density_list)
#' @rawNamespace S3method(density, splitppp, density_list)
density_list <- function(x, ..., weights = NULL, se = FALSE) {
  each <- if (is.list(weights) && !is.im(weights)) weights else list(weights)
  if (!length(each) %in% c(1, length(x))) {
    refuse_value(weights, "weights", paste("a list with weights for each of the", length(x), "patterns"))
  }
  results <- Map(function(X, weights) density_ppp(X, ..., weights = weights, se = se), x, each)
  together <- function(results) spatstat.geom::as.solist(results, demote = TRUE)
  if (se) {
    lapply(c(estimate = "estimate", SE = "SE"), function(part) together(lapply(results, `[[`, part)))
  } else {
    together(results)
  }
}

corrected_sums <- function(smoother, weights, divisors, exact_tails = FALSE) {
  lapply(kernel_sums(smoother, lapply(weights, `/`, divisors$weights), exact_tails = exact_tails), `/`, divisors$sums)
}

corrected_variances <- function(smoother, weights, divisors, exact_tails = FALSE) {
  lapply(kernel_sums(smoother, lapply(weights, `/`, divisors$weights^2), TRUE, exact_tails), `/`, divisors$sums^2)
}

# What each point's squared kernel is multiplied by in a variance.
variance_weights <- function(weights, wtype, choices = c("value", "multiplicity")) {
  if (check_choice(wtype, choices) != "multiplicity") {
    return(lapply(weights, `^`, 2))
  }
  if (any(unlist(weights) < 0)) {
    abort_argument("weights", "must not be negative if they are multiplicities")
  }
  weights
}
