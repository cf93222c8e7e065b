#' Simulate Neyman-Scott cluster processes
#'
#' Unobserved parents form a Poisson process of intensity \eqn{\kappa}. Each has a Poisson number of
#' offspring with mean \eqn{\mu}, scattered around it with the density \eqn{k}. The pattern is the
#' offspring that fall in the window.
#'
#' The intensity is \eqn{\kappa \mu} and the pair correlation is \eqn{1 + (k * k) / \kappa}. In the
#' plane, with \eqn{s} the `scale` and \eqn{t = |u| / s}, the kernel \eqn{k(u)} is proportional to
#' \tabular{ll}{
#'   `rThomas()` \tab \eqn{\exp(-t^2 / 2)} \cr
#'   `rMatClust()` \tab \eqn{1(t \le 1)} \cr
#'   `rCauchy()` \tab \eqn{(1 + t^2)^{-3/2}} \cr
#'   `rVarGamma()` \tab \eqn{t^\nu K_\nu(t)}, with the Bessel function \eqn{K_\nu}
#' }
#' In a box of another dimension, they are the uniform law on a ball and the same mixtures of
#' Gaussians.
#'
#' The simulation is exact, however wide the clusters: it makes just those that reach the window, from
#' parents at any distance. Points of the window are proposed at the rate \eqn{\kappa \mu}, a cluster is
#' grown around each, and it is kept if that point is its eldest member in the window. Small Thomas and
#' Matern clusters come more quickly from all the parents within range, which is 9 scales for a Gaussian.
#'
#' @section Inhomogeneous processes:
#' A varying `kappa` thins the parents, and must be bounded. It should be defined well beyond the window: there are no
#' parents off an image. A varying `mu` thins the offspring where they land. The bounds of functions
#' are found and checked as in [rpoispp()].
#'
#' @section Conditioning:
#' With `n.cond`, patterns are drawn until one has that many points, which is exact. A count that
#' 100,000 draws in a row miss, or that is more than eight standard deviations from the mean, is refused.
#'
#' @inheritParams rpoispp
#' @param kappa The intensity of parents: a number, a pixel image or a vectorised `function(x, y)`.
#' @param scale A positive number, in the units of the window: the standard deviation of a Thomas cluster along each
#'   axis, the radius of a Matern cluster, or the \eqn{s} of the other kernels.
#' @param mu The mean number of offspring: a number, a pixel image or a vectorised `function(x, y)`.
#' @param nu A number above \eqn{-1/2}: the shape of the kernel, by default \eqn{-1/4}.
#' @param win The window: an `"owin"`, anything that [spatstat.geom::as.owin()] takes, or a box of class
#'   `"box3"` or `"boxx"`. In a box, functions take one argument for each axis.
#' @param ... `sigma` is another name for the `scale` of `rThomas()`. `rVarGamma()` takes its shape as
#'   `nu.ker`, or as `nu.pcf`, which is \eqn{2 \nu + 1}. Other arguments, such as `saveLambda = TRUE` and
#'   those of spatstat's approximate algorithms, hand the call over: see [stipple-package].
#' @param n.cond A whole number of points that the pattern must have.
#' @param w.cond The part of the window in which it must have them, by default all of it.
#' @param saveparents Logical: whether to attach the parents that have offspring in the window, as the
#'   attribute `parents`, and each point's number among them, as `parentid`.
#' @param kappamax,mumax Numbers: upper bounds for the functions `kappa` and `mu`.
#' @return A point pattern of class `"ppp"`, `"pp3"` or `"ppx"`, or a list of `nsim` of them.
#' @references
#' Brix, A. and Kendall, W. S. (2002). Simulation of cluster point processes without edge effects.
#' *Advances in Applied Probability* 34, 267-280.
#'
#' Jalilian, A., Guan, Y. and Waagepetersen, R. (2013). Decomposition of variance for spatial Cox
#' processes. *Scandinavian Journal of Statistics* 40, 119-137.
#' @seealso [rNeymanScott()] for other clusters, [rShotNoise()] for unequal ones, [kppm()] to fit these
#' @examples
#' plot(rThomas(10, 0.05, 20, win = letterR))
#' plot(rCauchy(30, 0.01, function(x, y) 20 * x))
#' rMatClust(20, 0.1, 5, win = box3(), n.cond = 100)
#' @export
rThomas <- function(kappa, scale, mu, win = square(1), nsim = 1, drop = TRUE, ..., n.cond = NULL, w.cond = NULL,
                    saveparents = FALSE, kappamax = NULL, mumax = NULL) {
  reason <- unusual_cluster_argument(list(...), if (missing(scale)) "sigma")
  if (!is.null(reason)) {
    return(hand_over(spatstat.random::rThomas, reason))
  }
  scale <- if (missing(scale)) list(...)[["sigma"]] else scale
  run <- settle_cluster_run(win, nsim, drop, n.cond, w.cond, saveparents)
  neyman_scott(settle_kernel("Thomas"), scale, kappa, kappamax, mu, mumax, run)
}

#' @rdname rThomas
#' @export
rMatClust <- function(kappa, scale, mu, win = square(1), nsim = 1, drop = TRUE, ..., n.cond = NULL, w.cond = NULL,
                      saveparents = FALSE, kappamax = NULL, mumax = NULL) {
  reason <- unusual_cluster_argument(list(...))
  if (!is.null(reason)) {
    return(hand_over(spatstat.random::rMatClust, reason))
  }
  run <- settle_cluster_run(win, nsim, drop, n.cond, w.cond, saveparents)
  neyman_scott(settle_kernel("MatClust"), scale, kappa, kappamax, mu, mumax, run)
}

#' @rdname rThomas
#' @export
rCauchy <- function(kappa, scale, mu, win = square(1), nsim = 1, drop = TRUE, ..., n.cond = NULL, w.cond = NULL,
                    saveparents = FALSE, kappamax = NULL, mumax = NULL) {
  reason <- unusual_cluster_argument(list(...))
  if (!is.null(reason)) {
    return(hand_over(spatstat.random::rCauchy, reason))
  }
  run <- settle_cluster_run(win, nsim, drop, n.cond, w.cond, saveparents)
  neyman_scott(settle_kernel("Cauchy"), scale, kappa, kappamax, mu, mumax, run)
}

#' @rdname rThomas
#' @export
rVarGamma <- function(kappa, scale, mu, nu, win = square(1), nsim = 1, drop = TRUE, ..., n.cond = NULL,
                      w.cond = NULL, saveparents = FALSE, kappamax = NULL, mumax = NULL) {
  reason <- unusual_cluster_argument(list(...), kernel_arguments)
  if (!is.null(reason)) {
    return(hand_over(spatstat.random::rVarGamma, reason))
  }
  kernel <- settle_kernel("VarGamma", list(nu = if (!missing(nu)) nu, ...))
  run <- settle_cluster_run(win, nsim, drop, n.cond, w.cond, saveparents)
  neyman_scott(kernel, scale, kappa, kappamax, mu, mumax, run)
}

unusual_cluster_argument <- function(dots, known = character()) {
  unusual_argument(dots, list(algorithm = "BKBC", nonempty = TRUE, saveLambda = FALSE, LambdaOnly = FALSE), known)
}

settle_cluster_run <- function(win, nsim, drop, n.cond, w.cond, saveparents) {
  window <- check_region(win, "win")
  list(
    window = window, nsim = check_nsim(nsim), drop = check_flag(drop),
    condition = settle_condition(n.cond, w.cond, window), saveparents = check_flag(saveparents)
  )
}

# `rate` is the intensity before any thinning. `weights` is the law of the clusters' mean sizes.
cluster_process <- function(kernel, scale, rate, weights, window, retention = NULL) {
  list(
    kind = "clusters", count = rate * region_size(window), shape = kernel, scale = check_length(scale),
    weights = weights, retention = retention, limit = size_limit()
  )
}

# `mu` is a number, an image or a surface. With a `shape`, each cluster's is multiplied by a gamma weight of mean one.
neyman_scott_process <- function(kernel, scale, kappa, mu, window, shape = NULL) {
  mu <- as_intensity(mu)
  peak <- peak_intensity(mu)
  weights <- if (is.null(shape)) {
    list(law = "fixed", mean = peak)
  } else {
    list(law = "gamma", alpha = -shape, tau = shape / peak)
  }
  cluster_process(kernel, scale, kappa * peak, weights, window, retention_of(mu))
}

neyman_scott <- function(kernel, scale, kappa, kappamax, mu, mumax, run) {
  parents <- settle_parents(kappa, kappamax, run$window, grown_frame(run$window, 4 * check_length(scale)))
  offspring <- settle_offspring(mu, mumax, run$window)
  sizes <- if (is.im(mu)) list(bound = offspring$image) else offspring
  draw <- function(nsim) {
    with_parent_rate(parents, function(kappa) {
      with_offspring_rate(sizes, function(mu) {
        process <- neyman_scott_process(kernel, scale, kappa, mu, run$window)
        draw_families(process, run$window, nsim, "kappa", run$saveparents || !is.null(parents$density))
      })
    })
  }
  cluster_result(draw, run)
}
