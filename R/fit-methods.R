#' Working with fitted models
#'
#' These verbs take the fits of [ppm()], [kppm()] and [dppm()].
#' \tabular{ll}{
#'   [fit-variance] \tab `vcov()`, `confint()`, `summary()`, and broom's `tidy()` and `glance()` \cr
#'   [fit-anova] \tab `anova()`, `logLik()`, `AIC()`, `drop1()`, `add1()`, `step()` \cr
#'   [fit-predict] \tab `predict()`, `intensity()` \cr
#'   [fit-simulate] \tab `simulate()` \cr
#'   [fit-residuals] \tab `residuals()`, `fitted()`, `model.matrix()` \cr
#'   [fit-update] \tab `update()` \cr
#'   [fit-plot] \tab `plot()` \cr
#'   this page \tab `parameters()`, `Kmodel()`, `pcfmodel()`
#' }
#' So do `print()`, `coef()`, `formula()`, `nobs()`, `as.fv()`, [envelope()], [envelopeRank()] and [Jmodel()], and for a
#' Gibbs model spatstat's `reach()`, `fitin()`, `valid()` and `emend()`.
#'
#' For a Gibbs model, `Kmodel()` and `pcfmodel()` use the approximation of [fit-predict]. The model must be stationary
#' and pairwise, with one type.
#'
#' Any other function of spatstat takes a fit too: see "The rest of spatstat" in [ppm()].
#'
#' @param model A fit.
#' @param ... Not used.
#' @return `parameters()` gives a list of all the model's parameters, fitted or fixed. `Kmodel()` and `pcfmodel()` give
#'   its K function and its pair correlation, as functions of distance.
#' @examples
#' fit <- kppm(redwood ~ 1, "Thomas")
#' parameters(fit)
#' curve(pcfmodel(fit)(x), 0, 0.25, xlab = "r", ylab = "g(r)")
#' @name fit-methods
NULL

#' @export
coef.stipple_ppm <- function(object, ...) {
  trend_record(object)$estimate$coefficients
}

#' @export
formula.stipple_ppm <- function(x, ...) {
  trend_record(x)$trend$formula
}

#' @export
terms.stipple_ppm <- function(x, ...) {
  stats::terms(trend_record(x)$trend$formula, ...)
}

#' @export
nobs.stipple_ppm <- function(object, ...) {
  record <- trend_record(object)
  # As in spatstat, the points in a border count, since the others are given them.
  if (isTRUE(record$quadrature$border > 0)) npoints(record$data$X) else record$quadrature$points_used
}

#' @export
response.stipple_ppm <- function(object) {
  X <- trend_record(object)$data$X
  if (is.ppp(X)) X else `[[<-`(X, "marks", NULL)
}

#' @export
Window.stipple_ppm <- function(X, ..., from = "points") {
  if (identical(from, "points")) region_of(response(X)) else hand_over(Window, "the covariates' window")
}

#' @export
as.owin.stipple_ppm <- function(W, ..., from = "points", fatal = TRUE) {
  Window(W, from = from)
}

#' @export
domain.stipple_ppm <- function(X, ..., from = "points") {
  Window(X, from = from)
}

#' @export
unitname.stipple_ppm <- function(x) {
  unitname(response(x))
}

#' @export
is.poisson.stipple_ppm <- function(x) {
  inherits(x, "ppm") && !is_gibbs_fit(x)
}

#' @export
is.stationary.stipple_ppm <- function(x) {
  is_stationary_record(trend_record(x))
}

is_multitype_fit <- function(fit) {
  !is.null(trend_record(fit)$data$X$marks)
}

#' @export
is.multitype.stipple_ppm <- function(X, ...) {
  is_multitype_fit(X)
}

#' @export
is.marked.stipple_ppm <- function(X, ...) {
  is_multitype_fit(X)
}

#' @rdname fit-methods
#' @export
parameters.stipple_ppm <- function(model, ...) {
  record <- trend_record(model)
  trend <- if (!is.stationary(model)) {
    record$estimate$coefficients[!seq_along(record$estimate$coefficients) %in% interaction_columns(record$interaction)]
  } else if ("marks" %in% all.vars(record$trend$formula)) {
    stats::setNames(constant_intensity(record), paste0("beta_", levels(record$data$X$marks)))
  } else {
    stats::setNames(constant_intensity(record)[[1]], if (is_gibbs_record(record)) "beta")
  }
  clustering <- if (inherits(model, "kppm")) c(as.list(model$clustpar), model$clustargs, list(mu = model$mu))
  c(list(trend = trend), record$trend$covfunargs, clustering, record$interaction$object$par, interpreted(record)$param)
}

#' @rdname fit-variance
#' @exportS3Method generics::tidy
tidy.stipple_ppm <- function(x, conf.int = FALSE, conf.level = 0.95, ...) { # nolint: object_name_linter.
  table <- coefficient_table(x, conf.level)
  tidied <- data.frame(
    term = rownames(table), estimate = table$Estimate, std.error = table$S.E., statistic = table$Zval,
    p.value = 2 * stats::pnorm(-abs(table$Zval)), conf.low = table$CI95.lo, conf.high = table$CI95.hi
  )
  if (check_flag(conf.int)) tidied else tidied[1:5]
}

#' @rdname fit-variance
#' @exportS3Method generics::glance
glance.stipple_ppm <- function(x, ...) { # nolint: object_name_linter.
  record <- record_of(x)
  df <- sum(!is.na(stats::coef(x)))
  likelihood <- record$estimate$log_likelihood %||% NA_real_
  clustering <- if (inherits(x, "dppm")) {
    c(record$settings[c("family", "method")], as.list(kernel_parameters(record$estimate$model$kernel)))
  } else if (inherits(x, "kppm")) {
    c(record$settings[c("clusters", "method")], as.list(c(x$clustpar, x$modelpar["mu"])))
  }
  list2DF(c(clustering, list(
    logLik = likelihood, AIC = if (is.na(likelihood)) NA_real_ else stats::AIC(x), df = df, nobs = stats::nobs(x),
    problems = length(fit_problems(x))
  )))
}

fit_problems <- function(fit) {
  unique(c(trend_record(fit)$estimate$problems, record_of(fit)$estimate$problems))
}
