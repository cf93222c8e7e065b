#' Deviation tests
#'
#' Monte Carlo tests of how far a summary function is from its expected curve. `dclf.test()`, the
#' Diggle-Cressie-Loosmore-Ford test, integrates the squared deviation. `mad.test()` takes the maximum absolute one.
#'
#' For the function \eqn{H} and the reference \eqn{H_0}, the statistics are
#' \deqn{u = \int (H(r) - H_0(r))^2 \, dr, \qquad \mathrm{mad} = \max_r |H(r) - H_0(r)|.}
#' \eqn{H_0} is the theoretical curve where [envelope()] would use it, and else a mean of the curves. The p-value is the
#' data's rank among \eqn{s} simulations, over \eqn{s + 1}. Values that are not finite are left out, with a warning
#' unless they are at distance zero. For a simulation with no curve, see [envelope()].
#'
#' @param X A point pattern, a fitted model, or an envelope with saved functions or patterns.
#' @param ... Arguments of [envelope()], such as `fun` and `nsim`. `tie.rule = "mean"` gives tied statistics their mean
#'   rank, and not a random one. `savefuns` or `savepatterns` keeps the envelope in the result.
#' @param alternative A string: `"two.sided"`, or `"less"` or `"greater"` for signed deviations.
#' @param rinterval Two numbers: the range of distances. By default it is all of them.
#' @param leaveout 0, 1 or 2: without a theoretical curve, whether \eqn{H_0} is the mean of all the curves, of all but
#'   the one compared with it, or of all but that and one more.
#' @param scale A function of distance by which deviations are divided.
#' @param clamp Logical: whether a signed deviation in the other direction counts as zero.
#' @param interpolate Logical. `TRUE`, for a smoothed p-value, hands the call over to spatstat: see [stipple-package].
#' @return A test result of class `"htest"`.
#' @references
#' Loosmore, N. B. and Ford, E. D. (2006). Statistical inference using the G or K point pattern spatial statistics.
#' *Ecology* 87, 1925-1931.
#' @seealso [envelopeRank()], which also shows where the model fails
#' @examples
#' dclf.test(cells, Lest, nsim = 999)
#' mad.test(redwood, Gest)
#' @export
dclf.test <- function(X, ..., alternative = c("two.sided", "less", "greater"), rinterval = NULL, leaveout = 1,
                      scale = NULL, clamp = FALSE, interpolate = FALSE) {
  reason <- unknown_test_feature(list(...), interpolate)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::dclf.test, reason))
  }
  test <- settle_deviation_test(2, alternative, rinterval, leaveout, scale, clamp)
  deviation_test(pattern_from(X), test, short_text(substitute(X)), parent.frame(), list(...))
}

#' @rdname dclf.test
#' @export
mad.test <- function(X, ..., alternative = c("two.sided", "less", "greater"), rinterval = NULL, leaveout = 1,
                     scale = NULL, clamp = FALSE, interpolate = FALSE) {
  reason <- unknown_test_feature(list(...), interpolate)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::mad.test, reason))
  }
  test <- settle_deviation_test(Inf, alternative, rinterval, leaveout, scale, clamp)
  deviation_test(pattern_from(X), test, short_text(substitute(X)), parent.frame(), list(...))
}

unknown_test_feature <- function(dots, interpolate) {
  unknown_argument(dots[names(dots) %in% c("save.interpolant", "save.envelope", "badXfatal")]) %||%
    first_reason("a smoothed p-value" = check_flag(interpolate))
}

settle_deviation_test <- function(exponent, alternative, rinterval, leaveout, scale, clamp) {
  if (!is_number(leaveout) || !leaveout %in% 0:2) {
    refuse_value(leaveout, "leaveout", "0, 1 or 2")
  }
  list(
    exponent = exponent, alternative = check_alternative(alternative),
    rinterval = check_interval(rinterval), leaveout = leaveout, scale = check_function(scale), clamp = check_flag(clamp)
  )
}

# An envelope of `X` with saved curves.
envelope_to_test <- function(X, name, caller, dots) {
  if (!is.object(X)) {
    refuse_value(X, "X", "a point pattern, a fitted model or an envelope")
  }
  dots[c("tie.rule", "savefuns")] <- NULL
  if (!is.null(attr(X, "simfuns")) && length(dots) == sum(names(dots) == "verbose")) {
    return(X)
  }
  arguments <- merge_arguments(list(X, savefuns = TRUE), dots, list(Yname = name))
  # The test has no use for the band.
  suppressWarnings(do.call(envelope, arguments, quote = TRUE, envir = caller), classes = "stipple_missing_band")
}

deviation_test <- function(X, test, name, caller, dots) {
  tie_rule <- check_choice(dots[["tie.rule"]], c("randomise", "mean"), "tie.rule")
  keeps_envelope <- isTRUE(dots[["savefuns"]]) || isTRUE(dots[["savepatterns"]])
  E <- envelope_to_test(X, name, caller, dots)
  test$use.theo <- isTRUE(attr(E, "einfo")$use.theory) && "theo" %in% names(E)
  test$leaveout <- if (test$use.theo) 0 else test$leaveout
  found <- deviation_statistics(E, test)
  ties <- sum(found$sim == found$data)
  tied_above <- if (ties == 0) 0 else if (tie_rule == "mean") ties / 2 else sample.int(ties + 1, 1) - 1
  rank <- 1 + sum(found$sim > found$data) + tied_above
  result <- structure(
    list(
      statistic = data.frame(as.list(found$data), rank = rank), p.value = rank / (length(found$sim) + 1),
      method = describe_deviation_test(E, test, found),
      data.name = if (inherits(X, "envelope")) name else attr(E, "einfo")$Yname
    ),
    class = "htest", rinterval = found$rinterval, nsim = length(found$sim)
  )
  if (!keeps_envelope) {
    return(result)
  }
  info <- c(test, list(nties = ties, interpolate = FALSE, tie.rule = tie_rule))
  structure(result, envelope = E, statistics = found[c("data", "sim")], info = info, class = c("hasenvelope", "htest"))
}

# Returns the statistic of the `data` and of each `sim`ulation, and the `rinterval` that they cover.
deviation_statistics <- function(E, test) {
  r <- E[[fvnames(E, ".x")]]
  rinterval <- pmin(pmax(test$rinterval %||% range(r), min(r)), max(r))
  rows <- r >= rinterval[1] & r <= rinterval[2]
  if (!any(rows) || isTRUE(test$rinterval[1] > max(r))) {
    abort_argument("rinterval", "holds none of the distances, which run from ", min(r), " to ", max(r))
  }
  if (!any(is.finite(E$obs[rows]))) {
    abort_argument("fun", "has no finite value for the data at the distances that are tested")
  }
  if (!is.finite(E$obs[rows][1])) {
    rows[which(rows)[1]] <- FALSE
    rinterval[1] <- min(r[rows])
  }
  simulated <- without_blank_curves(saved_curves(E, "X")[rows, , drop = FALSE], telling_rows(r[rows]), "fun")
  curves <- finite_only(cbind(E$obs[rows], simulated))
  if (anyNA(curves[r[rows] > 0, ])) {
    warn_argument(
      "fun", "is not finite for some curves at some distances, which they leave out. Consider a shorter `rinterval`"
    )
  }
  deviations <- curve_deviations(curves, if (test$use.theo) E$theo[rows], test$leaveout) /
    deviation_scale(test$scale, r[rows])
  deviations <- switch(test$alternative, less = -deviations, greater = deviations, abs(deviations))
  deviations <- if (test$clamp) pmax(deviations, 0) else deviations
  statistics <- if (test$exponent == Inf) {
    vapply(seq_len(ncol(deviations)), function(k) max(deviations[, k], -Inf, na.rm = TRUE), numeric(1))
  } else {
    colMeans(deviations * abs(deviations), na.rm = TRUE) * if (sum(rows) > 1) diff(rinterval) else 1
  }
  list(
    data = stats::setNames(statistics[1], if (test$exponent == Inf) "mad" else "u"),
    sim = statistics[-1], rinterval = rinterval
  )
}

# The data's curve is the first.
curve_deviations <- function(curves, theory, leaveout) {
  nsim <- ncol(curves) - 1
  if (leaveout < 2) {
    return((curves - (theory %||% mean_curve(curves))) * (1 + leaveout / nsim))
  }
  simulated <- curves[, -1, drop = FALSE]
  left_out <- simulated[, c(1, seq_len(nsim)), drop = FALSE]
  sums <- rowSums(simulated, na.rm = TRUE) - replace(left_out, is.na(left_out), 0)
  counts <- rowSums(!is.na(simulated)) - !is.na(left_out)
  curves - sums / counts
}

describe_deviation_test <- function(E, test, found) {
  info <- attr(E, "einfo")
  kind <- if (test$alternative == "two.sided") {
    "absolute"
  } else if (!test$clamp) {
    "signed"
  } else {
    c(less = "negative", greater = "positive")[[test$alternative]]
  }
  statistic <- paste(if (test$exponent == Inf) "Maximum" else "Integral of squared", kind, "deviation")
  reference <- if (test$use.theo) "theoretical" else "sample mean"
  units <- summary(unitname(E))
  c(
    paste(
      if (test$exponent == Inf) paste(statistic, "test") else "Diggle-Cressie-Loosmore-Ford test", "of",
      if (isTRUE(info$csr)) "CSR" else if (info$simtype %in% c("rmh", "kppm")) "fitted model" else "the simulated model"
    ),
    paste("Monte Carlo test based on", length(found$sim), "simulations", info$constraints),
    paste("Summary function:", short_text(attr(E, "ylab"))),
    paste("Reference function:", reference),
    paste("Alternative:", test$alternative),
    paste0(
      "Interval of distance values: [", toString(signif(found$rinterval, 6)), "] ", if (!units$vanilla) units$plural
    ),
    if (!is.null(test$scale)) paste("Scale function:", short_text(test$scale)),
    paste("Test statistic:", statistic),
    paste("Deviation =", c(paste("observed minus", reference), "leave-one-out", "leave-two-out")[test$leaveout + 1])
  )
}
