# spatstat's names mix two styles, which the linter would refuse.

#' Inhomogeneous K and L functions between types
#'
#' The functions of [Kcross()] for types whose intensities vary in space.
#'
#' With the intensities \eqn{\lambda_I} of the centres and \eqn{\lambda_J} of the neighbours,
#' \deqn{\hat K(r) = \frac{1}{|W|} \sum_{i \in I} \sum_{j \in J, j \ne i}
#'   \frac{1(d_{ij} \le r) \, e_{ij}}{\lambda_I(x_i) \, \lambda_J(x_j)}.}
#' An intensity that is not given is estimated from that subset's points, as in [Kinhom()]. One that is given gets a
#' warning if its scale is plainly wrong for the subset, as that of the whole pattern would be.
#'
#' @inheritParams Kcross
#' @inheritParams Kinhom
#' @param i,j The type of the centres and that of their neighbours: by default the first and the second.
#' @param lambdaI,lambdaJ,lambdadot The intensity of the centres, and that of the neighbours, in any of the forms of
#'   `lambda` in [Kinhom()]. A vector has one value for each point of that subset.
#' @param lambdaX The intensities of all types, in place of those: a list of images, a `function(x, y, marks)`, a matrix
#'   with a row for each point and a column for each type, or a fitted multitype model. A single image,
#'   `function(x, y)`, vector or unmarked model is judged by the number of points that it implies. If that is nearest to
#'   the number in the whole pattern, each subset gets its share, which assumes that the types mix in the same
#'   proportions everywhere. Otherwise it serves as it is for both subsets. There is a warning if it suits neither
#'   meaning, or if there are too few points to tell.
#' @param Ilevels,Jlevels Character vectors: the types whose intensities add up to those of the two subsets. By default
#'   they are the types that occur there.
#' @param lambdaIJ,lambdaIdot A matrix of products of intensities, which hands the call over to spatstat.
#' @param ... `tolerance`, settings of the kernel estimate, and for the L functions the arguments of the K functions.
#'   Any other argument hands the call over to spatstat: see [stipple-package].
#' @inherit Kest return
#' @inherit runifpoint references
#' @examples
#' plot(Lcross.inhom(lansing, "hickory", "maple", sigma = 0.15))
#' Kdot.inhom(amacrine, "on")
#' @export
Kcross.inhom <- function(X, i = NULL, j = NULL, lambdaI = NULL, lambdaJ = NULL, ..., r = NULL, breaks = NULL, # nolint
                         rmax = NULL, correction = c("border", "isotropic", "Ripley", "translate"), sigma = NULL,
                         varcov = NULL, lambdaIJ = NULL, lambdaX = NULL, update = TRUE, leaveoneout = TRUE) {
  correction <- if (!missing(correction)) correction
  between_types(X, i, j, function(X, I, J) {
    estimator("Kmulti.inhom")(
      X, I, J, lambdaI, lambdaJ, ...,
      r = r, breaks = breaks, rmax = rmax, correction = correction, sigma = sigma, varcov = varcov,
      lambdaIJ = lambdaIJ, lambdaX = lambdaX, update = update, leaveoneout = leaveoneout
    )
  })
}

#' @rdname Kcross.inhom
#' @export
Kdot.inhom <- function(X, i = NULL, lambdaI = NULL, lambdadot = NULL, ..., r = NULL, breaks = NULL, # nolint
                       rmax = NULL, correction = c("border", "isotropic", "Ripley", "translate"), sigma = NULL,
                       varcov = NULL, lambdaIdot = NULL, lambdaX = NULL, update = TRUE, leaveoneout = TRUE) {
  estimator("Kcross.inhom")(
    X, i, NA, lambdaI, lambdadot, ...,
    r = r, breaks = breaks, rmax = rmax, correction = if (!missing(correction)) correction, sigma = sigma,
    varcov = varcov, lambdaIJ = lambdaIdot, lambdaX = lambdaX, update = update, leaveoneout = leaveoneout
  )
}

#' @rdname Kcross.inhom
#' @export
Kmulti.inhom <- function(X, I, J, lambdaI = NULL, lambdaJ = NULL, ..., r = NULL, breaks = NULL, rmax = NULL, # nolint
                         correction = c("border", "isotropic", "Ripley", "translate"), lambdaIJ = NULL, sigma = NULL,
                         varcov = NULL, lambdaX = NULL, update = TRUE, leaveoneout = TRUE, Ilevels = NULL,
                         Jlevels = NULL, ratio = FALSE, tolerance = NULL) {
  X <- pattern_from(X)
  reason <- unknown_smoothing(list(...), "adjust") %||% missing_pattern(X) %||%
    first_reason("a matrix of intensities" = !is.null(lambdaIJ))
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::Kmulti.inhom, reason))
  }
  given <- list(I = lambdaI, J = lambdaJ, X = lambdaX, Ilevels = Ilevels, Jlevels = Jlevels)
  subsets <- settle_subsets(X, I, J, least_for_intensities(given))
  plan <- plan_k_between(
    X, subsets, r, rmax, breaks, if (!missing(correction)) correction, inhomogeneous_layouts$general
  )
  plan <- with_tolerance(plan, tolerance)
  intensity <- scaled_intensities(X, subsets, given, update, leaveoneout, list(sigma = sigma, varcov = varcov, ...))
  pairs <- sum(subsets$marks$from) * as.double(subsets$count) - sum(subsets$marks$from & subsets$marks$to)
  pooled_by_pairs <- function(columns) lapply(columns, replace, "sample_sizes", pairs)
  K <- k_table(X, plan, c("K", "list(inhom,I,J)"), check_flag(ratio), intensity = intensity, finish = pooled_by_pairs)
  structure(K, dangerous = intensity$dangerous)
}

#' @rdname Kcross.inhom
#' @export
Lcross.inhom <- function(X, i = NULL, j = NULL, ..., correction = NULL) { # nolint
  as_l_function(estimator("Kcross.inhom")(X, i, j, ..., correction = correction))
}

#' @rdname Kcross.inhom
#' @export
Ldot.inhom <- function(X, i = NULL, ..., correction = NULL) { # nolint
  as_l_function(estimator("Kdot.inhom")(X, i, ..., correction = correction))
}

register_summary(c("Kcross.inhom", "Kdot.inhom"), has_ratio = TRUE)
register_summary("Kmulti.inhom")
register_summary("Lcross.inhom", k_function = "Kcross.inhom")
register_summary("Ldot.inhom", k_function = "Kdot.inhom")
