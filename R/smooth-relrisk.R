#' Spatially varying risk
#'
#' `relrisk()` estimates the probability that a point at each place is a case, or is of each type.
#' `bw.relrisk()` chooses its bandwidth by leave-one-out cross-validation.
#'
#' With the estimates \eqn{\hat\lambda_t} of [density()] for each type, the probability is
#' \eqn{\hat\lambda_t(u) / \sum_s \hat\lambda_s(u)}, and the relative risk is
#' \eqn{\hat\lambda_t(u) / \hat\lambda_{\mathrm{control}}(u)}. Standard errors come from the delta method for
#' independent Poisson processes. Where no kernel reaches, the nearest point's type is used, with a warning.
#' A type with no points has probability zero.
#'
#' Let \eqn{\hat p_i} be the probability of point \eqn{i}'s own type, estimated without that point. The `"likelihood"`
#' method minimises the mean of \eqn{-\log \hat p_i}. `"leastsquares"` minimises the mean squared difference between the
#' types' indicators and such probabilities, and `"weightedleastsquares"` divides each by a pilot \eqn{p (1 - p)}.
#'
#' Both functions are generic. For anything but a point pattern they call spatstat's.
#'
#' @inheritParams Smooth
#' @inheritParams density
#' @param X A point pattern, of class `"ppp"`, marked by a factor with at least two levels, or by the
#'   codes of types as in [asPattern()].
#' @param sigma The kernel's standard deviation, as for [density()]. By default `bw.relrisk()` chooses it.
#' @param ... As for [density()], with `kernel` and `leaveoneout`.
#' @param relative Logical: whether to give the risk relative to the `control` type, and not a probability.
#' @param normalise Logical: whether to divide by the value for the pattern as a whole.
#' @param wtype A string, as for [density()].
#' @param casecontrol Logical: whether a pattern of two types gives the result for the cases alone.
#' @param control,case A type's name or number, or its code if the marks are codes. By default the first
#'   type is the control.
#' @param shrink,fudge Numbers to add to the intensities. Any but 0 hands the call over to spatstat.
#' @param method A string: the criterion of cross-validation, as in the details.
#' @return A pixel image, or a vector with one value per point. Several types give a list of images or a
#'   matrix. With `se`, it is a list of the `estimate` and its `SE`. `bw.relrisk()` gives a number of class
#'   `"bw.optim"`.
#' @references
#' Kelsall, J. E. and Diggle, P. J. (1995). Kernel estimation of relative risk. *Bernoulli* 1, 3-16.
#' @examples
#' plot(relrisk(chorley, sigma = 1.5, case = "larynx"))
#' bw.relrisk(urkiola)
#' @export
relrisk <- function(X, ...) {
  UseMethod("relrisk", dispatch_on(X, "relrisk"))
}

#' @rdname relrisk
#' @aliases relrisk.ppp
#' @method relrisk ppp
#' @rawNamespace S3method(relrisk, ppp, relrisk_ppp)
relrisk_ppp <- function(X, sigma = NULL, ..., at = c("pixels", "points"), weights = NULL, varcov = NULL,
                        relative = FALSE, normalise = FALSE, adjust = 1, edge = TRUE, diggle = FALSE, se = FALSE,
                        wtype = c("value", "multiplicity"), casecontrol = TRUE, control = NULL, case = NULL,
                        shrink = 0, fudge = 0) {
  X <- planar_pattern_from(X)
  if (has_type_codes(X)) {
    # Among the codes 0 and 1, `case = 1` means the code and not the first type.
    case <- if (!is.null(case)) as.character(case)
    control <- if (!is.null(control)) as.character(control)
  }
  X <- typed_pattern_from(X)
  dots <- list(...)
  kernel <- dots[["kernel"]] %||% "gaussian"
  selector <- if (is.null(varcov)) sigma %||% bw_relrisk_ppp else sigma
  reason <- unknown_kernel_argument(dots, selector, kernel, c("kernel", "scalekernel", "leaveoneout")) %||%
    missing_pattern(X) %||% first_reason(shrinkage = is_shrinking(shrink) || is_shrinking(fudge))
  if (!is.null(reason)) {
    result <- hand_over(spatstat.explore::relrisk.ppp, reason)
    return(with_projection(result, projection_of(X)))
  }
  indicators <- type_indicators(X)
  roles <- settle_case_control(names(indicators), casecontrol, check_flag(relative), control, case)
  spread <- settle_spread(X, selector, varcov, adjust, dots)
  scalekernel <- dots[["scalekernel"]] %||% is.character(kernel)
  smoother <- settle_smoother(X, spread, kernel, scalekernel, at, dots[["leaveoneout"]] %||% TRUE, dots)
  weights <- lapply(indicators, `*`, non_negative_weights(X, weights, parent.frame()))
  divisors <- edge_divisors(smoother, check_flag(edge) && check_flag(diggle), diggle)
  square_weights <- if (check_flag(se)) variance_weights(weights, wtype)
  risks <- estimate_risks(smoother, indicators, weights, divisors, roles, square_weights)
  totals <- vapply(weights, sum, numeric(1))
  base <- if (relative) totals[roles$control] else sum(totals)
  overall <- if (check_flag(normalise)) totals / base else rep(1, length(totals))
  finish <- function(columns) {
    normalised <- lapply(Map(`/`, columns, overall), finite_only)
    smoother_output(smoother, normalised[roles$shown])
  }
  result <- lapply(risks, finish)
  result <- if (!se) result$estimate else if (is.im(result$SE)) spatstat.geom::as.solist(result) else result
  with_spread(result, smoother)
}

#' @rdname relrisk
#' @export
bw.relrisk <- function(X, ...) {
  UseMethod("bw.relrisk", dispatch_on(X, "bw.relrisk"))
}

#' @rdname relrisk
#' @aliases bw.relrisk.ppp
#' @method bw.relrisk ppp
#' @rawNamespace S3method(bw.relrisk, ppp, bw_relrisk_ppp)
bw_relrisk_ppp <- function(X, method = "likelihood", ..., nh = spatstat.options("n.bandwidth"), hmin = NULL,
                           hmax = NULL, warn = TRUE) {
  X <- typed_pattern_from(planar_pattern_from(X))
  reason <- unknown_argument(list(...))
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::bw.relrisk, reason))
  }
  criteria <- c(
    likelihood = "Negative Likelihood", leastsquares = "Least Squares", weightedleastsquares = "Weighted Least Squares"
  )
  short <- c(ls = "leastsquares", wls = "weightedleastsquares")
  method <- if (isTRUE(tolower(method) %in% names(short))) short[[tolower(method)]] else method
  method <- check_choice(method, names(criteria), "method")
  indicators <- type_indicators(X)
  sigma <- bandwidths_between(hmin, hmax, nh, function(hmin) usual_risk_bandwidths(X, hmin))
  criterion <- if (method == "likelihood") {
    type_log_loss(X)
  } else {
    type_squared_error(X, indicators, method == "weightedleastsquares", nh)
  }
  search <- list(
    creator = "bw.relrisk", criterion = paste(criteria[[method]], "Cross-Validation"), arguments = c("hmin", "hmax")
  )
  best_bandwidth(X, sigma, over_candidates(sigma, criterion), search, warn)
}

type_indicators <- function(X) {
  types <- check_multitype(X)
  check_type_count(levels(types))
  if (nlevels(types) < 2) {
    abort_argument("X", "must have at least two types")
  }
  sapply(levels(types), function(type) as.double(types == type), simplify = FALSE)
}

# Returns the numbers of the types that are `shown`, and that of the `control` if risks are relative to it.
settle_case_control <- function(types, casecontrol, relative, control, case) {
  number <- function(type, name) {
    if (is_number(type) && type %in% seq_along(types)) {
      type
    } else if (!is.null(type)) {
      match(check_type(type, types, name), types)
    }
  }
  is_pair <- check_flag(casecontrol) && length(types) == 2
  if (!is_pair) {
    warn_of_idle_roles(control = if (!relative) control, case = case)
  }
  case <- number(case, "case")
  control <- number(control, "control") %||% if (is_pair && !is.null(case)) 3 - case else 1
  list(shown = if (is_pair) case %||% (3 - control) else seq_along(types), control = if (relative) control)
}

warn_of_idle_roles <- function(control, case) {
  cause <- "has no effect, since every type gets its own estimate"
  if (!is.null(control)) warn_argument("control", cause)
  if (!is.null(case)) warn_argument("case", cause)
}

# Returns the `estimate` for each type, and its `SE` if there are weights for the variances.
estimate_risks <- function(smoother, indicators, weights, divisors, roles, square_weights) {
  sums <- with_total(corrected_sums, smoother, weights, divisors)
  probabilities <- lapply(sums$by_type, function(own) pmin(pmax(own / sums$total, 0), 1))
  probabilities <- fill_from_nearest(smoother, probabilities, indicators, sums$total, Reduce(`+`, weights))
  control <- roles$control
  estimate <- if (is.null(control)) probabilities else lapply(probabilities, `/`, probabilities[[control]])
  if (is.null(square_weights)) {
    return(list(estimate = estimate))
  }
  variances <- with_total(corrected_variances, smoother, square_weights, divisors)
  error <- function(risk, variance, is_other) {
    if (is.null(control)) {
      return(sqrt(pmax(variance * (1 - 2 * risk) + variances$total * risk^2, 0)) / sums$total)
    }
    is_other * sqrt(variance + variances$by_type[[control]] * risk^2) / sums$by_type[[control]]
  }
  list(estimate = estimate, SE = Map(error, estimate, variances$by_type, !seq_along(estimate) %in% control))
}

# The `sums` of the `weights` of each type, and of all together.
with_total <- function(sums, smoother, weights, divisors) {
  found <- sums(smoother, c(list(total = Reduce(`+`, weights)), weights), divisors, exact_tails = TRUE)
  list(total = found$total, by_type = utils::tail(found, length(weights)))
}

usual_risk_bandwidths <- function(X, hmin) {
  by_type <- stoyan_bandwidth(X, pmax(1, tabulate(X$marks, nlevels(X$marks))))
  hmin <- hmin %||% max(min(distinct_gaps(X)), min(by_type) / 5)
  c(hmin, max(min(diameter(Frame(X)) / 4, 20 * max(by_type)), 2 * hmin))
}

# Each of these returns the criterion as a function of the bandwidth.
type_log_loss <- function(X) {
  # The only point of a type could never be predicted from the others.
  counted <- tabulate(X$marks)[X$marks] > 1
  by_type <- split(seq_len(X$n), X$marks)
  patterns <- lapply(by_type, function(members) X[members])
  function(sigma) {
    sums <- function(X) as.vector(density_ppp(X, sigma, at = "points", edge = FALSE))
    own <- replace(numeric(X$n), unlist(by_type), unlist(lapply(patterns, sums)))
    -mean(log(own / sums(X))[counted])
  }
}

type_squared_error <- function(X, indicators, is_weighted, nh) {
  indicators <- if (length(indicators) == 2) indicators[2] else indicators
  variances <- 1
  if (is_weighted) {
    pilot <- bw_relrisk_ppp(X, "leastsquares", nh = ceiling(nh / 4), warn = FALSE)
    shares <- unlist(indicators) - unlist(prediction_errors(X, indicators, pilot))
    variances <- pmax(shares * (1 - shares), 1e-6)
  }
  function(sigma) mean(unlist(prediction_errors(X, indicators, sigma))^2 / variances)
}
