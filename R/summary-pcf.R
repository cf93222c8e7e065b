#' Pair correlation function
#'
#' `pcf()` estimates \eqn{g(r) = K'(r) / (2 \pi r)}: the density of pairs at distance \eqn{r}, relative to that of a
#' Poisson process of the same intensity. `pcfinhom()` allows for a varying intensity.
#'
#' With a kernel \eqn{k}, and the edge weights \eqn{e_{ij}} of [Kest()],
#' \deqn{\hat g(r) = \frac{|W|}{2 \pi r \, n (n - 1)} \sum_i \sum_{j \ne i} k(r - d_{ij}) \, e_{ij}.}
#' `pcfinhom()` divides each term by \eqn{\lambda_i \lambda_j}, and replaces \eqn{|W| / (n (n - 1))} with the
#' \eqn{c^p / |W|} of [Kinhom()].
#'
#' Distances are gathered in bins of a 64th of the kernel's half-width, and each bin is smoothed at its centroid. The
#' result is within 0.03% of the exact sum, or 0.1% with the divisors `"a"` and `"t"`.
#'
#' `pcf()` is generic. For anything but a point pattern, such as an estimate of K, it calls [spatstat.explore::pcf()].
#'
#' @section Short distances:
#' `divisor` chooses how the density of distances becomes a pair correlation:
#' \describe{
#'   \item{`"r"`}{The formula above. It has no finite value at \eqn{r = 0}.}
#'   \item{`"d"`}{\eqn{d_{ij}} takes the place of \eqn{r} in the denominator. Pairs of duplicated
#'     points are left out, with a warning.}
#'   \item{`"a"`}{The areas \eqn{\pi d_{ij}^2} are smoothed, which needs no divisor.}
#'   \item{`"t"`}{The values \eqn{K_0(d_{ij})} are smoothed, where \eqn{K_0} is the K function of
#'     `gref`, and the result is multiplied by `gref`.}
#' }
#' `zerocor` makes up for the part of the kernel that falls below zero:
#' \describe{
#'   \item{`"none"`}{No correction.}
#'   \item{`"weighted"`}{Each pair is divided by its kernel's mass above zero.}
#'   \item{`"convolution"` or `"good"`}{The estimate is divided by that mass for a kernel at \eqn{r}.}
#'   \item{`"reflection"`}{The kernel is folded back at zero.}
#'   \item{`"bdrykern"`}{The linear boundary kernel, which can give negative values.}
#'   \item{`"JonesFoster"` or `"best"`}{A non-negative blend of the boundary kernel and convolution.}
#' }
#'
#' @inheritParams Kinhom
#' @inheritParams Kest
#' @param ... For `pcfinhom()`, the settings `edge` and `diggle` of [Kinhom()]. Any other argument hands the call over
#'   to spatstat: see [stipple-package].
#' @param adaptive,var.approx,close A variable bandwidth, an approximate variance and a ready list of pairs. Each hands
#'   the call over to spatstat.
#' @param kernel A string: `"epanechnikov"`, `"gaussian"`, `"rectangular"`, `"triangular"`, `"biweight"`, `"cosine"` or
#'   `"optcosine"`.
#' @param bw The kernel's standard deviation: a number, a function of the pattern, `"stoyan"` (the default) or
#'   `"fiksel"`, which is \eqn{0.1 / \sqrt{n / |W|}}. The name of any other rule hands the call over to spatstat.
#' @param h A number: the kernel's half-width, in place of `bw`.
#' @param bw.args A list of arguments for the function `bw`. For the two rules, `list(extrapolate = TRUE)` multiplies
#'   the bandwidth by \eqn{(100 / n)^{1/5}}.
#' @param stoyan A number: Stoyan's rule makes the half-width `stoyan` over \eqn{\sqrt{n / |W|}}.
#' @param adjust,adjust.bw A number that multiplies the bandwidth.
#' @param adjust.sigma A number that multiplies `sigma`.
#' @param correction A character vector of edge corrections: `"translate"`, `"isotropic"`, `"periodic"`, `"none"`,
#'   `"best"`, or `"good"`, which is translation.
#' @param divisor,zerocor Strings: the form of the estimator, and its correction at zero. See "Short distances".
#' @param nsmall A number. `zerocor` defaults to `"JonesFoster"` for up to this many points, and to `"convolution"` for
#'   more.
#' @param gref For `divisor = "t"`, the reference pair correlation: a function of distance, or a model that has one. The
#'   default is 1.
#' @param tau A non-negative number: a shrinkage constant, which adds that many pseudo-pairs at every distance.
#' @param fast Logical. `FALSE` makes the bins 32 times finer.
#' @param convert.bw Logical: whether the divisors `"a"` and `"t"` use the transform of three times `bw` as their
#'   bandwidth. If `FALSE`, `bw` is already on their scale.
#' @return A function table of class `"fv"`, with the distances `r`, the Poisson value `theo`, and one column per
#'   correction. The attribute `bw.used` is the bandwidth on the smoothing scale.
#' @references
#' Stoyan, D. and Stoyan, H. (1994). *Fractals, Random Shapes and Point Fields*. Wiley.
#'
#' Jones, M. C. and Foster, P. J. (1996). A simple nonnegative boundary correction method for kernel density estimation.
#' *Statistica Sinica* 6, 1005-1013.
#' @examples
#' plot(pcf(redwood, divisor = "a"))
#' plot(pcfinhom(bei, sigma = 100))
#' @export
pcf <- function(X, ..., domain = NULL) {
  # `domain` is named for spatstat's `varblock()`, as in `Lest()`.
  UseMethod("pcf", dispatch_on(X, "pcf"))
}

#' @rdname pcf
#' @aliases pcf.ppp
#' @method pcf ppp
#' @rawNamespace S3method(pcf, ppp, pcf_ppp)
pcf_ppp <- function(X, ..., r = NULL, rmax = NULL, adaptive = FALSE, kernel = "epanechnikov",
                    bw = NULL, h = NULL, bw.args = list(), stoyan = 0.15, adjust = 1,
                    correction = c("translate", "Ripley"), divisor = c("r", "d", "a", "t"),
                    zerocor = NULL, nsmall = 300, gref = NULL, tau = 0, fast = TRUE,
                    var.approx = FALSE, domain = NULL, ratio = FALSE, close = NULL,
                    convert.bw = TRUE, tolerance = NULL) {
  X <- planar_pattern_from(X)
  reason <- unknown_argument(list(...)) %||% missing_pattern(X) %||%
    unknown_pcf_feature(adaptive, var.approx, close, bw %||% h, convert.bw)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::pcf.ppp, reason))
  }
  plan <- plan_pcf(check_pattern(X), r, rmax, if (!missing(correction)) correction, domain, ratio)
  plan <- with_tolerance(plan, tolerance)
  smoothing <- settle_pcf_smoothing(X, plan, environment(), check_positive(adjust), fast)
  estimate_pcf(X, plan, smoothing, "g", c(theo = "Pois"))
}

#' @rdname pcf
#' @export
pcfinhom <- function(X, lambda = NULL, ..., r = NULL, rmax = NULL, adaptive = FALSE,
                     kernel = "epanechnikov", bw = NULL, h = NULL, bw.args = list(), stoyan = 0.15,
                     adjust.bw = adjust, adjust = 1, correction = c("translate", "Ripley"),
                     divisor = c("r", "d", "a", "t"), zerocor = NULL, nsmall = 300,
                     renormalise = TRUE, normpower = 2, update = TRUE, leaveoneout = TRUE,
                     reciplambda = NULL, sigma = NULL, adjust.sigma = 1, varcov = NULL, gref = NULL,
                     tau = 0, fast = TRUE, var.approx = FALSE, domain = NULL, ratio = FALSE,
                     close = NULL, convert.bw = TRUE, tolerance = NULL) {
  X <- pattern_from(X)
  reason <- unknown_smoothing(list(...)) %||% missing_pattern(X) %||%
    unknown_pcf_feature(adaptive, var.approx, close, bw %||% h, convert.bw)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::pcfinhom, reason))
  }
  plan <- plan_pcf(check_pattern(X), r, rmax, if (!missing(correction)) correction, domain, ratio)
  plan <- with_tolerance(plan, tolerance)
  check_positive(adjust)
  smoothing <- settle_pcf_smoothing(X, plan, environment(), check_positive(adjust.bw), fast)
  settings <- list(sigma = sigma, varcov = varcov, adjust = check_positive(adjust.sigma), ...)
  intensity <- settle_intensity(X, lambda, reciplambda, update, leaveoneout, settings)
  intensity$renormalisation <- renormalisation_rule(renormalise, normpower)
  check_own_scale(X, intensity, lambda, reciplambda)
  g <- estimate_pcf(X, plan, smoothing, c("g", "inhom"), intensity = intensity)
  attr(g, "dangerous") <- if (intensity$fixed) c("lambda", "reciplambda")
  g
}

unknown_pcf_feature <- function(adaptive, var.approx, close, bandwidth, convert.bw) {
  first_reason(
    "an adaptive bandwidth" = check_flag(adaptive),
    "the approximate variance of a pcf" = check_flag(var.approx),
    "a ready list of close pairs" = !is.null(close),
    "bandwidth rules for plain densities" = is.character(bandwidth) &&
      any(tolower(bandwidth) %in% c("nrd0", "nrd", "ucv", "bcv", "sj", "sj-ste", "sj-dpi")),
    "a function as `convert.bw`" = is.function(convert.bw)
  )
}

# `correction` is `NULL` unless the user gave it.
plan_pcf <- function(X, r, rmax, correction, domain, ratio, subsets = NULL) {
  layout <- c("none", "periodic", "translate", "isotropic")
  corrections <- parse_corrections(correction %||% c("translate", "isotropic"), layout, setdiff(layout, "periodic"))
  corrections <- intersect(layout, settle_corrections(corrections, X, !is.null(correction), good = "translate"))
  count <- subsets$count %||% npoints(X)
  list(
    distances = settle_distances(X, r, rmax, usual = default_rmax(X, count)), count = count, subsets = subsets,
    corrections = corrections, preferred = utils::tail(corrections, 1),
    domain = check_domain(domain, Window(X)), ratio = check_flag(ratio)
  )
}

pcf_statistic <- function(plan, smoothing, intensity = NULL) {
  pair_statistic(
    "pcf", plan, intensity,
    kernel = smoothing$kernel, zerocor = smoothing$zerocor, shrinkage = smoothing$tau,
    bandwidth = smoothing$bandwidth$value, bandwidth_decay = 0, scale = smoothing$scale,
    per_distance = smoothing$divisor == "d", bins_per_half_width = smoothing$bins_per_half_width
  )
}

estimate_pcf <- function(X, plan, smoothing, fname, tags = NULL, intensity = NULL) {
  statistic <- pcf_statistic(plan, smoothing, intensity)
  estimates <- evaluate_statistic(statistic, X, plan$subsets$marks)
  warn_about_duplicates(X, statistic$per_distance)
  statistic[names(smoothing$bandwidth$rule)] <- smoothing$bandwidth$rule
  portable <- if (smoothing$portable) portable_statistic(statistic, plan$preferred, intensity)
  with_statistic(pcf_table(X, plan, smoothing, estimates, fname, tags), portable)
}

pcf_table <- function(X, plan, smoothing, estimates, fname, tags) {
  theory <- rep(1, length(plan$distances$r))
  columns <- estimate_columns(estimates, theory, fname, c(tags, translate = "Trans", isotropic = "Ripley"))
  table <- summary_table(X, plan$distances, columns, fname, plan$preferred, plan$ratio)
  with_smoothing_record(table, smoothing)
}

warn_about_duplicates <- function(X, divides_by_distance = TRUE) {
  if (!divides_by_distance || npoints(X) < 2) {
    return(invisible())
  }
  axes <- unname(points_spec(X))
  sorted <- lapply(axes, `[`, do.call(order, axes))
  if (any(Reduce(`&`, lapply(sorted, function(values) diff(values) == 0)))) {
    warn_argument(
      "X", "has duplicated points, whose pairs are left out because each is divided by its distance",
      class = "stipple_caution"
    )
  }
}

register_summary(c("pcf_ppp", "pcfinhom"))

# The generic has a statistic only where it would reach our method.
registered_summaries$pcf <- list(has_ratio = TRUE, estimate = function(X, ...) {
  if (inherits(dispatch_on(X, "pcf"), "ppp")) estimator("pcf_ppp")(X, ...) else pcf(X, ...)
})
