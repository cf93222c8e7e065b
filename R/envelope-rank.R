#' Global rank envelope test
#'
#' Tests a model against the whole of a summary function at once. The result has an exact p-value, and a band that the
#' data's curve leaves somewhere if the test rejects, which shows at what distances the model fails.
#'
#' At each distance, the data's curve and the \eqn{s} simulated ones are ranked from the nearer end, with ties sharing
#' their mean rank. Each curve's ranks then give one measure \eqn{M}, which is small for extreme curves:
#' \describe{
#'   \item{`"erl"`}{Extreme rank length: curves are ordered by their least rank, then by how often they have it, etc.}
#'   \item{`"rank"`}{The extreme rank: the least rank alone. Its ties leave a range of p-values.}
#'   \item{`"area"`}{The area measure: the extreme rank, less the mean amount by which the curve's continuous rank
#'     falls below that.}
#' }
#' The p-value is \eqn{(1 + \#\{i : M_i \le M_{\mathrm{data}}\}) / (s + 1)}. The band holds all the curves but the most
#' extreme fraction `alpha`. With `"rank"` it runs between order statistics, and the data leave it if even the top of
#' the range of p-values is at most `alpha`.
#'
#' A list of functions gives one combined test. Each function ranks the same patterns, and `"erl"` then orders the
#' patterns by those ranks, so that every function has the same weight.
#'
#' The test is exact if the model does not depend on the data, as with `fix.n = TRUE`. For a model fitted to the data it
#' is usually conservative.
#'
#' @section Missing values:
#' A simulation with no curve is dealt with as in [envelope()], or left out of a saved envelope, with a warning. Where a
#' curve has a gap, it takes the median rank. The data's curve is treated alike, so the test stays exact. Distances at
#' which more than half of the curves have a gap take no part in the test, and the band is `NA` there. A warning counts
#' them, other than zero.
#'
#' @param Y A point pattern, to be tested for complete spatial randomness or against `simulate`. It may also be a fitted
#'   model, or an envelope made with `savefuns = TRUE`.
#' @param fun A summary function or its name, as for [envelope()], or a list of them.
#' @param nsim A whole number: how many simulations. It must be at least `1 / alpha - 1`, and should be in the
#'   thousands.
#' @param ... Arguments for `fun`, and those of [envelope()] that do not set the kind of band. `ginterval` limits the
#'   test to some distances. A saved envelope takes only `alternative` and `ginterval`.
#' @param type A string: `"erl"`, `"rank"` or `"area"`.
#' @param alpha A number: the level of the test.
#' @param x A result of `envelopeRank()`.
#' @param fmla A formula, as for [spatstat.explore::plot.fv()].
#' @param main A string: the plot's title.
#' @return An envelope, as from [envelope()], with the attribute `p.value`, and for `"rank"` also `p.interval`. It
#'   prints the verdict, and its plot marks where the data leave the band. A list of functions gives a list of
#'   envelopes, with the same attributes.
#' @references
#' \enc{Myllymäki}{Myllymaki}, M., \enc{Mrkvička}{Mrkvicka}, T., Grabarnik, P., Seijo, H. and Hahn, U. (2017). Global
#' envelope tests for spatial processes. *Journal of the Royal Statistical Society B* 79, 381-404.
#' @seealso [dclf.test()]
#' @examples
#' E <- envelopeRank(swedishpines, fix.n = TRUE)
#' E
#' plot(E, . - r ~ r)
#'
#' plot(envelopeRank(redwood, list(Lest, Gest), nsim = 499))
#' @export
envelopeRank <- function(Y, fun = Lest, nsim = 2499, ..., type = c("erl", "rank", "area"), alpha = 0.05) {
  test <- list(type = check_choice(type, c("erl", "rank", "area")), alpha = check_positive(alpha))
  origin <- list(call = short_text(sys.call()), Yname = short_text(substitute(Y)))
  labels <- function_labels(fun, substitute(fun))
  if (inherits(Y, "envelope")) {
    given <- c(if (!missing(fun)) "fun", if (!missing(nsim)) "nsim")
    refuse_given(given, given, "cannot be given with an envelope, whose curves are already made")
    sets <- list(saved_curve_set(Y, ...))
  } else {
    check_level(test$alpha, check_nsim(nsim, least = 1))
    sets <- simulated_curve_sets(
      pattern_from(Y, "Y"), if (is.list(fun)) fun else list(fun), nsim, origin, parent.frame(), ...
    )
  }
  sets <- lapply(sets, with_tested_rows)
  check_level(test$alpha, ncol(sets[[1]]$curves))
  test <- c(test, rank_test(sets, test$type, test$alpha))
  envelopes <- lapply(sets, rank_envelope, test)
  if (!is.list(fun)) {
    return(envelopes[[1]])
  }
  envelopes <- spatstat.geom::as.anylist(stats::setNames(envelopes, labels))
  structure(envelopes, p.value = test$p.value, class = c("rankenvelopes", class(envelopes)))
}

function_labels <- function(fun, code) {
  if (!is.list(fun)) {
    return(NULL)
  }
  if (length(fun) == 0) {
    abort_argument("fun", "must hold at least one function")
  }
  is_spelt_out <- is.call(code) && length(code) == length(fun) + 1
  labels <- if (is_spelt_out) {
    gsub("\"", "", vapply(as.list(code)[-1], short_text, ""))
  } else {
    paste("Function", seq_along(fun))
  }
  given <- names(fun) %||% character(length(fun))
  ifelse(nzchar(given), given, labels)
}

check_level <- function(alpha, nsim) {
  if (alpha >= 1 || floor((1 - alpha) * (nsim + 1) + 1e-9) < 1) {
    refuse_value(alpha, "alpha", "a level between 0 and 1")
  }
  if (alpha * (nsim + 1) < 1 - 1e-9) {
    abort_argument(
      "nsim", "must be at least ", ceiling(1 / alpha - 1 - 1e-9), " for a test at level ", alpha, ", but is ", nsim
    )
  }
}

# Adds the `rows` that are tested, and their `values`, in which the data's curve comes first.
with_tested_rows <- function(set) {
  r <- set$summary$table[[set$summary$argument]]
  values <- cbind(set$summary$table[[set$summary$value]], set$curves)
  interval <- set$ginterval %||% range(r)
  wanted <- r >= interval[1] & r <= interval[2]
  set$rows <- wanted & is.finite(rowSums(values))
  with_gaps <- wanted & !set$rows
  set$rows[with_gaps] <- rowMeans(is.finite(values[with_gaps, , drop = FALSE])) >= least_share_with_value
  if (!any(is.finite(values[set$rows, 1]))) {
    abort_argument(
      if (any(wanted)) "fun" else "ginterval", "leaves no distance at which the data and most simulations have a value"
    )
  }
  lost <- wanted & !set$rows & r != 0
  if (any(lost)) {
    warn_argument(
      "fun", "is not finite for most curves at ", sum(lost), " of ", sum(wanted), " distances, from ",
      paste(signif(range(r[lost]), 3), collapse = " to "), ", which take no part in the test"
    )
  }
  c(set, list(values = with_gaps_at_median(values[set$rows, , drop = FALSE]), shown = wanted))
}

rank_measures <- function(values, type, alternative) {
  run_job(
    start_rank_measures, list(values = values, rows = nrow(values), type = type, alternative = alternative), "Ranking"
  )
}

# Returns the `p.value`, any `p.interval`, and either the `rank` of the band or the curves that it `keeps`.
rank_test <- function(sets, type, alpha) {
  measure <- function(set, type) rank_measures(set$values, type, set$alternative)
  is_combined <- length(sets) > 1
  measures <- lapply(sets, measure, type)
  measures <- if (is_combined) rank_measures(do.call(rbind, measures), "erl", "less") else measures[[1]]
  critical <- sort(measures, decreasing = TRUE)[floor((1 - alpha) * length(measures) + 1e-9)]
  if (is_combined || type != "rank") {
    return(list(p.value = mean(measures <= measures[1]), keeps = measures >= critical))
  }
  untied <- measure(sets[[1]], "erl")
  list(
    p.value = mean(untied <= untied[1]), rank = ceiling(critical),
    p.interval = c(mean(measures < measures[1]), mean(measures <= measures[1]))
  )
}

rank_envelope <- function(set, test) {
  kept <- if (is.null(test$keeps)) set$values else set$values[, test$keeps, drop = FALSE]
  ends <- run_job(start_pointwise_band, list(values = kept, rows = nrow(kept), rank = test$rank %||% 1))
  side <- function(values, open_for, open) {
    replace(rep(NA_real_, length(set$rows)), set$rows, if (set$alternative == open_for) open else values)[set$shown]
  }
  theory <- if (set$summary$use_theory) set$summary$table[["theo"]][set$shown]
  columns <- c(
    reference_column(theory, mean_curve(set$curves)[set$shown]),
    list(lo = side(ends$low, "greater", -Inf), hi = side(ends$high, "less", Inf))
  )
  limits <- list(kind = "rank", rows = set$shown, columns = columns, alternative = set$alternative)
  nsim <- ncol(set$curves)
  r <- set$summary$table[[set$summary$argument]]
  band <- list(
    nsim = nsim, Nsim = nsim, nsim2 = nsim, nrank = floor(test$alpha * (nsim + 1) + 1e-9), global = TRUE, dual = FALSE,
    ginterval = range(r[set$shown]), alternative = set$alternative, VARIANCE = FALSE
  )
  result <- set$record(envelope_table(set$summary, limits, set$csr), band)
  structure(
    result, alim = range(r[set$rows]), p.value = test$p.value, p.interval = test$p.interval, alpha = test$alpha,
    type = test$type, class = c("rankenvelope", class(result))
  )
}
