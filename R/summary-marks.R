#' Mark correlation, mark variogram and mark-weighted K
#'
#' `markcorr()` estimates the mean of a function \eqn{f} of the marks of two points at distance \eqn{r}, over its mean
#' for independent marks. `markvario()` is the unnormalised case \eqn{f(a, b) = (a - b)^2 / 2}. `Kmark()` is the K
#' function with each pair weighted by \eqn{f}.
#'
#' With the edge weights \eqn{e_{ij}} of [Kest()], a kernel \eqn{k}, and sums over the ordered pairs up to the last `r`,
#' \deqn{\hat k_f(r) = \frac{\sum f(m_i, m_j) \, k(r - d_{ij}) \, e_{ij}}{\bar f \sum k(r - d_{ij}) \, e_{ij}},
#'   \qquad \hat K_f(r) = \frac{|W|}{\bar f \, n^2} \sum f(m_i, m_j) \, 1(d_{ij} \le r) \, e_{ij},}
#' where \eqn{\bar f} is the mean of \eqn{f} over all \eqn{n^2} pairs of marks, or 1 without `normalise`. The
#' correlation is `NaN` where the kernel reaches no pair.
#'
#' All the columns of a data frame of marks come from one pass over the pairs. A column that is constant or has a
#' missing value gives `NA`, with one warning for all such columns. A function `f` of your own is evaluated for every
#' pair of distinct mark values, so `f1` is much faster where it serves.
#'
#' @inheritParams Kest
#' @param X A point pattern, of class `"ppp"`, marked by numbers, a factor, or a data frame of these.
#' @param f A vectorised `function(m1, m2)`, or its name. The default is the product of numbers, which is also `"mul"`,
#'   and the equality of factors, which is `"equ"`.
#' @param f1 A function that acts on each mark by itself. It makes \eqn{f(a, b) = f_1(a) f_1(b)}.
#' @param fargs A list of further arguments for `f` or `f1`.
#' @param correction A character vector of edge corrections: `"isotropic"`, `"translate"`, `"periodic"`, `"none"` or
#'   `"best"`, and for `Kmark()` the border corrections too.
#' @param method A string. Any but `"density"` hands the call over to spatstat.
#' @param ... For the correlation and the variogram, `kernel` as in [pcf()] but Gaussian by default, its standard
#'   deviation `bw`, and a multiplier `adjust`. `bw` may be `"nrd0"`, the default, or `"nrd"`: see [stats::bw.nrd0()].
#'   Any other argument hands the call over to spatstat: see [stipple-package].
#' @param weights,fadjust Non-negative numbers for the points, in any of the forms of `weights` in [density()]. The
#'   products of `weights` multiply \eqn{e_{ij}}, and those of `fadjust` multiply \eqn{f}.
#' @param normalise Logical: whether to divide by \eqn{\bar f}, so that independent marks have a correlation of 1.
#' @param returnL Logical: whether to give \eqn{\sqrt{K_f(r) / \pi}}.
#' @param internal Anything but `NULL` hands the call over to spatstat.
#' @return A function table of class `"fv"`, whose column `theo` is for independent marks. A data frame of marks gives a
#'   list of tables.
#' @inherit pcf references
#' @examples
#' plot(markcorr(spruces))
#' plot(markvario(finpines))
#' plot(envelope(spruces, Kmark, returnL = TRUE, simulate = expression(rlabel(spruces))))
#' @export
markcorr <- function(X, f = NULL, r = NULL, correction = c("isotropic", "Ripley", "translate"), method = "density",
                     ..., rmax = NULL, weights = NULL, f1 = NULL, normalise = TRUE, fargs = NULL, fadjust = NULL,
                     internal = NULL) {
  X <- pattern_from(X)
  reason <- unknown_mark_smoothing(list(...), method) %||% missing_pattern(X) %||%
    first_reason("the argument `internal`" = !is.null(internal))
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::markcorr, reason))
  }
  marks <- settle_marks(
    X, settle_mark_function(f, f1, fargs, parent.frame()), normalise, weights, fadjust, parent.frame()
  )
  fname <- c(if (normalise) "k" else "c", if (marks$is_plain) "mm" else "f")
  mark_correlations(X, marks, r, rmax, if (!missing(correction)) correction, list(...), fname)
}

#' @rdname markcorr
#' @export
markvario <- function(X, correction = c("isotropic", "Ripley", "translate"), r = NULL, method = "density", ...,
                      rmax = NULL, normalise = FALSE) {
  X <- pattern_from(X)
  reason <- unknown_mark_smoothing(list(...), method, c("weights", "fadjust")) %||% missing_pattern(X)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::markvario, reason))
  }
  marks <- settle_marks(
    X, list(kind = "gap"), normalise, list(...)[["weights"]], list(...)[["fadjust"]], parent.frame()
  )
  mark_correlations(X, marks, r, rmax, if (!missing(correction)) correction, list(...), "gamma")
}

#' @rdname markcorr
#' @export
Kmark <- function(X, f = NULL, r = NULL, correction = c("isotropic", "Ripley", "translate"), ..., rmax = NULL,
                  f1 = NULL, normalise = TRUE, returnL = FALSE, fargs = NULL) {
  X <- pattern_from(X)
  reason <- unknown_setting(list(...)) %||% missing_pattern(X)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::Kmark, reason))
  }
  marks <- settle_marks(X, settle_mark_function(f, f1, fargs, parent.frame()), normalise)
  plan <- plan_marks(X, r, rmax, if (!missing(correction)) correction, homogeneous_layouts$general)
  statistic <- k_statistic(plan, k_limits(plan, X))
  statistic[c("kind", "return_l")] <- list("Kmark", check_flag(returnL))
  found <- evaluate_marks(statistic, X, marks, plan)
  fname <- if (normalise) c(if (returnL) "L" else "K", "f") else c(if (returnL) "sqrt(C/pi)" else "C", "f")
  mark_tables(X, plan, marks, found, fname)
}

unknown_mark_smoothing <- function(dots, method, known = character()) {
  bw <- dots[["bw"]]
  unknown_setting(dots, c("bw", "adjust", "kernel", known)) %||% first_reason(
    "this method of smoothing marks" = check_choice(method, c("density", "sm", "smrep", "loess")) != "density",
    "this bandwidth rule" = is.character(bw) && !all(tolower(bw) %in% names(rules_of_thumb))
  )
}

rules_of_thumb <- c(nrd0 = 0.9, nrd = 1.06)

plan_marks <- function(X, r, rmax, correction, layout) {
  plan_k_between(X, NULL, r, rmax, NULL, correction, layout, usual = c("isotropic", "translate"))
}

# spatstat takes the border corrections for a mark correlation, and computes none.
without_border <- function(correction, borders = c("border", "bord.modif")) {
  asked <- if (!is.null(correction)) parse_corrections(correction, homogeneous_layouts$general, "all")
  if (!any(asked %in% borders) || all(asked %in% borders)) {
    return(correction)
  }
  warn_argument("correction", "asks for a border correction, which a mark correlation lacks, so it is left out")
  setdiff(asked, borders)
}

mark_correlations <- function(X, marks, r, rmax, correction, dots, fname) {
  plan <- plan_marks(X, r, rmax, without_border(correction), c("none", "periodic", "translate", "isotropic"))
  bw <- dots[["bw"]] %||% "nrd0"
  scale <- if (is.character(bw)) rules_of_thumb[[tolower(check_string(bw))]] else check_length(bw)
  statistic <- pair_statistic(
    "markcorr", plan,
    kernel = check_choice(dots[["kernel"]], names(kernel_half_widths), "kernel"), by_rule = is.character(bw),
    bandwidth = scale * check_positive(dots[["adjust"]] %||% 1, "adjust")
  )
  found <- evaluate_marks(statistic, X, marks, plan)
  mark_tables(X, plan, marks, found, fname, "iid", list(bw = found$bandwidth, kernel = statistic$kernel))
}

mark_tables <- function(X, plan, marks, found, fname, tag = "pois", smoothing = NULL) {
  tables <- lapply(found$columns, function(estimates) {
    columns <- estimate_columns(estimates[plan$corrections], estimates$theo$values, fname, c(theo = tag))
    columns$theo$description <- "theoretical value (independent marks) for %s"
    structure(summary_table(X, plan$distances, columns, fname, plan$preferred, FALSE), smooth.args = smoothing)
  })
  if (is.data.frame(X$marks)) {
    return(spatstat.geom::as.anylist(stats::setNames(tables, names(X$marks))))
  }
  with_statistic(tables[[1]], found$statistic)
}

register_summary(c("markcorr", "markvario", "Kmark"))
