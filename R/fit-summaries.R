# The summary functions of fitted models.

#' The J function of a Neyman-Scott model
#'
#' Gives the J function of a stationary cluster model, to set beside [Jest()] of the data. It depends on the
#' whole law of the clusters, so it checks what a fit to pairs of points has not used.
#'
#' With \eqn{k} the kernel, \eqn{\mu} the mean size of a cluster, and \eqn{P(u, r)} the mass of \eqn{k}
#' within \eqn{r} of \eqn{u}, \deqn{J(r) = \int k(u) \exp(-\mu P(u, r)) \, du.} It is the chance that a
#' typical point has no sibling within \eqn{r}, and falls from 1 to \eqn{e^{-\mu}}. The integrals are
#' numerical, to about six decimal places.
#'
#' @param model A stationary Thomas, Matérn cluster, Cauchy or variance-gamma fit from [kppm()], or a
#'   stationary Poisson fit from [ppm()], whose J is 1.
#' @return A vectorised function of the distance `r`.
#' @encoding UTF-8
#' @references
#' van Lieshout, M. N. M. and Baddeley, A. J. (1996). A nonparametric measure of spatial interaction in point
#' patterns. *Statistica Neerlandica* 50, 344-361.
#' @examples
#' J <- Jmodel(kppm(redwood ~ 1, "MatClust"))
#' plot(Jest(redwood))
#' curve(J(x), from = 0, add = TRUE, lwd = 3)
#' @export
Jmodel <- function(model) {
  if (!inherits(model, c("ppm", "kppm")) || !(is.poisson(model) || isTRUE(model$isPCP)) || !is.stationary(model)) {
    refuse_value(model, "model", "a fit of a stationary Poisson or Neyman-Scott model, which has no trend")
  }
  if (inherits(model, "ppm")) {
    return(poisson_function(0))
  }
  clusters <- list(
    is_field = FALSE, shape = settle_kernel(model$clusters, as.list(model$clustargs)),
    amount = model$clustpar[["kappa"]], scale = model$clustpar[["scale"]]
  )
  model_function(clusters, "J", model$mu)
}

# These functions keep nothing of the fit but its parameters.
model_function <- function(model, statistic, mu = NULL) {
  force(model)
  force(statistic)
  force(mu)
  function(r) model_curve(model, statistic, r, mu)
}

poisson_function <- function(power) {
  factor <- if (power == 2) pi else 1
  function(r) factor * r^power
}

#' @rdname fit-methods
#' @export
Kmodel.stipple_ppm <- function(model, ...) {
  record <- existing_record(trend_record(model))
  if (is_gibbs_record(record)) {
    return(integrated_pair_correlation(gibbs_pair_correlation(record), potential_rings(record, 1)$outer))
  }
  if (inherits(model, "ppm")) poisson_function(2) else model_function(record_of(model)$estimate$model, "K")
}

#' @rdname fit-methods
#' @export
pcfmodel.stipple_ppm <- function(model, ...) {
  record <- existing_record(trend_record(model))
  if (is_gibbs_record(record)) {
    return(gibbs_pair_correlation(record))
  }
  if (inherits(model, "ppm")) poisson_function(0) else model_function(record_of(model)$estimate$model, "pcf")
}

# A composite likelihood fits no curve, so the pair correlation is shown.
#' @export
as.fv.stipple_kppm <- function(x) {
  record <- record_of(x)
  if (!is.null(record$estimate$curves)) {
    return(record$estimate$curves)
  }
  settings <- list(statistic = "pcf", statargs = list(correction = "translate", divisor = "a"))
  weighted <- weighted_pattern(usable_pattern(x$po, x$lambda), x$po, x$lambda)
  table <- observed_summary(weighted$X, weighted$lambda, settings)
  with_model_curve(table, record$estimate$model, "pcf", "%s of the fitted model")
}
