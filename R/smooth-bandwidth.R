#' Choose the bandwidth of an intensity estimate
#'
#' Each function tries a range of standard deviations \eqn{\sigma} for the Gaussian kernel of
#' [density()], and returns the best by its own criterion. An optimum at either end of the range gets
#' a warning.
#'
#' For points \eqn{x_i} in a window \eqn{W} of area \eqn{|W|}, `bw.ppl()` maximises the Poisson log likelihood
#' \eqn{\sum_i \log \hat\lambda_{-i}(x_i) - \int_W \hat\lambda(u) \, du}, where \eqn{\hat\lambda_{-i}} is the estimate
#' without point \eqn{i}. `bw.CvL()` minimises \eqn{(\sum_i 1 / \hat\lambda(x_i) - |W|)^2}, with no edge correction.
#' `bw.diggle()` takes the pattern for a stationary Cox process of intensity \eqn{\lambda}, and the kernel for a disc
#' of radius \eqn{h = 2 \sigma}. It minimises the estimate's mean squared error, up to a constant and a factor:
#' \deqn{\frac{1 / \lambda - 2 K(h)}{\pi h^2} + \frac{1}{(\pi h^2)^2} \int_0^{2h} A_h(t) \, dK(t),}
#' where \eqn{K} is [Kest()]'s estimate and \eqn{A_h(t)} is the area shared by two such discs \eqn{t} apart.
#'
#' @param X A point pattern, of class `"ppp"`, with at least two distinct points.
#' @param ... For `bw.ppl()`, arguments of [density()]. For the others, any argument hands the call over to
#'   spatstat: see [stipple-package].
#' @param srange Two numbers: the least and greatest \eqn{\sigma} to try. By default they are the shortest distance
#'   between distinct points, and half the window's diameter.
#' @param ns A whole number: how many values to try, in geometric progression.
#' @param sigma A numeric vector of the values to try, in place of a range.
#' @param varcov1 A 2 by 2 matrix. The kernel's covariance is \eqn{\sigma^2} times this.
#' @param weights Weights of the points, as for [density()].
#' @param shortcut Logical: whether `bw.ppl()` leaves out the integral, which changes little with \eqn{\sigma}.
#' @param warn Logical: whether to warn of an optimum at the end of the range.
#' @param correction A string: the edge correction of [Kest()].
#' @param hmax A number: the greatest \eqn{\sigma} to try. The default is a quarter of the `rmax` of [Kest()].
#' @param nr A whole number: at how many distances K is estimated.
#' @return The best \eqn{\sigma}, as a number of class `"bw.optim"`. Its `plot()` shows the criterion.
#' @references
#' Berman, M. and Diggle, P. (1989). Estimating weighted integrals of the second-order intensity of a spatial
#' point process. *Journal of the Royal Statistical Society B* 51, 81-92.
#'
#' Cronie, O. and van Lieshout, M. N. M. (2018). A non-model-based approach to bandwidth selection for kernel
#' estimators of spatial intensity functions. *Biometrika* 105, 455-462.
#' @examples
#' plot(bw.ppl(redwood))
#' c(bw.diggle(redwood), bw.CvL(redwood))
#' @export
bw.ppl <- function(X, ..., srange = NULL, ns = 16, sigma = NULL, varcov1 = NULL, weights = NULL, shortcut = TRUE,
                   warn = TRUE) {
  X <- pattern_from(X)
  refuse_given(...names(), c("at", "se", "leaveoneout"), "cannot be chosen: the criterion decides it")
  sigma <- candidate_bandwidths(check_pattern(X), sigma, srange, ns, template_scale(varcov1))
  weights <- non_negative_weights(X, weights, parent.frame())
  estimate <- function(sigma, at) density_ppp(X, scaled_template(sigma, varcov1), ..., weights = weights, at = at)
  integrals <- if (!check_flag(shortcut)) {
    over_candidates(sigma, function(sigma) image_integral(estimate(sigma, "pixels")))
  }
  likelihoods <- over_candidates(sigma, function(sigma) sum(log(estimate(sigma, "points")))) - (integrals %||% 0)
  search <- list(creator = "bw.ppl", criterion = "Likelihood Cross-Validation", arguments = "srange", optimum = "max")
  best_bandwidth(X, sigma, likelihoods, search, warn, varcov1, IntegralLambda = integrals)
}

#' @rdname bw.ppl
#' @export
bw.CvL <- function(X, ..., srange = NULL, ns = 16, sigma = NULL, warn = TRUE) { # nolint
  X <- pattern_from(X)
  reason <- unknown_argument(list(...))
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::bw.CvL, reason))
  }
  sigma <- candidate_bandwidths(check_pattern(X), sigma, srange, ns, 1)
  volume <- function(sigma) sum(1 / density_ppp(X, sigma, at = "points", leaveoneout = FALSE, edge = FALSE))
  search <- list(creator = "bw.CvL", criterion = "Cronie and van Lieshout", arguments = "srange")
  best_bandwidth(X, sigma, (over_candidates(sigma, volume) - area(Window(X)))^2, search, warn)
}

#' @rdname bw.ppl
#' @export
bw.diggle <- function(X, ..., correction = "good", hmax = NULL, nr = 512, warn = TRUE) {
  X <- pattern_from(X)
  reason <- unknown_argument(list(...))
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::bw.diggle, reason))
  }
  shortest_gap(check_pattern(X))
  check_size(check_count(nr, least = 4), "nr", "distances", cost = 1000)
  r <- seq(0, if (is.null(hmax)) default_rmax(X) else 4 * check_length(hmax), length.out = nr)
  table <- Kest(X, r = r, correction = correction)
  K <- table[[fvnames(table, ".y")]]
  known <- cumsum(!is.finite(K)) == 0
  radii <- r[r <= min(attr(table, "alim")[2], max(0, r[known]) / 2)]
  if (length(radii) < 2) {
    abort_argument("hmax", "leaves too few distances at which K can be estimated. Make it smaller")
  }
  intensity <- npoints(X) / area(Window(X))
  request <- list(r = r[known], K = K[known], count = length(radii), intensity = intensity)
  found <- run_job(start_diggle_criterion, request)
  search <- list(creator = "bw.diggle", criterion = "Berman-Diggle Cross-Validation", arguments = "hmax", name = "M")
  best_bandwidth(X, radii / 2, found$errors, search, warn, J = found$overlaps, lambda = intensity)
}

# The distances to the nearest neighbour, once duplicated points are merged.
distinct_gaps <- function(X) {
  distinct <- !duplicated(complex(real = X$x, imaginary = X$y))
  if (sum(distinct) < 2) {
    abort_argument("X", "must have at least two distinct points for a bandwidth to be chosen")
  }
  nearest_points(list(x = X$x[distinct], y = X$y[distinct]))$distance
}

# The shortest positive distance from a point to its nearest neighbour.
shortest_gap <- function(X) {
  gaps <- nearest_points(X)$distance
  gaps <- gaps[gaps > 0 & gaps < Inf]
  min(if (length(gaps) > 0) gaps else distinct_gaps(X))
}

# How much longer a kernel with the covariance `varcov1` is than a standard one.
template_scale <- function(varcov1) {
  if (is.null(varcov1)) 1 else det(check_covariance(varcov1, "varcov1"))^(1 / 4)
}

scaled_template <- function(sigma, varcov1) {
  if (is.null(varcov1) || sigma == Inf) sigma else sigma^2 * varcov1
}

candidate_bandwidths <- function(X, sigma, srange, ns, scale) {
  gap <- shortest_gap(X)
  usual <- c(gap, max(diameter(Window(X)), gap) / 2) / scale
  if (is.null(sigma)) {
    return(geometric_range(check_interval(srange) %||% usual, ns, "srange", "ns"))
  }
  if (!is.numeric(sigma) || length(sigma) == 0 || !isTRUE(all(sigma > 0))) {
    refuse_value(sigma, "sigma", "a vector of positive numbers")
  }
  as.vector(sigma)
}

geometric_range <- function(ends, count, name, count_name) {
  ends <- vapply(ends, check_length, numeric(1), name)
  exp(seq(log(ends[1]), log(ends[2]), length.out = check_nsim(count, 1, count_name)))
}

over_candidates <- function(sigma, criterion) {
  report <- local_progress("Trying bandwidths")
  vapply(seq_along(sigma), function(k) {
    report((k - 1) / length(sigma))
    criterion(sigma[k])
  }, numeric(1))
}

# `search` describes the criterion, and `...` holds further columns for `as.data.frame()`.
best_bandwidth <- function(X, sigma, values, search, warn, template = NULL, ...) {
  optimum <- search$optimum %||% "min"
  scores <- if (optimum == "min") values else -values
  best <- which.min(scores)
  lower_argument <- utils::head(search$arguments, 1)
  upper_argument <- utils::tail(search$arguments, 1)
  if (!isTRUE(scores[best] < Inf)) {
    abort_argument(upper_argument, "leaves no bandwidth with a finite criterion. Try larger ones")
  }
  # Diggle's criterion has no value at zero, so its range starts at the second bandwidth.
  if (check_flag(warn) && (sigma[best] == Inf || best %in% range(which(sigma > 0)))) {
    warn_argument(
      if (best == which.max(sigma)) upper_argument else lower_argument,
      "should allow a wider search: the best bandwidth, ", signif(sigma[best], 3),
      ", is at the end of the interval from ", paste(signif(range(sigma), 3), collapse = " to ")
    )
  }
  structure(
    sigma[best],
    cv = values, h = sigma, iopt = best, labels = list(hname = "sigma", cvname = search$name %||% "cv"),
    info = c(search["creator"], Filter(Negate(is.null), list(...))), criterion = search$criterion, optimum = optimum,
    hargnames = search$arguments, units = spatstat.geom::as.unitname(if (is.null(template)) unitname(X)),
    template = template, exponent = if (is.null(template)) 1 else 2,
    hword = if (is.null(template)) "bandwidth" else "scale factor", class = "bw.optim"
  )
}
