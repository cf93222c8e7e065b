#' Differences between the curves of a batch
#'
#' `batchTest()` asks whether groups of patterns have the same mean curve, by permuting the groups. `batchRegression()`
#' regresses the curves on covariates of the patterns, at each distance in turn. Both treat each pair of types on its
#' own, count each pattern once, and need independent patterns.
#'
#' The test is studentised, so that it holds well when the groups differ in their variances. With the means
#' \eqn{\bar v_a} and variances \eqn{s_a^2} of the \eqn{m_a} curves of each group, its statistic is
#' \deqn{T = \sum_{a < b} \int \frac{(\bar v_a(r) - \bar v_b(r))^2}{s_a^2(r) / m_a + s_b^2(r) / m_b} \, dr.}
#' It uses the patterns that have any value, in the groups that have two such, at the distances where all of these have
#' one and the denominator is positive. If some patterns cost the others a distance, a warning names the worst.
#'
#' The regression is by least squares, on the patterns that have a value at that distance. Its standard errors are the
#' jackknife's (HC3), since small patterns vary more than large ones. They hold at each distance alone, and not for a
#' whole curve.
#'
#' @inheritParams pool.batchsummary
#' @param x A table from [batchSummary()], or some of its rows, such as a range of distances.
#' @param nperm A whole number: how many random permutations. For an adjusted p-value to reach 0.05, it must be at least
#'   20 times the number of pairs of types.
#' @param formula A one-sided formula, such as `~ group + age`.
#' @param data A data frame with a row for each pattern, in their order, or named in a column `pattern` or in its row
#'   names. It adds to the batch's `covariates`.
#' @return `batchTest()` gives a data frame with the columns `from`, `to`, `statistic`, `p.value`, `p.adjusted`, which
#'   allows for the number of rows by Holm's method, and the number of `patterns` and the longest distance `rmax` that
#'   were used. `batchRegression()` gives one with `from`, `to`, `term`, `r`, `estimate`, `se` and `patterns`.
#' @references
#' Hahn, U. (2012). A studentized permutation test for the comparison of spatial point patterns. *Journal of the
#' American Statistical Association* 107, 754-764.
#' @examples
#' batch <- batchSummary(pyramidal, Kest, by = "group")
#' batchTest(batch)
#' subset(batchRegression(batch, ~group), r == 0.125)
#' @export
batchTest <- function(x, by = NULL, nperm = 999) {
  check_nsim(nperm, 1, "nperm")
  curves <- batch_curves(x)
  groups <- batch_groups(x, by, curves$patterns)
  if (sum(table(groups) >= 2) < 2) {
    abort_argument("by", "must make at least two groups of two patterns")
  }
  of_cell <- function(cell) data.frame(cell[c("from", "to")], permutation_test(cell$value, curves$r, groups, nperm))
  tests <- do.call(rbind, lapply(curves$cells, of_cell))
  gappy <- tests$worst[!is.na(tests$worst)]
  if (length(gappy) > 0) {
    warn_argument(
      "x", "lacks values for some patterns, such as ", quote_words(curves$patterns[gappy[1]]), ", so ",
      length(gappy), " test(s) use fewer distances. See the column `rmax`, or leave such patterns out"
    )
  }
  tests$p.adjusted <- stats::p.adjust(tests$p.value, "holm")
  tests[c("from", "to", "statistic", "p.value", "p.adjusted", "patterns", "rmax")]
}

permutation_test <- function(values, r, groups, nperm) {
  has_curve <- colSums(is.finite(values)) > 0
  is_used <- has_curve & groups %in% levels(groups)[table(groups[has_curve]) >= 2]
  groups <- factor(groups[is_used])
  # The trapezoid rule. A single distance is tested as it is.
  widths <- if (length(r) > 1) (c(diff(r), 0) + c(0, diff(r))) / 2 else 1
  is_finite <- is.finite(values[, is_used, drop = FALSE])
  is_known <- rowSums(!is_finite) == 0
  worst <- if (any(is_finite[!is_known, ])) which(is_used)[which.min(colSums(is_finite))] else NA
  extent <- list(patterns = length(groups), rmax = rev(r[is_known])[1], worst = worst)
  values <- values[is_known, is_used, drop = FALSE]
  if (nlevels(groups) < 2 || all(values == values[, 1])) {
    return(c(list(statistic = NA_real_, p.value = NA_real_), extent))
  }
  labellings <- cbind(as.integer(groups), replicate(nperm, sample(as.integer(groups))))
  blocks <- split(0:nperm + 1, 0:nperm %/% 250)
  of_block <- function(block) {
    studentised_distances(values - values[, 1], widths[is_known], labellings[, block, drop = FALSE])
  }
  statistics <- unlist(lapply(blocks, of_block), use.names = FALSE)
  # A permutation that only renames the groups gives the same statistic but for rounding.
  c(list(statistic = statistics[1], p.value = mean(statistics >= statistics[1] * (1 - 1e-9))), extent)
}

# The statistic for each column of `labellings`.
studentised_distances <- function(values, widths, labellings) {
  moments <- lapply(seq_len(max(labellings)), function(group) {
    size <- sum(labellings[, 1] == group)
    means <- values %*% (labellings == group) / size
    list(mean = means, variance = (values^2 %*% (labellings == group) / size - means^2) / (size - 1))
  })
  rounding <- 1e-12 * rowMeans(values^2)
  between <- function(one, other) {
    variance <- one$variance + other$variance
    colSums(widths * replace((one$mean - other$mean)^2 / variance, variance <= rounding, 0))
  }
  Reduce(`+`, utils::combn(moments, 2, function(pair) do.call(between, pair), simplify = FALSE))
}

#' @rdname batchTest
#' @export
batchRegression <- function(x, formula, data = NULL) {
  curves <- batch_curves(x)
  design <- batch_design(formula, data, curves$patterns, attr(x, "covariates"))
  of_cell <- function(cell) {
    is_known <- is.finite(cell$value)
    fits <- array(NA_real_, c(length(curves$r), ncol(design), 2))
    for (rows in split(seq_along(curves$r), apply(is_known, 1, function(known) toString(which(!known))))) {
      known <- is_known[rows[1], ]
      fits[rows, , ] <- least_squares(design[known, , drop = FALSE], t(cell$value[rows, known, drop = FALSE]))
    }
    data.frame(
      cell[c("from", "to")], term = rep(colnames(design), each = length(curves$r)), r = curves$r,
      estimate = c(fits[, , 1]), se = c(fits[, , 2]), patterns = rowSums(is_known)
    )
  }
  do.call(rbind, lapply(curves$cells, of_cell))
}

batch_design <- function(formula, data, patterns, covariates) {
  if (!inherits(formula, "formula") || length(formula) != 2) {
    refuse_value(formula, "formula", "a one-sided formula, such as `~ group`")
  }
  rows <- if (!is.null(data)) rows_for_patterns(data, patterns, covariates$pattern)
  variables <- merge_arguments(
    lapply(data, rows_of, rows), lapply(covariates, `[`, match(patterns, covariates$pattern))
  )
  unknown <- setdiff(all.vars(formula), names(variables))[1]
  if (!is.na(unknown)) {
    abort_argument("formula", "uses `", unknown, "`, which is not among the covariates ", quote_words(names(variables)))
  }
  frame <- stats::model.frame(formula, list2DF(variables), na.action = stats::na.pass, drop.unused.levels = TRUE)
  design <- tryCatch(stats::model.matrix(formula, frame), error = function(error) {
    abort_argument("formula", "cannot be fitted: ", conditionMessage(error))
  })
  if (!all(is.finite(design)) || qr(design)$rank < ncol(design) || !is.null(stats::model.offset(frame))) {
    abort_argument("formula", "has a missing value, an offset, or terms that the patterns cannot tell apart")
  }
  design
}

rows_for_patterns <- function(data, patterns, all) {
  if (is.data.frame(data)) {
    is_named <- is.character(attr(data, "row.names")) && any(row.names(data) %in% all)
    labels <- data[["pattern"]] %||% if (is_named) row.names(data)
    rows <- pattern_rows(labels, nrow(data), patterns, all)
    if (!anyNA(rows) && anyDuplicated(labels) == 0) {
      return(rows)
    }
  }
  refuse_value(data, "data", "a data frame with one row for each pattern")
}

# The estimates and then their standard errors, with a row for each column of `responses`.
least_squares <- function(design, responses) {
  if (nrow(design) == 0 || qr(design)$rank < ncol(design)) {
    return(NA_real_)
  }
  influence <- qr.coef(qr(design), diag(nrow(design)))
  estimates <- influence %*% responses
  leverages <- colSums(influence * t(design))
  # A pattern that decides its own fit says nothing of its variance.
  errors <- (responses - design %*% estimates) / replace(1 - leverages, 1 - leverages < 1e-9, NA)
  c(t(estimates), t(sqrt(influence^2 %*% errors^2)))
}
