# What cluster, Cox and determinantal fits share: their settings, and the first step, which fits the trend.

pair_fit_arguments <- c(
  "method", "statistic", "statargs", "q", "p", "rmin", "rmax", "weightfun", "dimyx", "startpar", "control"
)

check_pair_method <- function(method) {
  ours <- c("mincon", "clik2", "palm", "mle")
  check_choice(if (!identical(method, ours)) method, c(ours, "waag", "adapcl"), "method")
}

foreign_pair_fit <- function(arguments, method, known) {
  usual <- list(
    penalised = FALSE, improve.type = "none", stabilize = TRUE, algorithm = "Nelder-Mead", trajectory = FALSE,
    use.gam = FALSE, verbose = FALSE, ppm.improve.type = "none"
  )
  first_reason("this method for cluster models" = method %in% c("waag", "adapcl")) %||%
    unusual_argument(arguments, usual, c(trend_arguments, known)) %||%
    unusual_argument(as.list(arguments[["control"]]), list(trace = 0), c("maxit", "reltol"))
}

settle_pair_fit <- function(given) {
  control <- check_list(given[["control"]], "control")
  list(
    method = check_pair_method(given[["method"]]),
    statistic = check_choice(given[["statistic"]], c("K", "pcf"), "statistic"),
    statargs = check_list(given[["statargs"]], "statargs"), contrast = given[names(given) %in% c("q", "p", "rmin")],
    rmax = if (!is.null(given[["rmax"]])) check_length(given[["rmax"]], "rmax"), weightfun = given[["weightfun"]],
    pixels = given[names(given) == "dimyx"],
    tolerance = check_positive(control[["reltol"]] %||% 1e-11, "control$reltol"),
    evaluations = check_count(control[["maxit"]] %||% 2000, "control$maxit", 1)
  )
}

# The Poisson fit of the trend. `name` is the argument that has the pattern.
first_step <- function(spec, name, kind) {
  if (!is.null(spec$X$marks)) {
    abort_argument(name, "has marks, and ", kind, " models are for unmarked patterns. Use `unmark()` or `split()`")
  }
  if (npoints(spec$X) < 2) {
    abort_argument(name, "has ", npoints(spec$X), " point(s), and a ", kind, " model cannot be fitted without pairs")
  }
  new_ppm(fit_poisson(spec), as.call(list(quote(ppm), as_two_sided(spec))))
}

first_step_intensity <- function(po) {
  if (is.stationary(po)) {
    return(intensity(po))
  }
  suppressWarnings(stats::predict(po, locations = covariate_grid(record_of(po))), classes = "stipple_gaps")
}

two_sided_formula <- function(record) {
  as_two_sided(spec_of(record))
}

as_two_sided <- function(spec) {
  call("~", as.name(spec$name), spec$trend[[2]])
}

# A full likelihood has `estimates` of the other parameters, which follow the trend's.
#' @export
coef.stipple_kppm <- function(object, ...) {
  c(trend_record(object)$estimate$coefficients, record_of(object)$estimate$parameters)
}

#' @export
confint.stipple_kppm <- function(object, parm, level = 0.95, ...) {
  if (is.null(record_of(object)$estimate$parameters)) {
    return(stats::confint.default(object, parm, level))
  }
  intervals <- stats::confint.default(object, level = check_confidence(level))
  intervals[] <- as.matrix(coefficient_table(object, level)[c("CI95.lo", "CI95.hi")])
  intervals[check_parm(if (!missing(parm)) parm, rownames(intervals)), , drop = FALSE]
}

check_term_names <- function(terms, parameters, name) {
  clashes <- intersect(terms, parameters)
  if (length(clashes) > 0) {
    abort_argument(name, "has the term `", clashes[1], "`, which is the name of a parameter of the model. Rename it")
  }
}

# `parm` has names or numbers, or is `NULL` for all the `labels`.
check_parm <- function(parm, labels) {
  known <- if (is.character(parm)) labels else c(seq_along(labels), -seq_along(labels))
  if (!all(parm %in% known)) {
    refuse_value(parm, "parm", paste("among", quote_words(labels)))
  }
  parm %||% seq_along(labels)
}
