# The curves that a global test works on.
#
# A set has the data's `summary`, a matrix of simulated `curves`, whether the model is `csr`, the test's
# `alternative` and `ginterval`, and a function `record(table, band)` that completes an envelope.

# The arguments after `...` are those of `envelope()`. The leading dots keep the others from being matched
# by the arguments of a summary function.
simulated_curve_sets <- function(.Y, .funs, .nsim, .origin, .caller, ..., funargs = list(), funYargs = funargs, # nolint
                                 simulate = NULL, fix.n = FALSE, fix.marks = FALSE, verbose = TRUE, clipdata = TRUE,
                                 transform = NULL, ginterval = NULL, use.theory = NULL, theoryfun = NULL,
                                 alternative = NULL, savefuns = FALSE, savepatterns = FALSE, Yname = NULL,
                                 maxnerr = .nsim, rejectNA = NULL, silent = FALSE, envir.simul = .caller) {
  band_arguments <- c("nrank", "global", "scale", "clamp", "nsim2", "VARIANCE", "nSD", "do.pwrong")
  refuse_given(...names(), c(band_arguments, spatstat_envelope_arguments), "has no meaning for a rank envelope")
  settings <- list(alternative = check_alternative(alternative), ginterval = check_interval(ginterval))
  run <- settle_run(maxnerr, rejectNA, silent, verbose, savefuns, savepatterns)
  is_fit <- is_model(.Y) || is_posterior(.Y)
  simulate <- simulate %||% if (is_fit) .Y
  pattern <- check_any_pattern(if (is_fit) response(.Y) else .Y, "Y")
  for_chain <- is_for_chain(list(...), simulate)
  source <- settle_source(pattern, simulate, fix.n, fix.marks, envir.simul, list(...)[for_chain])
  data <- if (check_flag(clipdata)) clip_to_source(pattern, source) else pattern
  summarise <- function(fun) {
    fun <- find_summary_function(fun, .caller, data)
    summary <- summarise_data(data, fun, list(...)[!for_chain], funargs, funYargs)
    summary <- with_transform(with_reference(summary, source$csr, use.theory, theoryfun), transform, .caller)
    replace(summary, "interval", list(settings$ginterval))
  }
  summaries <- saying_once(lapply(.funs, summarise), has_scarce = FALSE)
  simulated <- comparable_curves(source, summaries, .nsim, run)
  origin <- replace(.origin, "Yname", check_string(Yname %||% .origin$Yname, "Yname"))
  Map(function(summary, curves) {
    warn_of_missed_theory(summary, curves)
    record <- function(table, band) {
      with_envelope_record(
        table, origin, band, simulated$source, summary, replace(simulated, "curves", list(curves)), run, pattern
      )
    }
    c(settings, list(summary = summary, curves = curves, csr = source$csr, record = record))
  }, summaries, simulated$curves)
}

# The simulated curves of an envelope, at its own distances.
saved_curves <- function(E, name) {
  saved <- attr(E, "simfuns") %||% abort_argument(name, "is an envelope without curves. Make it with `savefuns = TRUE`")
  argument <- fvnames(E, ".x")
  columns <- unclass(saved)
  curves <- matrix(unlist(columns[names(columns) != argument], use.names = FALSE), nrow(saved))
  curves[match(E[[argument]], columns[[argument]]), , drop = FALSE]
}

saved_curve_set <- function(E, ..., alternative = attr(E, "einfo")$alternative, ginterval = NULL) {
  refuse_dots(list(...), "cannot be given with an envelope, whose curves are already made")
  settings <- list(alternative = check_alternative(alternative), ginterval = check_interval(ginterval))
  rows <- telling_rows(E[[fvnames(E, ".x")]], settings$ginterval)
  if (length(rows) == 0) {
    abort_argument("ginterval", "holds none of the distances")
  }
  curves <- without_blank_curves(saved_curves(E, "Y"), rows, "Y")
  info <- attr(E, "einfo")
  summary <- list(table = E, argument = fvnames(E, ".x"), value = "obs", use_theory = "theo" %in% names(E))
  record <- function(table, band) {
    structure(table, einfo = replace(info, names(band), band), simfuns = attr(E, "simfuns"))
  }
  c(settings, list(summary = summary, curves = curves, csr = isTRUE(info$csr), record = record))
}

# A curve is blank if it has no value in the `rows`.
without_blank_curves <- function(curves, rows, name) {
  is_blank <- colSums(is.finite(curves[rows, , drop = FALSE])) == 0
  if (all(is_blank)) {
    abort_argument(name, "gives no simulated curve with a finite value")
  }
  if (any(is_blank)) {
    warn_argument(name, "gives ", sum(is_blank), " simulated curve(s) with no finite value, which are left out")
  }
  curves[, !is_blank, drop = FALSE]
}
