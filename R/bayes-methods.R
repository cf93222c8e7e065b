#' Working with Bayesian fits
#'
#' These methods serve the results of [ppmBayes()] and [kppmBayes()]. So do `print()`, `vcov()` and
#' `posterior::as_draws()`. [envelope()] and [envelopeRank()] take them too, and give posterior predictive envelopes.
#'
#' `summary()` gives each parameter's posterior mean, standard deviation, median and central interval, and two
#' diagnostics of the chains (Vehtari and others 2021). `rhat` is the rank-normalised split R-hat, which compares the
#' spread between the chains with that within them, and is near 1 if they agree. `ess` is the bulk effective sample
#' size: the number of independent draws that would locate the centre of the posterior as precisely. A fit warns, with
#' the class `stipple_bad_fit`, if `rhat` is above about 1.05 or `ess` is under 100.
#'
#' `simulate()` draws from the posterior predictive distribution. Each pattern has its own draw of the parameters, and
#' new cluster centres or a new field. A test with such patterns is conservative, since the data have been used twice.
#'
#' `update()` is R's own: it edits the call and runs it again, so it finds the pattern and the covariates in the
#' workspace, as they are now.
#'
#' @param object,x A result of [ppmBayes()] or [kppmBayes()].
#' @param parm Names or numbers of parameters, by default all.
#' @param level A number between 0 and 1: the probability of the central intervals.
#' @param type A string: what to predict. For a cluster or Cox model, `"intensity"` is the random intensity that gave
#'   the data, and `"trend"` is its expectation over the centres or the field. For a Gibbs model both are as in
#'   [fit-predict]. `"centres"` is the posterior mean number of cluster centres per unit area, over the window's frame.
#' @param what A string: whether to give the posterior `"mean"`, `"sd"` or `"quantile"` of that at each location. They
#'   come from up to 400 draws, or 1,000 for a trend. The quantiles of a log-Gaussian intensity come from the mean,
#'   variance and skewness of its logarithm, by the Cornish-Fisher expansion.
#' @param probs Numbers between 0 and 1: the probabilities of the quantiles.
#' @param locations Where to predict: a pattern, or a list with `x`, `y` and any `marks`. A mask, an image or a raster
#'   gives an image on its pixels. The default is an image of the window.
#' @param dimyx One or two whole numbers: the rows and columns of that image. A log-Gaussian intensity has by default
#'   the pixels of its field, or of a finer covariate.
#' @param covariates,newdata A named list that replaces some of the covariates, as in [fit-predict]. The latent field
#'   or centres stay those of the data.
#' @param nsim A whole number: how many patterns to draw.
#' @param seed A number for [set.seed()]. The state of the generator is restored afterwards.
#' @param drop Logical: whether a single pattern is returned by itself.
#' @param ... For `simulate()`, the arguments of [fit-simulate], such as `window`. For `plot()`, graphical parameters.
#' @return `coef()` gives the posterior means, `confint()` the central intervals, `summary()` a data frame, and
#'   `as.matrix()` a row for each draw, chain after chain. `predict()` gives an image or a vector, or a list or matrix
#'   of these for several types or quantiles. `plot()` draws the trace and the density of each parameter.
#' @references
#' Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and \enc{Bürkner}{Burkner}, P.-C. (2021). Rank-normalization,
#' folding, and localization: an improved R-hat for assessing convergence of MCMC. *Bayesian Analysis* 16, 667-718.
#' @encoding UTF-8
#' @examples
#' fit <- kppmBayes(redwood ~ 1, "Thomas", chains = 2, ndraws = 600)
#' summary(fit)
#' plot(fit)
#' plot(predict(fit, what = "quantile", probs = c(0.1, 0.9)))
#' plot(envelopeRank(fit, nsim = 99))
#' @name posterior-methods
NULL

#' @rdname posterior-methods
#' @export
as.matrix.stipple_posterior <- function(x, ...) {
  check_fit_format(x$format)
  matrix(x$draws, ncol = dim(x$draws)[3], dimnames = list(NULL, dimnames(x$draws)$variable))
}

#' @exportS3Method posterior::as_draws
as_draws.stipple_posterior <- function(x, ...) { # nolint: object_name_linter.
  posterior::as_draws_array(x$draws)
}

#' @rdname posterior-methods
#' @export
coef.stipple_posterior <- function(object, ...) {
  colMeans(as.matrix(object))
}

#' @export
vcov.stipple_posterior <- function(object, ...) {
  stats::cov(as.matrix(object))
}

#' @rdname posterior-methods
#' @export
confint.stipple_posterior <- function(object, parm = NULL, level = 0.95, ...) {
  tails <- (1 + c(-1, 1) * check_confidence(level)) / 2
  draws <- chosen_draws(object, parm)
  intervals <- row_quantiles(t(draws), tails)
  dimnames(intervals) <- list(colnames(draws), paste(format(100 * tails, trim = TRUE, digits = 3), "%"))
  intervals
}

chosen_draws <- function(fit, parm) {
  draws <- as.matrix(fit)
  draws[, check_parm(parm, colnames(draws)), drop = FALSE]
}

#' @rdname posterior-methods
#' @export
summary.stipple_posterior <- function(object, level = 0.95, parm = NULL, ...) {
  draws <- chosen_draws(object, parm)
  intervals <- stats::confint(object, parm, level)
  table <- data.frame(
    mean = colMeans(draws), sd = apply(draws, 2, stats::sd), lower = intervals[, 1],
    median = apply(draws, 2, stats::median), upper = intervals[, 2], mixing_of(by_chain(draws, ncol(object$draws)))
  )
  structure(table, class = c("summary.stipple_posterior", "data.frame"), level = level, problems = object$problems)
}

#' @export
print.summary.stipple_posterior <- function(x, ...) {
  shown <- as.data.frame(x)
  rounded <- intersect(c("rhat", "ess"), names(x))
  shown[rounded] <- Map(round, shown[rounded], c(rhat = 3, ess = 0)[rounded])
  print(shown, digits = 4)
  if (!is.null(attr(x, "level"))) {
    say("`lower` and `upper` hold ", 100 * attr(x, "level"), "%. `ess` is the effective sample size.")
  }
  print_problems(attr(x, "problems"))
  invisible(x)
}

#' @export
print.stipple_posterior <- function(x, ...) {
  record <- trend_record(x$fit)
  shape <- record_of(x$fit)$estimate$model$weight_shape
  title <- if (is.null(shape)) model_title(x$fit) else paste0("shot-noise ", model_title(x$fit), ", alpha = ", -shape)
  say("Posterior of a ", if (is.stationary(x$fit)) "stationary " else "nonstationary ", title)
  say(describe_data(record), ", by ", x$method)
  if (is.null(x$thinning)) {
    say(nrow(x$draws) * ncol(x$draws), " independent draws")
  } else {
    say(ncol(x$draws), " chain(s) of ", nrow(x$draws), " draws, thinned by ", toString(unique(sort(x$thinning))))
  }
  cat("\nPriors:\n")
  writeLines(strwrap(paste0(names(x$priors), ": ", x$priors), indent = 2, exdent = 4))
  cat("\n")
  print(summary(x))
  invisible(x)
}

#' @rdname posterior-methods
#' @export
plot.stipple_posterior <- function(x, parm = NULL, ...) {
  draws <- chosen_draws(x, parm)
  previous <- graphics::par(mfrow = c(min(ncol(draws), 4), 2), mar = c(2.5, 4, 1.5, 1))
  on.exit(graphics::par(previous))
  local_pause(interactive(), 2 * ncol(draws))
  usual <- list(type = "l", lty = 1, col = grDevices::hcl.colors(max(ncol(x$draws), 2), "Dark 3"), xlab = "")
  settings <- list(...)
  lines <- function(x, y, ...) do.call(graphics::matplot, c(list(x, y), merge_arguments(settings, list(...), usual)))
  for (label in colnames(draws)) {
    chains <- matrix(draws[, label], nrow(x$draws))
    lines(seq_len(nrow(chains)), chains, ylab = label)
    curves <- apply(chains, 2, stats::density, stats::bw.nrd0(chains), from = min(chains), to = max(chains))
    lines(curves[[1]]$x, part_field(curves, "y", curves[[1]]$y), ylab = "density", main = label)
  }
  invisible(x)
}

#' @export
response.stipple_posterior <- function(object) {
  response(object$fit)
}

#' @export
nobs.stipple_posterior <- function(object, ...) {
  stats::nobs(object$fit)
}

#' @export
formula.stipple_posterior <- function(x, ...) {
  record <- trend_record(x$fit)
  stats::as.formula(two_sided_formula(record), environment(record$trend$formula))
}

#' @rawNamespace S3method(logLik, stipple_posterior, refuse_posterior)
#' @rawNamespace S3method(anova, stipple_posterior, refuse_posterior)
#' @rawNamespace S3method(fitted, stipple_posterior, refuse_posterior)
#' @rawNamespace S3method(residuals, stipple_posterior, refuse_posterior)
refuse_posterior <- function(object, ...) {
  abort_argument(
    "object", "is a posterior, which has no single fit. Use `predict()` for its intensity, `confint()` for its terms ",
    "and `envelopeRank()` to check it"
  )
}

# The model at the draw of this `number`, with any `extra` fields in the record of its trend.
fit_at_draw <- function(posterior, number, extra = NULL) {
  with_fields <- function(fit, ...) `class<-`(replace(unclass(fit), ...names(), list(...)), class(fit))
  fit <- posterior$fit
  record <- with_coefficients(trend_record(fit), posterior$coefficients[number, ])
  trend <- with_fields(trend_fit(fit), stipple = c(record, extra))
  if (!is_two_step(fit)) {
    return(trend)
  }
  record <- record_of(fit)
  # The first two variables are kappa or the variance, and the scale.
  parameters <- posterior$draws[number + c(0, 1) * nrow(posterior$coefficients)]
  record$estimate$model <- with_model_parameters(record$estimate$model, parameters)
  with_fields(fit, stipple = record, po = trend)
}

#' @rdname posterior-methods
#' @export
#' @rawNamespace S3method(stats::simulate, stipple_posterior)
# nolint start: object_name_linter.
simulate.stipple_posterior <- function(object, nsim = 1, seed = NULL, ..., drop = FALSE) {
  local_seed(seed)
  total <- nrow(as.matrix(object))
  numbers <- sample.int(total, check_nsim(nsim), replace = nsim > total)
  check_size(nsim * npoints(response(object)), "nsim", "points")
  report <- local_progress("Simulating")
  shared <- with_shared_patches(list())
  draw <- function(k) {
    report(k / nsim)
    stats::simulate(fit_at_draw(object, numbers[k], shared), ..., drop = TRUE)
  }
  simulation_result(saying_once(lapply(seq_len(nsim), draw), has_scarce = FALSE), check_flag(drop))
}
# nolint end
