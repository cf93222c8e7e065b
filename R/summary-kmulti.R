#' K and L functions between types
#'
#' `Kcross()` estimates the expected number of points of type `j` within distance \eqn{r} of a typical point of type
#' `i`, divided by the intensity of type `j`. It is \eqn{\pi r^2} if the two types are independent. `Kdot()` counts
#' neighbours of every type, and `Kmulti()` takes any two subsets. `Lcross()` and `Ldot()` give \eqn{\sqrt{K(r) / \pi}}.
#'
#' For subsets \eqn{I} and \eqn{J} of \eqn{n_I} and \eqn{n_J} points, and the edge weights \eqn{e_{ij}} of [Kest()],
#' \deqn{\hat K(r) = \frac{|W|}{n_I n_J} \sum_{i \in I} \sum_{j \in J, j \ne i} 1(d_{ij} \le r) \, e_{ij}.}
#' From a type to itself, the estimate is that of [Kest()] for its points. A type with fewer than two points, or a
#' subset with none, gives `NA` and a warning.
#'
#' @inheritParams Kest
#' @param X A point pattern, of class `"ppp"`. Types are the levels of the factor that marks it. Points whose type is
#'   `NA` are left out, with a warning. So are they from a subset whose flags are `NA` for them.
#' @param i,j,from,to The type of the centres and that of their neighbours: by default the first and the second. `from`
#'   and `to` are other names for `i` and `j`.
#' @param I,J The centres and the neighbours: logical flags, indices, a window, a logical image, or a function of `X`
#'   that gives one of these.
#' @param ... `tolerance`, and for the L functions the arguments of the K functions. Any other argument hands the call
#'   over to spatstat: see [stipple-package].
#' @param rmax A number: the longest distance if `r` is not given. The default is that of [Kest()] for the neighbours.
#' @inherit Kest return
#' @references
#' Lotwick, H. W. and Silverman, B. W. (1982). Methods for analysing spatial processes of several types of points.
#' *Journal of the Royal Statistical Society B* 44, 406-413.
#' @seealso [alltypes()], [Kcross.inhom()], [pcfcross()], [Gcross()]
#' @examples
#' plot(Kcross(amacrine, "on", "off"))
#' plot(Kmulti(longleaf, marks(longleaf) > 30, marks(longleaf) <= 30))
#'
#' # Are the types independent, and are the labels random?
#' plot(envelope(amacrine, Lcross, simulate = expression(rshift(amacrine))))
#' plot(envelope(amacrine, Ldot, simulate = expression(rlabel(amacrine))))
#' @export
Kcross <- function(X, i = NULL, j = NULL, r = NULL, breaks = NULL,
                   correction = c("border", "isotropic", "Ripley", "translate"), ..., rmax = NULL, ratio = FALSE,
                   from = NULL, to = NULL) {
  correction <- if (!missing(correction)) correction
  between_types(
    X, i %||% from, j %||% to,
    function(X, I, J) estimator("Kmulti")(X, I, J, r, breaks, correction, ..., rmax = rmax, ratio = ratio),
    function(X) estimator("Kest")(X, ..., r = r, breaks = breaks, correction = correction, rmax = rmax, ratio = ratio)
  )
}

#' @rdname Kcross
#' @export
Kdot <- function(X, i = NULL, r = NULL, breaks = NULL, correction = c("border", "isotropic", "Ripley", "translate"),
                 ..., rmax = NULL, ratio = FALSE, from = NULL) {
  correction <- if (!missing(correction)) correction
  estimator("Kcross")(X, i %||% from, NA, r, breaks, correction, ..., rmax = rmax, ratio = ratio)
}

#' @rdname Kcross
#' @export
Kmulti <- function(X, I, J, r = NULL, breaks = NULL, correction = c("border", "isotropic", "Ripley", "translate"), ...,
                   rmax = NULL, ratio = FALSE, tolerance = NULL) {
  X <- pattern_from(X)
  reason <- unknown_setting(list(...), "nlarge") %||% missing_pattern(X)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::Kmulti, reason))
  }
  subsets <- settle_subsets(X, I, J)
  layout <- homogeneous_layouts$general
  plan <- plan_k_between(X, subsets, r, rmax, breaks, if (!missing(correction)) correction, layout, everything = layout)
  k_table(X, with_tolerance(plan, tolerance), c("K", "list(I,J)"), check_flag(ratio))
}

#' @rdname Kcross
#' @export
Lcross <- function(X, i = NULL, j = NULL, ..., from = NULL, to = NULL, correction = NULL) {
  as_l_function(estimator("Kcross")(X, i %||% from, j %||% to, ..., correction = correction))
}

#' @rdname Kcross
#' @export
Ldot <- function(X, i = NULL, ..., from = NULL, correction = NULL) {
  as_l_function(estimator("Kdot")(X, i %||% from, ..., correction = correction))
}

# `correction` is `NULL` unless the user gave it. `layout` is the order of the columns. There may be no `subsets`.
plan_k_between <- function(X, subsets, r, rmax, breaks, correction, layout,
                           usual = c("border", "isotropic", "translate"), everything = setdiff(layout, "periodic")) {
  corrections <- parse_corrections(correction %||% usual, layout, everything)
  good <- if (good_correction(X) %in% c(layout, "best")) good_correction(X) else "translate"
  corrections <- intersect(layout, settle_corrections(corrections, X, !is.null(correction), good))
  list(
    distances = settle_distances(X, r, rmax, breaks, default_rmax(X, subsets$count %||% X$n)),
    corrections = corrections, preferred = utils::tail(corrections, 1), route = "between", subsets = subsets
  )
}

register_summary("Kcross", all_pairs = function(X, arguments) k_by_type(X, arguments))
register_summary(c("Kdot", "Kmulti"))
register_summary("Lcross", k_function = "Kcross")
register_summary("Ldot", k_function = "Kdot")
