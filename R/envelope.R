#' Simulation envelopes of a summary function
#'
#' Compares a summary function of a pattern with those of simulated patterns, by default from complete spatial
#' randomness.
#'
#' A pointwise envelope runs from the \eqn{k}th lowest to the \eqn{k}th highest of the \eqn{m} simulated values at each
#' distance, where \eqn{k} is `nrank` and \eqn{m} is `nsim`. At a distance chosen in advance, the data fall outside it
#' with probability \eqn{2k / (m + 1)} under the null model. They leave it somewhere far more often.
#'
#' For the function \eqn{H}, a global envelope is \eqn{H_0(r) \pm D_{(k)}}, where \eqn{D_{(k)}} is the \eqn{k}th largest
#' of the simulations' deviations \eqn{D = \max_r |H(r) - H_0(r)|}. The data leave it at some distance with probability
#' \eqn{k / (m + 1)}. \eqn{H_0} is the theoretical curve, or else the mean of `nsim2` further simulations.
#'
#' `envelope()` is generic. For a model fitted by [ppm()], [kppm()] or [dppm()], it compares the data with simulations
#' of the fit. For anything else but a point pattern in the plane or in a box, it calls [spatstat.explore::envelope()].
#'
#' @section Missing values:
#' A simulation may have no curve, as when it has fewer than two points of a rare type. If the model is complete spatial
#' randomness or a Poisson fit, and the data have under ten points in all or of some type, the simulations are then made
#' again with the data's counts, as with `fix.n = TRUE, fix.marks = TRUE`. A warning says so.
#'
#' Otherwise such a simulation is replaced, with a warning. The data do have a curve, so the level holds among the
#' patterns that have one. If a list of patterns runs out, or about 95% of the simulations have no curve, the envelope
#' is made of those that do, and records their number as its `nsim`.
#'
#' A curve may also have gaps, as the border correction does at long distances. A pointwise envelope fills them from
#' further simulations, which are not saved, so that it has `nsim` values at each distance. It does so where the data
#' and at least half of the simulations have a value, if those are a tenth or more of the plotted distances. Elsewhere
#' its rank is lowered until its level is no higher than stated, and it is `NA` if no rank will do. A global or variance
#' envelope uses the values that each curve has.
#'
#' @section The reference curve:
#' A warning says if the theoretical curve is more than two standard deviations from the mean of the simulations at a
#' third of the distances or more. That comes from a biased estimator, or from a theory that depends on the pattern, as
#' that of [Ginhom()] does. There is no check if you give `use.theory` or `theoryfun`.
#'
#' @section Speed:
#' If `fun` is one of stipple's own functions, and the model is complete spatial randomness or one of its fits without
#' types, the whole loop runs in the engine, in parallel, and no pattern is kept. For other models, R makes the patterns
#' and the engine evaluates them in parallel. Any other `fun` is called from R once per pattern, and so is one of ours
#' if its settings must be worked out in R for each, as for a fitted model as `lambda`. All routes give the same result
#' from the same seed, with or without workers, even if `fun` draws random numbers.
#'
#' @param Y A point pattern, of class `"ppp"`, `"pp3"` or `"ppx"`, or a fitted model.
#' @param fun A function, or its name: by default [Kest()], or [K3est()] for a `"pp3"`. It takes a pattern and an
#'   argument `r` or `...`, and returns a function table of class `"fv"`. Its preferred column is used. It gets
#'   `correction = "best"` and `zerocor = "best"` if it takes these and they are not given.
#' @param nsim A whole number: how many simulations make the envelope.
#' @param nrank A whole number below `nsim / 2`: the rank \eqn{k} of the envelope.
#' @param ... Arguments for `fun`. The names `weights`, `saveresultof`, `maxerr.action` and `internal` hand the call
#'   over to spatstat: see [stipple-package]. For a Gibbs fit, `start`, `control` and `nrep` go to [rmh()].
#' @param funargs,funYargs Lists of further arguments for `fun`, for the simulations and for the data.
#' @param simulate Where the patterns come from: an expression, a function of `Y`, a list of patterns, an envelope with
#'   saved patterns, or a model. By default they are Poisson with the mean intensity of `Y`, and with marks drawn from
#'   those of `Y`.
#' @param fix.n Logical: whether every default simulation has as many points as `Y`.
#' @param fix.marks Logical: whether it also has exactly the marks of `Y`.
#' @param verbose Logical: whether long work shows a progress bar.
#' @param clipdata Logical: whether to clip `Y` to the window of the simulated patterns.
#' @param transform An expression to apply to the function, in which `.` stands for its values, such as
#'   `expression(. - r)`.
#' @param global Logical: whether the envelope is global or pointwise.
#' @param ginterval Two numbers: the distances that a global envelope covers.
#' @param use.theory Logical: whether the theoretical curve is the reference, and not the mean of simulations. By
#'   default it is so for complete spatial randomness.
#' @param theoryfun A function of distance that replaces the theoretical curve.
#' @param alternative A string: `"two.sided"`, or `"less"` or `"greater"` for a one-sided envelope.
#' @param scale A function of distance by which global deviations are divided.
#' @param clamp Logical: whether a one-sided global deviation in the other direction counts as zero.
#' @param savefuns,savepatterns Logical: whether to keep the simulated curves, or the patterns, as the attributes
#'   `simfuns` and `simpatterns`.
#' @param nsim2 A whole number: how many further simulations estimate a global envelope's mean.
#' @param VARIANCE Logical: whether the envelope is the simulations' mean plus and minus `nSD` standard deviations.
#' @param nSD A positive number: the half-width of that envelope, in standard deviations.
#' @param Yname A string: the name of the data in printed output.
#' @param maxnerr A number: how many patterns on which `fun` fails may be replaced by new ones. A warning counts them.
#' @param rejectNA `NULL` or logical: what to do with a curve that has no finite value. For `NULL`, see the section on
#'   missing values. With `TRUE` it is a failure, which counts towards `maxnerr`. With `FALSE` it is kept and no gap is
#'   filled, as in spatstat.
#' @param silent Logical: whether to leave out the warnings that patterns were replaced or counts were fixed.
#' @param do.pwrong Logical: whether to estimate how often a simulated curve leaves the pointwise envelope at some
#'   distance, as the attribute `pwrong`.
#' @param envir.simul The environment in which to evaluate the expression `simulate`.
#' @return A function table of class `"envelope"`, with the observed curve `obs`, the reference `theo` or `mmean`, and
#'   the limits `lo` and `hi`. spatstat's `plot()`, `summary()`, `pool()` and `dclf.test()` accept it.
#' @references
#' Ripley, B. D. (1981). *Spatial Statistics*. Wiley.
#'
#' Baddeley, A., Diggle, P. J., Hardegen, A., Lawrence, T., Milne, R. K. and Nair, G. (2014). On tests of spatial
#' pattern based on simulation envelopes. *Ecological Monographs* 84, 477-489.
#' @seealso [envelopeRank()] for a global test that needs no scale
#' @examples
#' plot(envelope(bei, Lest, nsim = 199, correction = "isotropic"))
#'
#' E <- envelope(swedishpines, Lest, nsim = 999, nrank = 50, global = TRUE, savefuns = TRUE)
#' plot(E, . - r ~ r)
#' dclf.test(E)
#' @export
envelope <- function(Y, fun, ...) {
  UseMethod("envelope", dispatch_on(Y, "envelope"))
}

#' @rdname envelope
#' @aliases envelope.ppp
#' @method envelope ppp
#' @rawNamespace S3method(envelope, ppp, envelope_ppp)
#' @rawNamespace S3method(envelope, pp3, envelope_ppp)
#' @rawNamespace S3method(envelope, ppx, envelope_ppp)
#' @rawNamespace S3method(envelope, stipple_ppm, envelope_ppp)
#' @rawNamespace S3method(envelope, stipple_kppm, envelope_ppp)
#' @rawNamespace S3method(envelope, stipple_dppm, envelope_ppp)
#' @rawNamespace S3method(envelope, stipple_posterior, envelope_ppp)
#' @rawNamespace S3method(spatstat.explore::envelope, stipple_dppm, envelope_ppp)
#' @rawNamespace S3method(spatstat.explore::envelope, stipple_ppm, envelope_ppp)
#' @rawNamespace S3method(spatstat.explore::envelope, stipple_kppm, envelope_ppp)
envelope_ppp <- function(Y, fun = NULL, nsim = 99, nrank = 1, ..., funargs = list(),
                         funYargs = funargs, simulate = NULL, fix.n = FALSE, fix.marks = FALSE,
                         verbose = TRUE, clipdata = TRUE, transform = NULL, global = FALSE,
                         ginterval = NULL, use.theory = NULL, theoryfun = NULL,
                         alternative = c("two.sided", "less", "greater"), scale = NULL,
                         clamp = FALSE, savefuns = FALSE, savepatterns = FALSE, nsim2 = nsim,
                         VARIANCE = FALSE, nSD = 2, Yname = NULL, maxnerr = nsim, rejectNA = NULL,
                         silent = FALSE, do.pwrong = FALSE, envir.simul = NULL) {
  caller <- parent.frame()
  origin <- list(call = short_text(sys.call()), Yname = Yname %||% short_text(substitute(Y)))
  envir.simul <- envir.simul %||% caller
  Y <- pattern_from(Y, "Y")
  reason <- unknown_argument(list(...)[...names() %in% spatstat_envelope_arguments]) %||% missing_pattern(Y)
  if (is_own_fit(Y) && !is.null(reason)) {
    return(hand_over(spatstat.explore::envelope, reason, list(Yname = origin$Yname, envir.simul = envir.simul)))
  }
  if (is_own_fit(Y) || is_posterior(Y)) {
    simulate <- simulate %||% Y
    Y <- response(Y)
  }
  if (!is.null(reason)) {
    original <- if (is_box_pattern(Y)) spatstat.explore::envelope.pp3 else spatstat.explore::envelope.ppp
    return(hand_over(original, reason, list(Yname = origin$Yname, envir.simul = envir.simul)))
  }
  band <- settle_band(nsim, nrank, nsim2, global, ginterval, alternative, scale, clamp, VARIANCE, nSD, do.pwrong)
  run <- settle_run(maxnerr, rejectNA, silent, verbose, savefuns, savepatterns)
  for_chain <- is_for_chain(list(...), simulate)
  source <- settle_source(check_any_pattern(Y, "Y"), simulate, fix.n, fix.marks, envir.simul, list(...)[for_chain])
  data <- if (check_flag(clipdata)) clip_to_source(Y, source) else Y
  summary <- summarise_data(data, find_summary_function(fun, caller, Y), list(...)[!for_chain], funargs, funYargs)
  summary <- with_transform(with_reference(summary, source$csr, use.theory, theoryfun), transform, caller)
  band <- fit_band_to_summary(band, summary)
  summary$interval <- if (band$global) band$ginterval
  simulated <- comparable_curves(source, list(summary), band$Nsim, run)
  source <- simulated$source
  simulated$curves <- simulated$curves[[1]]
  band <- with_curve_count(band, ncol(simulated$curves))
  warn_of_missed_theory(summary, simulated$curves)
  is_pointwise <- !band$global && !band$VARIANCE
  values <- if (is_pointwise) with_gaps_filled(simulated, source, summary, run) else simulated$curves
  result <- envelope_table(summary, band_limits(band, summary, values), source$csr)
  with_envelope_record(result, origin, band, source, summary, simulated, run, Y)
}

spatstat_envelope_arguments <- c(
  "weights", "saveresultof", "maxerr.action", "internal", "theory.adjective", "expected.arg",
  "foreignclass", "collectrubbish"
)

short_text <- function(expression) {
  text <- deparse(expression, width.cutoff = 60, nlines = 2)
  if (length(text) > 1) paste(text[1], "...") else text
}
