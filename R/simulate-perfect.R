#' Simulate a Gibbs process exactly
#'
#' Draws from a Gibbs model by dominated coupling from the past. The result has exactly the law of the model:
#' there is no run length to choose.
#'
#' `rPerfect()` takes any model of [rmh()] that is locally stable, which means that its conditional intensity has an
#' upper bound: see [interactions]. The other functions are short forms for single models.
#'
#' The method couples the model to a Poisson birth-death process at that bound, which is started further and further
#' in the past until the present pattern no longer depends on the start. For \eqn{n} points this takes time and memory
#' in proportion to \eqn{n \log n}. If the interaction is strong for the intensity, that never happens: for a hard core,
#' from about \eqn{\beta \pi R^2 = 2.7}. The call then stops with an error that advises [rmh()]. Attraction raises the
#' bound, so only mild cases of `Geyer`, or of attraction outside a hard core, are within reach.
#'
#' @param model A fit from [ppm()], an [spatstat.random::rmhmodel()], or a list as for [rmh()].
#' @param expand Whether to simulate in a window that is larger by twice the range on every side, and clip the
#'   result, so that it is nearly a piece of the stationary process. For `rPerfect()` the default is `TRUE` if there
#'   is no trend. It may also be a window, or a rule from [spatstat.random::rmhexpand()].
#' @param ... Arguments for a trend that is a function.
#' @param w,W The window, or a [spatstat.geom::box3()].
#' @inheritParams rpoispp
#' @param beta A non-negative number: the conditional intensity of a point with no neighbours.
#' @param gamma A number from 0 to 1: the factor for each neighbour within `R`. For `rPenttinen()`, its power is
#'   the share by which two discs of radius `R` overlap. With a hard core it may be above 1.
#' @param R,H Non-negative numbers: the range of the interaction, and of the hard core.
#' @param delta,rho,kappa Non-negative numbers. A pair at distance \eqn{d} between `delta` and `rho` has the factor
#'   \eqn{((d - \delta) / (\rho - \delta))^\kappa}, and a closer one is forbidden.
#' @return A point pattern, or a list of `nsim` of them.
#' @references
#' Kendall, W. S. and \enc{Møller}{Moller}, J. (2000). Perfect simulation using dominating processes on ordered
#' spaces, with application to locally stable point processes. *Advances in Applied Probability* 32, 844-865.
#' @examples
#' plot(rStrauss(200, 0.2, 0.05))
#' plot(rPerfect(list(cif = "areaint", par = list(beta = 30, eta = 5, r = 0.06), w = letterR)))
#' rPerfect(ppm(swedishpines ~ x, Strauss(5)), nsim = 2)
#' @export
rPerfect <- function(model, nsim = 1, expand = NULL, ..., w = NULL, drop = TRUE) {
  model <- own_model(model)
  if (...length() > 0 && !has_trend_function(model)) {
    abort_argument("...", "has ", unknown_argument(list(...)), ", and there is no trend function to take it")
  }
  law <- settle_law(model, list(window = w, project = FALSE), NULL, list(...))
  check_parts_have(law$parts, "perfect simulation", "model", ". Use `rmh()`")
  perfect_patterns(law, expand %||% law$is_stationary, fading_range(law$parts, law$coefficients, 0.01), nsim, drop)
}

perfect_patterns <- function(law, expand, range, nsim, drop) {
  if (is.logical(expand)) {
    expand <- c(distance = 2 * range * check_flag(expand))
  }
  domain <- expanded_window(law$window, expand)
  process <- c(gibbs_process(law, domain), list(kind = "perfect", events = 2 * size_limit()))
  check_size(process$count * check_nsim(nsim), "beta", "points")
  found <- draw_coordinates(process, law$window, seq_len(nsim), reveal = !is.null(law$types))
  simulation_result(typed_patterns(found, law), check_flag(drop))
}

perfect_cif <- function(cif, par, window, expand, range, nsim, drop) {
  law <- described_law(list(cif = cif, par = par), check_region(window, "W"))
  perfect_patterns(law, expand, range, nsim, drop)
}

check_repulsion <- function(gamma) {
  if (check_number(gamma) > 1) {
    abort_argument("gamma", "is ", gamma, ", and without a hard core the process exists only if gamma <= 1")
  }
  gamma
}

#' @rdname rPerfect
#' @export
rStrauss <- function(beta, gamma = 1, R = 0, W = owin(), expand = TRUE, nsim = 1, drop = TRUE) {
  par <- list(beta = check_number(beta), gamma = check_repulsion(gamma), r = check_number(R))
  perfect_cif("strauss", par, W, expand, R, nsim, drop)
}

#' @rdname rPerfect
#' @export
rHardcore <- function(beta, R = 0, W = owin(), expand = TRUE, nsim = 1, drop = TRUE) {
  perfect_cif("hardcore", list(beta = check_number(beta), hc = check_number(R)), W, expand, R, nsim, drop)
}

#' @rdname rPerfect
#' @export
rStraussHard <- function(beta, gamma = 1, R = 0, H = 0, W = owin(), expand = TRUE, nsim = 1, drop = TRUE) {
  if (check_number(H) > check_number(R)) {
    abort_argument("H", "must be at most `R`")
  }
  par <- list(beta = check_number(beta), gamma = if (H == 0) check_repulsion(gamma) else gamma, r = R, hc = H)
  perfect_cif("straush", par, W, expand, R, nsim, drop)
}

#' @rdname rPerfect
#' @export
rDiggleGratton <- function(beta, delta, rho, kappa = 1, W = owin(), expand = TRUE, nsim = 1, drop = TRUE) {
  if (check_number(delta) == check_number(rho)) {
    return(rHardcore(beta, rho, W, expand, nsim, drop))
  }
  par <- list(beta = check_number(beta), kappa = kappa, delta = delta, rho = rho)
  perfect_cif("diggra", par, W, expand, rho, nsim, drop)
}

#' @rdname rPerfect
#' @export
rPenttinen <- function(beta, gamma = 1, R, W = owin(), expand = TRUE, nsim = 1, drop = TRUE) {
  par <- list(beta = check_number(beta), gamma = check_repulsion(gamma), r = check_number(R))
  perfect_cif("penttinen", par, W, expand, R, nsim, drop)
}
