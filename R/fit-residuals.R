# A fit at the points of its quadrature scheme: fitted values, residuals and the model matrix.

#' Fitted values and residuals
#'
#' `fitted()` gives the conditional intensity \eqn{\lambda} at the quadrature points, the data first, and
#' `model.matrix()` the covariates and the interaction's statistics there.
#'
#' The residual of a region \eqn{B} is \eqn{\sum_{x_i \in B} h(x_i) - \int_B h(u) \lambda(u) \, du}, which has mean zero
#' under the true model. The weight \eqn{h} is 1 for `"raw"` residuals, \eqn{1 / \lambda} for `"inverse"`,
#' \eqn{1 / \sqrt{\lambda}} for `"pearson"`, and the row of the model matrix for `"score"`.
#'
#' @param object A fit from [ppm()], [kppm()] or [dppm()].
#' @param ... Other arguments hand the call over to spatstat: see [stipple-package].
#' @param type For `fitted()`, a string: `"lambda"` or `"cif"` for the conditional intensity, or `"trend"`. For
#'   `residuals()`, `"raw"`, `"inverse"`, `"pearson"` or `"score"`, or a test function as in [ppm-takacs-fiksel].
#' @param dataonly Logical: whether to give values at the data only, and not at the dummy points too.
#' @param new.coef A numeric vector that replaces the coefficients.
#' @param dropcoef Logical: whether `new.coef` may have further names, which are passed over.
#' @param leaveoneout Logical: whether the value at each data point is approximately that of a fit without it.
#'   It implies `dataonly`, and for a Gibbs model hands the call over.
#' @param drop Logical: whether to leave out the points that took no part in the fit.
#' @param quad A quadrature scheme, its dummy points, or a list of arguments for [spatstat.geom::quadscheme()]. The
#'   residuals then use the coefficients of a fit on that scheme.
#' @return `fitted()` gives a vector, and `residuals()` a measure of class `"msr"`.
#' @references
#' Baddeley, A., Turner, R., \enc{Møller}{Moller}, J. and Hazelton, M. (2005). Residual analysis for spatial
#' point processes. *Journal of the Royal Statistical Society B* 67, 617-666.
#' @encoding UTF-8
#' @examples
#' plot(Smooth(residuals(ppm(japanesepines ~ x), "pearson")))
#' @name fit-residuals
#' @export
fitted.stipple_ppm <- function(object, ..., type = "lambda", dataonly = FALSE, new.coef = NULL, leaveoneout = FALSE,
                               drop = FALSE, dropcoef = FALSE) {
  reason <- unusual_argument(list(...), list(ignore.hardcore = FALSE), c("check", "repair")) %||%
    first_reason("this kind of fitted value" = identical(type, "link") || (isTRUE(leaveoneout) && is_gibbs_fit(object)))
  if (!is.null(reason)) {
    return(hand_over(stats::fitted, reason))
  }
  record <- altered_record(object, wanted_coefficients(object, new.coef, dropcoef))
  record <- if (check_choice(type, c("lambda", "cif", "trend")) == "trend") record else given_pattern(record)
  rows <- if (any(check_flag(dataonly), check_flag(leaveoneout))) seq_len(npoints(record$data$X))
  found <- predict_points(record, scheme_points(quadrature_of(record)), if (leaveoneout) record$estimate$variance_root)
  # One Newton step takes the point out of the fit.
  values <- if (leaveoneout) found$estimate * exp(-(found$se / found$estimate)^2) else found$estimate
  used <- if (check_flag(drop)) record$quadrature$used
  rows_of(rows_of(values, rows), if (!is.null(used)) rows_of(used, rows))
}

#' @rdname fit-residuals
#' @export
residuals.stipple_ppm <- function(object, type = "raw", ..., drop = FALSE, new.coef = NULL, dropcoef = FALSE,
                                  quad = NULL) {
  reason <- unknown_argument(list(...), "check")
  if (!is.null(reason)) {
    return(hand_over(stats::residuals, reason))
  }
  test <- if (is.function(type)) type
  type <- if (is.null(test)) {
    check_choice(if (identical(type, "Pearson")) "pearson" else type, names(residual_names), "type")
  }
  record <- altered_record(object, wanted_coefficients(object, new.coef, dropcoef) %||% coefficients_on(object, quad))
  planar_window(record)
  rows <- scheme_rows(record, if (check_flag(drop)) record$quadrature$used)
  scheme <- if (is.null(rows$kept)) quadrature_of(record) else scheme_part(quadrature_of(record), rows$kept)
  weights <- switch(type %||% "test",
    raw = rep(1, length(rows$lambda)),
    inverse = 1 / rows$lambda,
    pearson = 1 / sqrt(rows$lambda),
    score = rows$matrix,
    test = drop(test_values(test, rows, record, "type"))
  )
  density <- replace(-rows$lambda * weights, rows$lambda == 0, 0)
  measure <- spatstat.model::msr(scheme, rows_of(weights, seq_len(npoints(scheme$data))), density)
  structure(
    measure, type = type %||% "test",
    typename = if (is.null(test)) residual_names[[type]] else "test function residuals"
  )
}

wanted_coefficients <- function(fit, new.coef, dropcoef) {
  labels <- names(trend_record(fit)$estimate$coefficients)
  if (check_flag(dropcoef) && all(labels %in% names(new.coef))) new.coef[labels] else new.coef
}

# The coefficients of the fit on another scheme, which may be given by its dummy points or by its arguments.
coefficients_on <- function(fit, quad) {
  if (is.null(quad)) {
    return(NULL)
  }
  if (!is.list(quad)) {
    refuse_value(quad, "quad", "a quadrature scheme, its dummy points, or a list of arguments for `quadscheme()`")
  }
  if (!inherits(quad, "quad")) {
    arguments <- if (is.ppp(quad)) list(dummy = quad) else quad
    quad <- do.call(spatstat.geom::quadscheme, c(list(trend_record(fit)$data$X), arguments))
  }
  stats::coef(stats::update(trend_fit(fit), quad))
}

residual_names <- c(
  raw = "raw residuals", inverse = "inverse-lambda residuals", pearson = "Pearson residuals", score = "score residuals"
)

#' @export
model.matrix.stipple_ppm <- function(object, ..., Q = NULL, keepNA = TRUE) {
  record <- trend_record(object)
  # spatstat passes on the pixels of `model.images()`, which mean nothing here.
  idle <- c("irregular", "eps", "dimyx", "xy", "rule.eps")
  is_unknown_there <- !is.null(Q) && has_pointwise_covariates(record)
  reason <- first_reason("the argument `subset`" = "subset" %in% ...names()) %||%
    unusual_argument(list(...), list(splitInf = FALSE, data = NULL), idle) %||%
    first_reason("other places for covariates that are given at points" = is_unknown_there)
  if (!is.null(reason)) {
    return(hand_over(stats::model.matrix, reason))
  }
  scheme <- if (is.null(Q)) quadrature_of(record) else check_scheme_like(Q, record)
  design <- model_design(given_pattern(record, scheme$data), scheme_points(scheme))
  columns <- if (check_flag(keepNA)) in_all_rows(design$matrix, design$rows) else design$matrix
  structure(columns, assign = column_terms(record), contrasts = record$trend$recipe$contrasts)
}

# For each coefficient, the number of its term in the trend, or 0 for the intercept. The interaction's are numbered on
# from there. `parres()` and others find a covariate's columns by these.
column_terms <- function(record) {
  recipe <- record$trend$recipe
  of_interaction <- length(labels(recipe$terms)) + seq_along(interaction_columns(record$interaction))
  # The exact fit of a constant has no model matrix of its own.
  of_trend <- recipe$assign %||% integer(length(trend_coefficients(record)))
  append(of_trend, of_interaction, record$interaction$before %||% 0)
}

check_scheme_like <- function(Q, record) {
  scheme <- if (is.ppp(Q)) list(data = Q, dummy = Q[FALSE]) else Q
  if (!is.ppp(record$data$X) || !(is.ppp(Q) || inherits(Q, "quad"))) {
    refuse_value(Q, "Q", "a planar pattern or quadrature scheme, for a planar fit")
  }
  if (!identical(levels(scheme$data$marks), levels(record$data$X$marks))) {
    abort_argument("Q", "must have the same types as the data")
  }
  scheme
}
