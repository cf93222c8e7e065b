# A fit at the points of its quadrature scheme: fitted values, residuals and the model matrix.

#' @rdname fit-methods
#' @export
fitted.stipple_ppm <- function(object, ..., type = "lambda", dataonly = FALSE, new.coef = NULL, leaveoneout = FALSE,
                               drop = FALSE, dropcoef = FALSE) {
  reason <- unusual_argument(list(...), list(ignore.hardcore = FALSE), c("check", "repair")) %||%
    first_reason("this kind of fitted value" = identical(type, "link") || (isTRUE(leaveoneout) && is_gibbs_fit(object)))
  if (!is.null(reason)) {
    return(hand_over(stats::fitted, reason))
  }
  core <- altered_core(object, wanted_coefficients(object, new.coef, dropcoef))
  core <- if (check_choice(type, c("lambda", "cif", "trend")) == "trend") core else given_pattern(core)
  rows <- if (any(check_flag(dataonly), check_flag(leaveoneout))) seq_len(npoints(core$X))
  found <- predict_points(core, scheme_points(quadrature_of(core)), if (leaveoneout) core$variance_root)
  # One Newton step takes the point out of the fit.
  values <- if (leaveoneout) found$estimate * exp(-(found$se / found$estimate)^2) else found$estimate
  rows_of(rows_of(values, rows), if (check_flag(drop) && !is.null(core$used)) rows_of(core$used, rows))
}

#' @rdname fit-methods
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
  core <- altered_core(object, wanted_coefficients(object, new.coef, dropcoef) %||% coefficients_on(object, quad))
  planar_window(core)
  rows <- scheme_rows(core, if (check_flag(drop)) core$used)
  scheme <- if (is.null(rows$kept)) quadrature_of(core) else scheme_part(quadrature_of(core), rows$kept)
  weights <- switch(type %||% "test",
    raw = rep(1, length(rows$lambda)),
    inverse = 1 / rows$lambda,
    pearson = 1 / sqrt(rows$lambda),
    score = rows$matrix,
    test = drop(test_values(test, rows, core, "type"))
  )
  density <- replace(-rows$lambda * weights, rows$lambda == 0, 0)
  measure <- spatstat.model::msr(scheme, rows_of(weights, seq_len(npoints(scheme$data))), density)
  structure(
    measure, type = type %||% "test",
    typename = if (is.null(test)) residual_names[[type]] else "test function residuals"
  )
}

wanted_coefficients <- function(fit, new.coef, dropcoef) {
  labels <- names(trend_core(fit)$coefficients)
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
    quad <- do.call(spatstat.geom::quadscheme, c(list(trend_core(fit)$X), arguments))
  }
  stats::coef(stats::update(trend_fit(fit), quad))
}

residual_names <- c(
  raw = "raw residuals", inverse = "inverse-lambda residuals", pearson = "Pearson residuals", score = "score residuals"
)

#' @export
model.matrix.stipple_ppm <- function(object, ..., Q = NULL, keepNA = TRUE) {
  core <- trend_core(object)
  # spatstat passes on the pixels of `model.images()`, which mean nothing here.
  idle <- c("irregular", "eps", "dimyx", "xy", "rule.eps")
  reason <- unusual_argument(list(...), list(splitInf = FALSE, data = NULL), idle) %||%
    first_reason("other places for covariates that are given at points" = !is.null(Q) && has_pointwise_covariates(core))
  if (!is.null(reason)) {
    return(hand_over(stats::model.matrix, reason))
  }
  scheme <- if (is.null(Q)) quadrature_of(core) else check_scheme_like(Q, core)
  design <- model_design(given_pattern(core, scheme$data), scheme_points(scheme))
  if (check_flag(keepNA)) in_all_rows(design$matrix, design$rows) else design$matrix
}

check_scheme_like <- function(Q, core) {
  scheme <- if (is.ppp(Q)) list(data = Q, dummy = Q[FALSE]) else Q
  if (!is.ppp(core$X) || !(is.ppp(Q) || inherits(Q, "quad"))) {
    refuse_value(Q, "Q", "a planar pattern or quadrature scheme, for a planar fit")
  }
  if (!identical(levels(scheme$data$marks), levels(core$X$marks))) {
    abort_argument("Q", "must have the same types as the data")
  }
  scheme
}
