#' Ripley's K function and Besag's L function
#'
#' `Kest()` estimates the expected number of further points within distance \eqn{r} of a typical point, divided by the
#' intensity. It is \eqn{\pi r^2} for a Poisson process, more for a clustered one and less for a regular one. `Lest()`
#' gives \eqn{L(r) = \sqrt{K(r) / \pi}}, whose variance depends less on \eqn{r}.
#'
#' For \eqn{n} points in a window \eqn{W}, with distances \eqn{d_{ij}} and edge weights \eqn{e_{ij}}, the estimate is
#' \deqn{\hat K(r) = \frac{|W|}{n (n - 1)} \sum_i \sum_{j \ne i} 1(d_{ij} \le r) \, e_{ij}.}
#' A distance that equals \eqn{r} up to the rounding of the coordinates is counted, and so are duplicated points. Memory
#' is linear in \eqn{n} at any distance. With fewer than two points, the estimates are `NaN`.
#'
#' In a box of \eqn{d} dimensions, the Poisson value is the volume of the ball of radius \eqn{r}, and \eqn{L} is the
#' radius of the ball whose volume is \eqn{K}. The isotropic correction needs \eqn{d \le 3}.
#'
#' @section Edge corrections:
#' \describe{
#'   \item{`"none"`, column `un`}{\eqn{e_{ij} = 1}.}
#'   \item{`"isotropic"` or `"Ripley"`, column `iso`}{One over the fraction of the circle about point
#'     \eqn{i} through point \eqn{j} that lies in the window. Not available in a mask.}
#'   \item{`"translate"`, column `trans`}{\eqn{|W|} over the area that \eqn{W} shares with its copy
#'     shifted from point \eqn{i} to point \eqn{j}. It is exact in rectangles and masks. In a polygon
#'     it comes from exact pixel coverages on a grid of 512 to 1024 pixels a side.}
#'   \item{`"border"`}{Only points further than \eqn{r} from the boundary are centres \eqn{i}. The
#'     sum is divided by their number, times \eqn{n / |W|}.}
#'   \item{`"bord.modif"`}{The same centres, with \eqn{e_{ij}} equal to \eqn{|W|} over the area of
#'     the window eroded by \eqn{r}.}
#'   \item{`"periodic"`, column `per`}{Distances are taken on a torus. Rectangles only.}
#'   \item{`"best"`}{Isotropic, or translation in a mask.}
#'   \item{`"good"`}{As `"best"` below 1,000 points, translation below 3,000, border below 100,000
#'     and none from there on.}
#' }
#' No weight exceeds `spatstat.options("maxedgewt")`. The isotropic and translation estimates are `NA` at distances too
#' long for them to hold, from about half the window's diameter.
#'
#' @section Large patterns:
#' Exact sums take a time proportional to the number of pairs within `rmax`. With a `tolerance`, the sum over distant
#' pairs is estimated by stratified sampling. The points are cut into strata of equal weight along a space-filling
#' curve, and one point drawn at random carries the weight of each. The sampled sum is unbiased for the exact one, under
#' any correction and on any pattern.
#'
#' Twelve independent sums give a standard error at each distance, and the strata are refined until five standard errors
#' fit in the tolerance. So the bound is statistical: a value exceeds it with a chance below 1 in 2,000, and most are
#' within a fifth of it. Where K is flat, it can fall by that much from one distance to the next. The draws are the same
#' in every call, and do not touch R's generator.
#'
#' Exact sums are used wherever they are as quick, and wherever the estimate may be zero. A pair correlation with a
#' narrow kernel needs many more strata than K does, so widen `bw` along with `rmax`.
#'
#' @param X A point pattern, of class `"ppp"`, or a table that [asPattern()] takes. Its marks play no part. `Kest()` and
#'   `Lest()` also take a `"pp3"`, or a `"ppx"` in a box of one to four dimensions.
#' @param ... For `Lest()`, arguments of `Kest()`. Any other argument hands the call over to spatstat, as does
#'   `correction = "rigid"`: see [stipple-package].
#' @param r A numeric vector of distances that increases from 0, evenly or not. By default there are 513 up to `rmax`,
#'   or four to a pixel in a mask.
#' @param rmax A number: the longest distance if `r` is not given. The default is a quarter of the shorter side of the
#'   window's frame, or the radius that holds 1,000 points on average if that is less.
#' @param breaks An alternative to `r`: one negative number followed by the distances.
#' @param correction A character vector of edge corrections, which may be abbreviated, or `"all"`.
#' @param nlarge A number. With this many points or more and no `correction` given, only the border corrections are
#'   computed.
#' @param domain A window inside that of `X`, for plus sampling. Only its points are centres \eqn{i}, while their
#'   neighbours \eqn{j} may be anywhere.
#' @param var.approx Logical: whether to add approximate variances of the isotropic estimate under complete spatial
#'   randomness. Column `rip` is Ripley's, and `ls`, in rectangles, is Lotwick and Silverman's.
#' @param ratio Logical: whether to keep numerators and denominators, for [spatstat.explore::pool()].
#' @param tolerance A number above 0 and at most 0.1: the relative error that each value may have, for speed on large
#'   patterns. By default the sums are exact. See "Large patterns" in [Kest()].
#' @return A function table of class `"fv"`, with the distances `r`, the Poisson value `theo`, and one column per
#'   correction.
#' @references
#' Ripley, B. D. (1977). Modelling spatial patterns. *Journal of the Royal Statistical Society B* 39, 172-212.
#'
#' Ohser, J. (1983). On estimators for the reduced second moment measure of point processes. *Mathematische
#' Operationsforschung und Statistik, Series Statistics* 14, 63-71.
#'
#' Lotwick, H. W. and Silverman, B. W. (1982). Methods for analysing spatial processes of several types of points.
#' *Journal of the Royal Statistical Society B* 44, 406-413.
#' @seealso [Kinhom()], [pcf()], [envelope()]
#' @examples
#' plot(Kest(redwood))
#' plot(Lest(bei, correction = "isotropic"), . - r ~ r)
#' @export
Kest <- function(X, ..., r = NULL, rmax = NULL, breaks = NULL,
                 correction = c("border", "isotropic", "Ripley", "translate"),
                 nlarge = 3000, domain = NULL, var.approx = FALSE, ratio = FALSE, tolerance = NULL) {
  X <- pattern_from(X)
  asked <- !missing(correction) && !is.null(correction)
  corrections <- c("border", "isotropic", "translate")
  if (asked) {
    corrections <- parse_corrections(correction, c(names(correction_columns), "rigid"))
  }
  reason <- unknown_setting(list(...), if (is_box_pattern(X)) "nrval") %||% missing_pattern(X) %||%
    first_reason("the rigid motion correction" = "rigid" %in% corrections)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::Kest, reason))
  }
  ratio <- check_flag(ratio)
  var.approx <- check_flag(var.approx)
  if (is_box_pattern(X)) {
    given <- c(if (!is.null(domain)) "domain", if (var.approx) "var.approx")
    refuse_given(given, given, "is available only for a pattern of class \"ppp\"")
    check_box_pattern(X)
    r <- counted_distances(X, r, rmax, list(...))
    return(k_in_box(X, r, rmax, breaks, corrections, asked, nlarge, ratio, tolerance))
  }
  plan <- plan_k(check_pattern(X), r, rmax, breaks, corrections, asked, nlarge, domain, homogeneous_layouts)
  k_table(X, with_tolerance(plan, tolerance), "K", ratio, finish = function(columns) {
    c(columns, if (var.approx) variance_columns(X, plan))
  })
}

# spatstat's `varblock()` restricts a function to its blocks only if `domain` is named among its arguments.
#' @rdname Kest
#' @export
Lest <- function(X, ..., correction, domain = NULL) {
  X <- pattern_from(X)
  K <- estimator("Kest")(X, ..., correction = if (!missing(correction)) correction, domain = domain)
  L <- as_l_function(K, if (is_box_pattern(X)) dimension_of(X) else 2)
  for (column in intersect(c("rip", "ls"), names(K))) {
    L[[column]] <- l_variance(K[[column]], K$r, X, column)
  }
  L
}

# The order of the columns on each of spatstat's routes: see `k_route()`.
homogeneous_layouts <- list(
  border = c("bord.modif", "border", "none"),
  rectangle = c("none", "bord.modif", "border", "translate", "isotropic"),
  general = c("none", "periodic", "bord.modif", "border", "translate", "isotropic")
)

# Settles the distances, the corrections in their order, the preferred one, and the domain.
plan_k <- function(X, r, rmax, breaks, corrections, asked, nlarge, domain, layouts) {
  domain <- check_domain(domain, Window(X))
  distances <- settle_distances(X, r, rmax, breaks)
  corrections <- settle_corrections(corrections, X, asked)
  nlarge <- check_number(nlarge %||% Inf, "nlarge", infinite = TRUE)
  if (!asked && distances$even && is.null(domain)) {
    corrections <- reduce_for_large(corrections, X, nlarge)
  }
  route <- k_route(X, corrections, distances, domain)
  if (route == "border" && !distances$fixed) {
    distances$r <- seq.int(0, distances$alim[2], length.out = length(distances$r))
  } else if (route == "border") {
    distances$alim[2] <- max(distances$r)
  }
  corrections <- intersect(layouts[[route]], corrections)
  preferred <- utils::tail(c("none", setdiff(corrections, "none")), 1)
  list(distances = distances, corrections = corrections, preferred = preferred, route = route, domain = domain)
}

k_limits <- function(plan, X, intensity = NULL) {
  by_diameter <- plan$route %in% c("rectangle", "between") || !is.null(intensity) || !is.null(plan$domain)
  correction_limits(plan$corrections, Window(X), max(plan$distances$r), by_diameter)
}

k_statistic <- function(plan, limits, intensity = NULL) {
  pair_statistic(
    "K", plan, intensity,
    limits = limits, as_radius = FALSE, plain_by_weight = identical(plan$route, "border")
  )
}

k_columns <- function(estimates, plan, fname, theory = pi * plan$distances$r^2) {
  phrases <- if (identical(plan$route, "general")) c(isotropic = "Ripley isotropic correction")
  estimate_columns(estimates, theory, fname, phrases = phrases)
}

# The table of K, with its statistic. It is inhomogeneous if there is an `intensity`. `...` sets further fields of the
# statistic, and `finish` may change the columns before they are tabled.
k_table <- function(X, plan, fname, ratio, limits = k_limits(plan, X, intensity), theory = pi * plan$distances$r^2,
                    ..., intensity = NULL, finish = identity) {
  statistic <- replace(k_statistic(plan, limits, intensity), ...names(), list(...))
  columns <- k_columns(evaluate_statistic(statistic, X, plan$subsets$marks), plan, fname, theory)
  K <- summary_table(X, plan$distances, finish(columns), fname, plan$preferred, ratio)
  with_statistic(K, portable_statistic(statistic, plan$preferred, intensity))
}

ball_volume <- function(radius, dimension) {
  unit_ball_volume(dimension) * radius^dimension
}

# Besag's transform from K to L.
ball_radius <- function(volume, dimension) {
  power <- volume / unit_ball_volume(dimension)
  if (dimension == 2) sqrt(power) else power^(1 / dimension)
}

as_l_function <- function(K, dimension = 2) {
  if (inherits(K, "NAobject")) {
    return(K)
  }
  L <- unclass(K)
  curves <- setdiff(names(K), c("r", "rip", "ls"))
  L[curves] <- lapply(L[curves], ball_radius, dimension)
  L <- structure(L, class = setdiff(class(K), "rat"), numerator = NULL, denominator = NULL)
  with_statistic_fields(renamed_table(L, c("L", attr(K, "fname")[-1])), as_radius = TRUE)
}

register_summary("Kest")
register_summary("Lest", k_function = "Kest")
