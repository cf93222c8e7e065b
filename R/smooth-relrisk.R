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
#' @param method A string: `"likelihood"`, `"leastsquares"` or `"weightedleastsquares"`.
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
  flags <- type_indicators(X)
  roles <- settle_case_control(names(flags), casecontrol, check_flag(relative), control, case)
  smoother <- settle_smoother(
    X, settle_spread(X, selector, varcov, adjust, dots), kernel, dots[["scalekernel"]] %||% is.character(kernel), at,
    dots[["leaveoneout"]] %||% TRUE, dots
  )
  weights <- lapply(flags, `*`, non_negative_weights(X, weights, parent.frame()))
  divisors <- edge_divisors(smoother, check_flag(edge) && check_flag(diggle), diggle)
  risks <- estimate_risks(
    smoother, flags, weights, divisors, roles, if (check_flag(se)) variance_weights(weights, wtype)
  )
  totals <- vapply(weights, sum, numeric(1))
  base <- if (relative) totals[roles$control] else sum(totals)
  overall <- if (check_flag(normalise)) totals / base else rep(1, length(totals))
  finish <- function(columns) {
    smoother_output(smoother, lapply(Map(`/`, columns, overall), finite_only)[roles$shown], length(roles$shown) > 1)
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
  method <- check_choice(
    if (isTRUE(tolower(method) %in% names(short))) short[[tolower(method)]] else method, names(criteria), "method"
  )
  flags <- type_indicators(X)
  sigma <- bandwidths_between(hmin, hmax, nh, function(hmin) usual_risk_bandwidths(X, hmin))
  criterion <- if (method == "likelihood") {
    type_surprise(X)
  } else {
    type_errors(X, flags, method == "weightedleastsquares", nh)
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
  for (name in c("control", "case")[c(!is.null(control) && !relative, !is.null(case)) & !is_pair]) {
    warn_argument(name, "has no effect, since every type gets its own estimate")
  }
  case <- number(case, "case")
  control <- number(control, "control") %||% if (is_pair && !is.null(case)) 3 - case else 1
  list(shown = if (is_pair) case %||% (3 - control) else seq_along(types), control = if (relative) control)
}

# Returns the `estimate` for each type, and its `SE` if there are weights for the variances.
estimate_risks <- function(smoother, flags, weights, divisors, roles, spreads) {
  whole <- Reduce(`+`, weights)
  sums <- corrected_sums(smoother, c(list(whole), weights), divisors, exact_tails = TRUE)
  shares <- lapply(sums[-1], function(own) pmin(pmax(own / sums[[1]], 0), 1))
  shares <- fill_from_nearest(smoother, shares, flags, sums[[1]], whole)
  estimate <- if (is.null(roles$control)) shares else lapply(shares, `/`, shares[[roles$control]])
  if (is.null(spreads)) {
    return(list(estimate = estimate))
  }
  variances <- corrected_variances(smoother, c(list(Reduce(`+`, spreads)), spreads), divisors, exact_tails = TRUE)
  error <- function(type) {
    own <- variances[[type + 1]]
    risk <- estimate[[type]]
    if (is.null(roles$control)) {
      return(sqrt(pmax(own * (1 - 2 * risk) + variances[[1]] * risk^2, 0)) / sums[[1]])
    }
    (type != roles$control) * sqrt(own + variances[[roles$control + 1]] * risk^2) / sums[[roles$control + 1]]
  }
  list(estimate = estimate, SE = stats::setNames(lapply(seq_along(flags), error), names(flags)))
}

usual_risk_bandwidths <- function(X, hmin) {
  spacings <- 0.15 * sqrt(area(Window(X)) / pmax(1, range(tabulate(X$marks, nlevels(X$marks)))))
  hmin <- hmin %||% max(min(distinct_gaps(X)), spacings[2] / 5)
  c(hmin, max(min(diameter(Frame(X)) / 4, 20 * spacings[1]), 2 * hmin))
}

# Each of these returns the criterion as a function of the bandwidth.
type_surprise <- function(X) {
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

type_errors <- function(X, flags, is_weighted, nh) {
  flags <- if (length(flags) == 2) flags[2] else flags
  variances <- 1
  if (is_weighted) {
    pilot <- bw_relrisk_ppp(X, "leastsquares", nh = ceiling(nh / 4), warn = FALSE)
    shares <- unlist(flags) - unlist(prediction_errors(X, flags, pilot))
    variances <- pmax(shares * (1 - shares), 1e-6)
  }
  function(sigma) mean(unlist(prediction_errors(X, flags, sigma))^2 / variances)
}
