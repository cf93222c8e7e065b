#' Working with fitted models
#'
#' These methods serve the fits of [ppm()], [kppm()] and [dppm()]. So do `print()`, `coef()`, `confint()`, `AIC()`,
#' `step()`, `drop1()`, `formula()`, `model.matrix()`, `as.fv()`, [envelope()], [envelopeRank()] and
#' [Jmodel()].
#'
#' @section Standard errors:
#' For a Poisson model the variance of the coefficients is \eqn{J^{-1}}, with
#' \eqn{J = \int Z Z^\top \lambda}. For a cluster, Cox or determinantal model it is \eqn{J^{-1} + J^{-1} E J^{-1}}, with
#' \deqn{E = \int\int Z(u) Z(v)^\top \lambda(u) \lambda(v) (g(u - v) - 1) \, du \, dv.}
#' `confint()`, `summary()`, `tidy()`, `anova()` and the errors of `predict()` all use it. \eqn{E} is a sum
#' over pairs of quadrature points, unless the clusters are smaller than their tiles. Then, and for a determinantal
#' model, it is \eqn{\int (g - 1)} times \eqn{\int Z Z^\top \lambda^2}, with any covariates of the second factor read a
#' pair's distance away.
#'
#' A fit by `"mle"` has the inverse of its information. For any other Gibbs fit it is the
#' estimate of Coeurjolly and Rubak, from sums over the data and their close pairs. A
#' logistic fit adds the variance due to its dummy points, and a variational fit uses the spread between blocks of the
#' window. With few points the estimate may not be positive, and a warning says so.
#'
#' @section Gibbs models:
#' `intensity()`, and `predict()` of the `"intensity"` or a `"count"`, use the Poisson-saddlepoint approximation, and
#' so do `pcfmodel()` and `Kmodel()`. It is within a few percent for mild interactions, and can be out by a quarter
#' for strong ones. `simulate()` runs [rmh()], and takes its `start`, `control` and `project`, and `singlerun` to space
#' the patterns along one chain. `reach()`, `fitin()`, `valid()` and `emend()` work as in spatstat.
#'
#' @section Comparing models:
#' `anova()` gives likelihood ratio tests for Poisson models and Gibbs likelihoods. For a pseudolikelihood the ratio
#' is adjusted to be chi-squared, and `AIC()` has Takeuchi's penalty. Other fits get Wald tests.
#'
#' Two models are nested if the smaller is a restriction \eqn{\theta = A \phi + b} of the larger one's coefficients.
#' That is judged from their covariates, offsets and interactions at the quadrature points, whatever their names. So
#' `~ offset(log(pop))` against `~ log(pop)` tests that the exponent is 1, `~ I(a + b)` against `~ a + b` that two
#' slopes are equal, and a factor may be tested against one with merged levels. If the models are not nested, a Wald
#' test or an adjusted ratio is an error, and a likelihood ratio or a score test comes with a warning.
#'
#' For a single fit, likelihood ratios add the terms in order. Wald tests are of type II: each term is tested given
#' all the others but those that contain it. `x` is contained in `x:y`, `I(x^2)` and `I(x * y)`, and so in the higher
#' terms of `polynom()`. If the trend has the lower terms of each of its products and powers, the table does not
#' depend on the origin, the units or the reference levels. In `~ marks - 1` the test is that the types are alike.
#'
#' `logLik()`, `AIC()`, `drop1()`, `add1()` and `step()` need a likelihood, so they refuse minimum contrast, `"tf"` and
#' `"variational"`. For `"clik2"` and `"palm"` they use the composite likelihood and count the trend's coefficients,
#' which is too light a penalty for choosing covariates. `step()`, `drop1()` and `add1()` keep the covariates of the
#' first model, and keep out the points that it left out. With `test = "Chisq"` they give the tests of `anova()`, or
#' the likelihood ratio of a log-Gaussian `"mle"`. A test that would depend on the origin, as of `x` beside `I(x^2)`,
#' is `NA` unless the `scope` of `drop1()` names the term, or that of `add1()` is given as text. `step()` may still
#' drop `x` and keep `I(x^2)`, as in spatstat. `poly()` keeps a polynomial together.
#'
#' @section Simulation and counts:
#' Images and masks keep their own pixels, so a trend of these is simulated and integrated exactly. Coordinates,
#' functions and polygons are read on 64 cells along each axis of a box. In the plane there are 160, or up to 1,024 if
#' a narrow feature would pass between them, and a cell is split wherever the trend jumps, until about 0.2% of its
#' integral is in doubt, or more for a very long edge. A warning says when about 2% may be misplaced. A log-Gaussian
#' field has pixels of a sixth of its scale or less, up to 1,024 along each axis, and the trend varies within them.
#' There are no points where a covariate is `NA`, so envelopes leave that part of the data out too, with a warning.
#'
#' Rasters that would cut the window into more than ten million patches, or a tenth of `stipple.size.limit`, are read on
#' an even grid of that size, with a warning.
#'
#' @section New places and covariates:
#' A new covariate must be of the fitted kind. Labels are matched by name, in any order, and labels that are numbers
#' may stand for numbers. Anything else is an error. Where a covariate is `NA`, or has a level that was not fitted, the
#' prediction is `NA` and no point is simulated, and a warning of class `stipple_gaps` gives the share and the cause.
#' Images keep the projection of the data, and [asRaster()] takes them to terra.
#'
#' @param object,model,x A fit from [ppm()], [kppm()] or [dppm()].
#' @param X For `intensity()`, a fit. For `predict()`, the pattern on which a `"cif"` is conditional, by default the
#'   data.
#' @param correction A string: the edge correction of a `"cif"`, by default that of the fit.
#' @param ... For `update()`: a formula, a pattern, and named arguments of the fitting function. With none of
#'   these, the original call is run again. For `anova()`: further fits. For `plot()`: graphical parameters.
#'   Elsewhere, other arguments hand the call over to spatstat: see [stipple-package].
#' @param window,w The window in which to predict or simulate, by default that of the data. For
#'   `type = "count"` it may be a tessellation.
#' @param ngrid,dimyx,eps One or two numbers: the pixels along `y` and `x`, or their size.
#' @param locations Where to predict: a pattern, points from sf or terra, a list with `x`, `y` and any `marks`, or a
#'   mask. An image or a raster stands for its pixels that have a value and are in any `window`.
#' @param covariates,newdata A named list, a raster with named layers, or a data frame, that replaces some of the
#'   covariates. `data` is a third name for it.
#' @param type A string. For `predict()`, the `"trend"`, the conditional intensity `"cif"`, the `"intensity"`, or the
#'   mean `"count"` in the window. The first three differ only for a Gibbs model. For `residuals()`, `"raw"`,
#'   `"inverse"`, `"pearson"` or `"score"`, or else a test function as for [ppm()].
#' @param se Logical: whether to give, or to plot, standard errors too.
#' @param interval A string: `"confidence"` gives the estimate plus and minus a multiple of its standard
#'   error. `"prediction"` hands the call over.
#' @param level,conf.level A number between 0 and 1: the coverage of intervals.
#' @param new.coef A numeric vector that replaces the coefficients.
#' @param dropcoef Logical: whether `new.coef` may have further names, which are passed over.
#' @param quad A quadrature scheme, its dummy points, or a list of arguments for [spatstat.geom::quadscheme()]. The
#'   residuals then use the coefficients of a fit on that scheme.
#' @param dataonly Logical: whether to give values at the data only, and not at the dummy points too.
#' @param leaveoneout Logical: whether the value at each data point is approximately that of a fit without it.
#'   It implies `dataonly`, and for a Gibbs model hands the call over.
#' @param drop Logical. For `simulate()`, whether a single pattern is returned by itself. Otherwise, whether to
#'   leave out the points that took no part in the fit.
#' @param what For `vcov()`, a string: `"vcov"`, `"corr"`, or the inverse `"fisher"`. For `plot()`, any of
#'   `"intensity"`, `"statistic"` and `"cluster"`, by default those that apply.
#' @param fast,rmax,eps.rmax Whether \eqn{E} leaves out pairs further apart than `rmax`. That is by default
#'   where \eqn{g - 1} falls to the share `eps.rmax` of its peak. As in spatstat, `fast` is the default above
#'   4,096 quadrature points, and makes the variance somewhat too small.
#' @param fine Logical: whether a pseudolikelihood's variance takes its integrals over the dummy points, and not as
#'   sums over the data.
#' @param hardcore Logical: whether the variance allows for the pairs that a hard or steep core forbids. spatstat
#'   does not.
#' @param adjust,warn Logical: whether pseudolikelihood ratios are adjusted. `warn` matters only in a hand-over.
#' @param approx A string. `"DPP"` hands the call over.
#' @param subset As for [ppm()].
#' @param evaluate Logical: whether to fit the new model, or return a call that will.
#' @param test A string: `"Chisq"` adds p-values, `"Wald"` uses that test, and `"Rao"` the score test. That hands the
#'   call over unless the models are Poisson and fitted by `"mpl"`.
#' @param nsim A whole number: how many patterns to draw.
#' @param seed A number for [set.seed()]. The state of the generator is restored afterwards.
#' @param n.cond,w.cond A number of points that each pattern must have, or one for each type, and in which
#'   part of the window.
#' @param conf.int Logical: whether to add confidence intervals.
#' @param trend,cif,superimpose Logical: whether to plot the trend, the conditional intensity of a Gibbs model, and
#'   the data on top.
#' @param how A string: `"image"`, `"contour"` or `"persp"`.
#' @param pause Logical: whether to wait between plots.
#' @param plot.it Logical: whether to draw, or only to return the images.
#' @return What spatstat's method returns. `predict()` gives an image, one for each type, or a vector.
#'   `residuals()` gives a measure of class `"msr"`. `Kmodel()` and `pcfmodel()` give functions of distance.
#'   `tidy()` gives a data frame with a row for each coefficient, and `glance()` one with a single row.
#' @references
#' Waagepetersen, R. (2007). An estimating function approach to inference for inhomogeneous Neyman-Scott
#' processes. *Biometrics* 63, 252-258.
#'
#' Coeurjolly, J.-F. and Rubak, E. (2013). Fast covariance estimation for innovations computed from a spatial Gibbs
#' point process. *Scandinavian Journal of Statistics* 40, 669-684.
#'
#' Baddeley, A. and Nair, G. (2012). Fast approximation of the intensity of Gibbs point processes. *Electronic Journal
#' of Statistics* 6, 1155-1169.
#'
#' Baddeley, A., Turner, R., \enc{Møller}{Moller}, J. and Hazelton, M. (2005). Residual analysis for spatial
#' point processes. *Journal of the Royal Statistical Society B* 67, 617-666.
#' @examples
#' fit <- kppm(bei ~ elev + grad, "Thomas", data = bei.extra)
#' summary(fit)
#' anova(fit)
#' plot(simulate(fit, 2))
#' predict(fit$po, type = "count", window = square(100), se = TRUE)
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

#' @rdname fit-methods
#' @exportS3Method generics::tidy
tidy.stipple_ppm <- function(x, conf.int = FALSE, conf.level = 0.95, ...) { # nolint: object_name_linter.
  table <- coefficient_table(x, conf.level)
  tidied <- data.frame(
    term = rownames(table), estimate = table$Estimate, std.error = table$S.E., statistic = table$Zval,
    p.value = 2 * stats::pnorm(-abs(table$Zval)), conf.low = table$CI95.lo, conf.high = table$CI95.hi
  )
  if (check_flag(conf.int)) tidied else tidied[1:5]
}

#' @rdname fit-methods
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
