#' Loh's bootstrap, for stipple's functions
#'
#' [spatstat.explore::lohboot()] accepts only spatstat's own summary functions, so it would refuse `Kest` once stipple
#' is attached. This version passes on the name of one of ours in its place. spatstat does the whole computation, at its
#' own speed.
#'
#' The estimate is the mean \eqn{\sum_i K_i(r) / n} of the points' local K functions, and the confidence band comes from
#' resampling these with replacement.
#'
#' @param X A point pattern, of class `"ppp"`.
#' @param fun A summary function, or its name.
#' @param ... Further arguments of [spatstat.explore::lohboot()].
#' @return A function table of class `"fv"`, with the confidence limits `lo` and `hi`.
#' @references
#' Loh, J. M. (2008). A valid and fast spatial bootstrap for correlation functions. *The Astrophysical Journal* 681,
#' 726-734.
#' @examples
#' plot(lohboot(redwood, Lest, nsim = 99))
#' @export
lohboot <- function(X, fun = "pcf", ...) {
  spatstat.explore::lohboot(pattern_from(X), namesake_name(fun) %||% fun, ...)
}
