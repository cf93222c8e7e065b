# The summary functions of fitted models.

#' The J function of a Neyman-Scott model
#'
#' Gives the J function of a stationary cluster model, to compare with the estimate [Jest()] from the data. It is
#' \eqn{J(r) = (1 - G(r)) / (1 - F(r))}, where \eqn{G} is the distribution function of the distance from a typical
#' point to its nearest neighbour, and \eqn{F} that of the distance from a fixed location to the nearest point. Unlike
#' the K function, it depends on the whole law of the clusters, so it checks what a second-order fit has not used.
#'
#' Let \eqn{k} be the density of an offspring's displacement from its parent, \eqn{\mu} the mean number of offspring of
#' a parent, and \eqn{P(u, r)} the integral of \eqn{k} over the disc of radius \eqn{r} about \eqn{u}. Then
#' \deqn{J(r) = \int k(u) \exp(-\mu P(u, r)) \, du.} This is the probability that a typical point has no other point
#' of its own cluster within \eqn{r}. It falls from 1 to \eqn{e^{-\mu}}, and does not depend on the intensity of the
#' parents. The integrals are numerical, and accurate to about six decimal places.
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
  family <- list(is_field = FALSE, shape = settle_kernel(model$clusters, as.list(model$clustargs)))
  clusters <- with_model_parameters(family, model$clustpar[c("kappa", "scale")])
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
    return(integrated_pair_correlation(gibbs_pair_correlation(record), potential_breaks(record$interaction$parts)))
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
