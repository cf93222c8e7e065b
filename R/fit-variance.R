# The variance of the coefficients. It is held as a square root, with a row for each coefficient.

# A determinantal likelihood also has the parameters of its kernel, and that of a Cox model has one root for all.
variance_root <- function(fit, ...) {
  trend <- trend_root(fit, ...)
  kernel <- record_of(fit)$estimate$kernel_root
  if (is.null(kernel)) {
    return(record_of(fit)$estimate$joint_root %||% trend)
  }
  rbind(cbind(trend, matrix(0, nrow(trend), ncol(kernel))), cbind(matrix(0, nrow(kernel), ncol(trend)), kernel))
}

trend_root <- function(fit, fast = NULL, rmax = NULL, eps.rmax = 0.01) {
  record <- trend_record(fit)
  if (!is.null(record$interaction)) {
    return(sandwich_root(record))
  }
  if (!is.null(record_of(fit)$estimate$joint_root)) {
    return(record_of(fit)$estimate$joint_root[seq_along(record$estimate$coefficients), , drop = FALSE])
  }
  root <- record$estimate$variance_root
  if (!is_two_step(fit) || length(root) == 0) {
    return(root)
  }
  model <- record_of(fit)$estimate$model
  excess <- if (is.null(model$kernel)) {
    score_excess(record, model, excess_reach(record, model, fast, rmax, eps.rmax))
  } else {
    # The range of a kernel is under the spacing of the points.
    reach <- 5 * sqrt(kernel_volume(model$kernel, 2))
    kernel_excess(model, Window(record$data$X)) * close_pair_slopes(record, model, reach)
  }
  spectrum <- eigen(diag(ncol(root)) + excess, symmetric = TRUE)
  if (min(spectrum$values) <= 0) {
    abort_argument("rmax", "cuts the pair correlation off where that gives a negative variance. Set `fast = FALSE`")
  }
  root %*% spectrum$vectors %*% diag(sqrt(spectrum$values), ncol(root))
}

excess_reach <- function(record, model, fast, rmax, eps.rmax) {
  is_large <- length(record$quadrature$scheme$w)^2 > spatstat.options("maxmatrix")
  fast <- check_flag(fast %||% (!is.null(rmax) || is_large), "fast")
  longest <- diameter(Frame(record$data$X))
  reach <- if (!fast) longest else if (is.null(rmax)) excess_range(model, eps.rmax, longest) else check_length(rmax)
  min(reach, longest) * (1 + 1e-9)
}

# The distance beyond which `g - 1` stays under the share `eps` of its peak.
excess_range <- function(model, eps, longest) {
  limit <- check_between(eps, 0, 1, "eps.rmax") * (model_curve(model, "pcf", 0) - 1)
  above <- function(r) abs(model_curve(model, "pcf", r) - 1) - limit
  # The oscillations of the cardinal sine do not cancel at any shorter range.
  if (model$shape$name == "sinc" || above(longest) >= 0) {
    return(longest)
  }
  exp(stats::uniroot(function(log_r) above(exp(log_r)), log(longest) + c(-200, 0), tol = 1e-8)$root)
}

# At the quadrature points that are used: their `weights`, and the `values` of the intensity's gradient, in the
# basis in which the Poisson variance is the identity.
intensity_slopes <- function(record) {
  design <- design_at(record$trend$recipe, scheme_points(record$quadrature$scheme))
  values <- intensity_gradient(design, record$estimate)
  among <- if (!is.null(record$quadrature$used)) rows_of(record$quadrature$used, design$rows)
  list(values = rows_of(values, among), weights = used_weights(record))
}

intensity_gradient <- function(design, estimate) {
  design_intensity(design, estimate$coefficients) * (design$matrix %*% estimate$variance_root)
}

# The integral of the product of the slopes at the two points of a pair, whose distance has a density in proportion
# to `g - 1` up to `reach`. A trend in the coordinates is constant over so short a range, but a covariate need not be.
close_pair_slopes <- function(record, model, reach, slopes = intensity_slopes(record)) {
  if (!has_spatial_covariates(record)) {
    return(crossprod(slopes$values * sqrt(slopes$weights)))
  }
  r <- reach * (0:200 / 200)^2
  excess <- cummax(abs(model_curve(model, "K", r) - pi * r^2))
  distance_at <- function(share) r[pmax(findInterval(share * max(excess), excess), 1)]
  points <- lapply(scheme_points(record$quadrature$scheme), rows_of, record$quadrature$used)
  design <- quiet_design(record, partner_places(points, Window(record$data$X), distance_at), NULL)
  at_partners <- intensity_gradient(design, record$estimate)
  product <- crossprod(rows_of(slopes$values * slopes$weights, design$rows), at_partners)
  (product + t(product)) / 2
}

# What clustering adds to the variance of the score, in that basis.
score_excess <- function(record, model, reach) {
  slopes <- intensity_slopes(record)
  peak <- model_curve(model, "pcf", 0) - 1
  mass <- model_curve(model, "K", reach) - pi * reach^2
  # The quadrature cannot resolve a cluster that fits in a tile.
  if (peak * max(slopes$weights) > mass / 2 && model$shape$name != "sinc") {
    return(mass * close_pair_slopes(record, model, excess_range(model, 0.001, reach), slopes))
  }
  terms <- slopes$values * slopes$weights
  request <- list(
    points = lapply(scheme_points(record$quadrature$scheme), rows_of, record$quadrature$used),
    columns = lapply(seq_len(ncol(terms)), function(k) terms[, k]), model = model, reach = reach
  )
  peak * crossprod(terms) + run_job(start_excess_covariance, request, "Summing over pairs")
}

#' Standard errors of a fitted model
#'
#' The variance matrix of the coefficients. `confint()`, `summary()`, `tidy()`, Wald tests and the errors of `predict()`
#' all use it. `tidy()` and `glance()` need the package broom or generics to be attached.
#'
#' For a Poisson model it is \eqn{J^{-1}}, where \eqn{J = \int Z Z^\top \lambda} is the Fisher information and \eqn{Z}
#' holds the covariates. For a cluster, Cox or determinantal model with the pair correlation \eqn{g}, it is
#' \eqn{J^{-1} + J^{-1} E J^{-1}}, with
#' \deqn{E = \int\int Z(u) Z(v)^\top \lambda(u) \lambda(v) (g(u - v) - 1) \, du \, dv.}
#' \eqn{E} is a sum over pairs of quadrature points, unless the clusters are smaller than their tiles. Then, and for a
#' determinantal model, it is \eqn{\int (g - 1)} times \eqn{\int Z Z^\top \lambda^2}, in which a
#' covariate is paired with its value at a random distance, drawn in proportion to \eqn{g - 1}.
#'
#' A fit by `"mle"` has the inverse of its information. For any other Gibbs fit it is the sandwich estimate of
#' Coeurjolly and Rubak, from sums over the data and their close pairs. A logistic fit adds the variance due to its
#' dummy points, and a variational fit uses the spread between blocks of the window. With few points the estimate may
#' not be positive definite, and a warning says so.
#'
#' @param object,x A fit from [ppm()], [kppm()] or [dppm()].
#' @param ... Other arguments hand the call over to spatstat: see [stipple-package].
#' @param what A string: the variance `"vcov"`, the correlations `"corr"`, or the information `"fisher"`.
#' @param fast,rmax,eps.rmax A logical and two numbers: whether the integral \eqn{E} of the Details leaves out pairs
#'   further apart than `rmax`. That is by default where \eqn{g - 1} falls to the share `eps.rmax` of its peak. As in
#'   spatstat, `fast` is the default above 4,096 quadrature points, and makes the variance somewhat too small.
#' @param fine Logical: whether a pseudolikelihood's variance takes its integrals over the dummy points, and not as
#'   sums over the data.
#' @param hardcore Logical: whether the variance allows for the pairs that a hard or steep core forbids. spatstat
#'   does not.
#' @param conf.int,conf.level A logical and a number between 0 and 1: whether to add Wald intervals, and their coverage.
#' @return `vcov()` gives a matrix. `coef()` of a `summary()` is a table of estimates, errors and intervals. `tidy()`
#'   gives a data frame with a row for each coefficient, and `glance()` one with a single row.
#' @references
#' Waagepetersen, R. (2007). An estimating function approach to inference for inhomogeneous Neyman-Scott
#' processes. *Biometrics* 63, 252-258.
#'
#' Coeurjolly, J.-F. and Rubak, E. (2013). Fast covariance estimation for innovations computed from a spatial Gibbs
#' point process. *Scandinavian Journal of Statistics* 40, 669-684.
#' @examples
#' summary(kppm(bei ~ elev + grad, "Thomas", data = bei.extra))
#' @name fit-variance
#' @export
vcov.stipple_ppm <- function(object, ..., what = c("vcov", "corr", "fisher"), fast = NULL, rmax = NULL,
                             eps.rmax = 0.01, fine = FALSE, hardcore = TRUE) {
  is_sandwich <- !is.null(trend_record(object)$interaction)
  # A fit keeps a root of its variance, so there is no singular matrix for `matrix.action` to act on.
  idle <- c("verbose", "matrix.action", if (!is_sandwich) "hessian")
  reason <- unusual_argument(list(...), list(hessian = FALSE), idle) %||%
    first_reason("the internals of a variance" = identical(what, "internals") || identical(what, "all"))
  if (!is.null(reason)) {
    check_spatstat_has_method(object, reason)
    return(hand_over(stats::vcov, reason))
  }
  what <- check_choice(if (is.character(what)) tolower(what) else what, c("vcov", "corr", "fisher"), "what")
  coefficients <- stats::coef(object)
  known <- !is.na(coefficients)
  result <- matrix(NA_real_, length(known), length(known), dimnames = list(names(coefficients), names(coefficients)))
  if (!any(known)) {
    return(result)
  }
  result[known, known] <- if (is_sandwich && what == "fisher") {
    score_variance(record_of(object), fine, hardcore)
  } else if (is_sandwich) {
    sandwich_variance(record_of(object), fine, hardcore)[known, known]
  } else {
    root <- variance_root(object, fast, rmax, eps.rmax)[known, , drop = FALSE]
    if (what == "fisher") crossprod(solve(root, tol = 0)) else tcrossprod(root)
  }
  if (what == "corr") result / tcrossprod(standard_errors(diag(result))) else result
}

sandwich_variance <- function(record, ...) {
  variance <- record$estimate$variance_root %*% variance_in_basis(record, ...) %*% t(record$estimate$variance_root)
  (variance + t(variance)) / 2
}

standard_errors <- function(variances) {
  sqrt(replace(variances, variances < 0, NA))
}

# What spatstat calls the Fisher information of a pseudolikelihood.
score_variance <- function(record, fine, hardcore) {
  if (!record$settings$method %in% c("mpl", "logi")) {
    abort_argument("what", "is \"fisher\", and the method ", quote_words(record$settings$method), " has no score")
  }
  inverse <- solve(record$estimate$variance_root[!is.na(record$estimate$coefficients), , drop = FALSE], tol = 0)
  crossprod(inverse, estimating_moments(record, fine, hardcore)$variance %*% inverse)
}

# Estimates with their standard errors and Wald intervals, as spatstat lays them out.
coefficient_table <- function(fit, level = 0.95) {
  estimate <- stats::coef(fit)
  record <- trend_record(fit)
  variances <- if (is.null(record$interaction)) rowSums(variance_root(fit)^2) else diag(sandwich_variance(record))
  se <- replace(standard_errors(variances), is.na(estimate), NA)
  margin <- stats::qnorm((1 + check_confidence(level)) / 2) * se
  stars <- cut(2 * stats::pnorm(-abs(estimate / se)), c(-1, 0.001, 0.01, 0.05, 1), c("***", "**", "*", "  "))
  table <- data.frame(
    Estimate = estimate, S.E. = se, CI95.lo = estimate - margin, CI95.hi = estimate + margin, Ztest = stars,
    Zval = estimate / se, row.names = names(estimate)
  )
  is_positive <- seq_along(estimate) > length(record$estimate$coefficients)
  table[is_positive, 3:4] <- (estimate * exp(outer(margin / estimate, c(-1, 1))))[is_positive, , drop = FALSE]
  table$MC.S.E. <- record_of(fit)$estimate$monte_carlo$se
  table
}
