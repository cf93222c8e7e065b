#' Simulate shot-noise Cox processes
#'
#' Given centres \eqn{c_j} with weights \eqn{y_j}, the points are Poisson with the intensity
#' \eqn{\sum_j y_j k(u - c_j)}. These are cluster processes whose clusters differ in their mean size.
#'
#' In `rShotNoise()` the centres are Poisson with intensity \eqn{\kappa}, and the weights are
#' independent. The intensity is \eqn{\kappa E[Y]}, and the pair correlation is
#' \eqn{1 + E[Y^2] (k * k) / (\kappa E[Y]^2)}.
#'
#' In `rShotNoiseG()`, centres of weight \eqn{y} occur at the rate
#' \eqn{\beta y^{-\alpha - 1} e^{-\tau y} / \Gamma(1 - \alpha)}. The intensity is
#' \eqn{\beta \tau^{\alpha - 1}}, and the pair correlation is
#' \eqn{1 + (1 - \alpha) (k * k) / (\beta \tau^\alpha)}. From \eqn{\alpha = 0} up there are infinitely
#' many centres in any region, almost all without points. The method of [rThomas()] makes only the
#' clusters that have a point in the window, so it is exact for every \eqn{\alpha < 1}.
#'
#' That method needs the law of the weights biased by size, which a sampler does not give. So a function
#' `weights` is called once for a pool that stands for its law: 100 values for each cluster expected in
#' all the patterns, but at least 100,000 and at most ten million.
#'
#' @inheritParams rThomas
#' @param weights The law of a cluster's mean size: a `function(n)` that draws `n` non-negative values, or a numeric
#'   vector of equally likely ones.
#' @param beta A positive number that multiplies the rate of centres of every weight.
#' @param tau A positive number: the exponential cut-off on the weights. Few clusters have a mean size far above
#'   `1 / tau`.
#' @param alpha A number below 1 that sets how common small clusters are. Below 0, the weights have a gamma law with the
#'   shape `-alpha`. Nearer 1, more of the points are in tiny clusters.
#' @param kernel A string: `"gauss"`, `"ball"`, `"cauchy"` or `"vargamma"`. They are the kernels of
#'   [rThomas()], [rMatClust()], [rCauchy()] and [rVarGamma()], and those names serve too.
#' @param saveparents Logical: whether to attach the coordinates and `weight` of the centres that have
#'   points in the window, as the attribute `parents`, and each point's number among them, as `parentid`.
#' @param kappamax A number: an upper bound for the function `kappa`.
#' @inherit rThomas return
#' @references
#' Brix, A. (1999). Generalized gamma measures and shot-noise Cox processes. *Advances in Applied
#' Probability* 31, 929-953.
#'
#' \enc{Møller}{Moller}, J. (2003). Shot noise Cox processes. *Advances in Applied Probability* 35, 614-640.
#' @examples
#' plot(rShotNoise(20, 0.02, function(n) rlnorm(n, 2, 1)))
#' plot(rShotNoiseG(beta = 50, alpha = 0.5, tau = 0.02, scale = 0.02))
#' @export
rShotNoise <- function(kappa, scale, weights, kernel = "gauss", win = square(1), nsim = 1, drop = TRUE, nu = NULL,
                       n.cond = NULL, w.cond = NULL, saveparents = FALSE, kappamax = NULL) {
  kernel <- settle_shot_kernel(kernel, nu)
  run <- settle_cluster_run(win, nsim, drop, n.cond, w.cond, saveparents)
  parents <- settle_parents(kappa, kappamax, run$window, grown_frame(run$window, 4 * check_length(scale)))
  draw <- function(nsim) {
    with_parent_rate(parents, function(kappa) {
      pool <- weight_pool(weights, kappa * region_size(run$window) * nsim)
      process <- cluster_process(kernel, scale, kappa * mean(pool), list(law = "listed", values = pool), run$window)
      draw_families(process, run$window, nsim, "kappa", run$saveparents || !is.null(parents$density))
    })
  }
  cluster_result(draw, run, "weight")
}

#' @rdname rShotNoise
#' @export
rShotNoiseG <- function(beta, alpha, tau, scale, kernel = "gauss", win = square(1), nsim = 1, drop = TRUE, nu = NULL,
                        n.cond = NULL, w.cond = NULL, saveparents = FALSE) {
  if (!is_number(alpha) || !is.finite(alpha) || alpha >= 1) {
    refuse_value(alpha, "alpha", "one finite number below 1")
  }
  run <- settle_cluster_run(win, nsim, drop, n.cond, w.cond, saveparents)
  weights <- list(law = "gamma", alpha = alpha, tau = check_length(tau))
  rate <- check_positive(beta) * tau^(alpha - 1)
  process <- cluster_process(settle_shot_kernel(kernel, nu), scale, rate, weights, run$window)
  cluster_result(function(nsim) draw_families(process, run$window, nsim, "beta", run$saveparents), run, "weight")
}

settle_shot_kernel <- function(kernel, nu) {
  meanings <- c(
    gaussian = "Thomas", ball = "MatClust", disc = "MatClust", uniform = "MatClust", cauchy = "Cauchy",
    vargamma = "VarGamma", stats::setNames(nm = cluster_names)
  )
  settle_kernel(meanings[[check_choice(kernel, names(meanings))]], list(nu = nu))
}

# The error of the pool's moments is a tenth of that with which the `clusters` could estimate them.
weight_pool <- function(weights, clusters) {
  size <- ceiling(min(max(100 * clusters, 1e5), 1e7))
  pool <- if (is.function(weights)) weights(size) else weights
  if (!is.numeric(pool) || length(pool) == 0 || (is.function(weights) && length(pool) != size)) {
    abort_argument("weights", "must be a vector of numbers, or a function that draws as many as it is asked for")
  }
  if (!all(is.finite(pool) & pool >= 0)) {
    abort_argument("weights", "must be finite and non-negative")
  }
  as.double(pool)
}
