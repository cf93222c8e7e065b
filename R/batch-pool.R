#' Curves of a batch, pooled by group
#'
#' `pool()` gives one curve for each group of patterns and each pair of types, with its standard error. `plot()` draws
#' these with a band of two standard errors, and for a batch also the patterns' own curves.
#'
#' For the \eqn{m} patterns of a group that have values \eqn{v_k} at a distance, with weights \eqn{w_k},
#' \deqn{\bar v = \frac{\sum_k w_k v_k}{\sum_k w_k}, \qquad
#'   \mathrm{se}^2 = \frac{m}{m - 1} \frac{\sum_k w_k^2 (v_k - \bar v)^2}{(\sum_k w_k)^2}.}
#' For K and the pair correlation, the weight \eqn{w_k} is the estimate's denominator, such as the number of pairs, so
#' that \eqn{\bar v} is a ratio of sums. L is pooled as K. The empty space function is weighted by the size of the
#' window, and any other by the number of centres. So is a function of your own, unless it returns a table made with
#' `ratio = TRUE`.
#'
#' The patterns must be independent. If several come from one patient, the standard errors are too small.
#'
#' @param x A table from [batchSummary()], or some of its rows. For `plot()`, also a pooled one.
#' @param ... For `plot()`, graphical parameters of each panel, such as `ylim`.
#' @param by The groups: the names of columns of the batch's `covariates`, or a vector with a value for each pattern, in
#'   their order or named after them. The default is the `by` that the list of patterns was given, or else a single
#'   group.
#' @param centre Logical: whether to subtract the Poisson value.
#' @return `pool()` gives a data frame of class `"batchpool"` with the columns `group`, `from`, `to`, `r`, `value`,
#'   `se`, `theo` and `patterns`, which is \eqn{m}. `plot()` returns that invisibly.
#' @references
#' Baddeley, A., Moyeed, R. A., Howard, C. V. and Boyde, A. (1993). Analysis of a three-dimensional point pattern with
#' replication. *Applied Statistics* 42, 641-668.
#' @examples
#' bones <- batchSummary(osteo$pts, K3est, rmax = 30, by = osteo$shortid)
#' head(pool(bones))
#' plot(pool(bones), centre = TRUE)
#' @importFrom spatstat.explore pool
#' @export
pool.batchsummary <- function(x, ..., by = NULL) {
  if (...length() > 0) {
    abort_argument("...", "must be empty. Name the groups with `by =`, and join batches with `rbind()`")
  }
  curves <- batch_curves(x)
  groups <- batch_groups(x, by, curves$patterns)
  of_group <- function(cell, group) {
    part <- lapply(cell[c("value", "theo", "weight")], function(values) values[, groups == group, drop = FALSE])
    data.frame(
      group = group, from = cell$from, to = cell$to, r = curves$r, pooled_curve(part, attr(x, "pooling")$power)
    )
  }
  parts <- lapply(levels(groups), function(group) lapply(curves$cells, of_group, group))
  pooled <- do.call(rbind, do.call(c, parts))
  structure(pooled, class = c("batchpool", "data.frame"), symbol = attr(x, "pooling")$symbol)
}

# `power` is above 1 for L functions, which are pooled as K. Their standard error comes from the delta method.
pooled_curve <- function(curves, power) {
  weights <- replace(curves$weight, !is.finite(curves$value) | is.na(curves$weight), 0)
  count <- rowSums(weights > 0)
  shares <- weights / rowSums(weights)
  average <- function(values) replace(rowSums(replace(shares * values, weights == 0, 0)), count == 0, NA)
  values <- if (power > 1) ball_volume(curves$value, power) else curves$value
  pooled <- average(values)
  variance <- average(shares * (values - pooled)^2) * count / (count - 1)
  se <- replace(sqrt(variance), count < 2, NA)
  if (power > 1) {
    radius <- ball_radius(pooled, power)
    se <- ifelse(se > 0, se * radius / (power * pooled), se)
    pooled <- radius
  }
  list(value = pooled, se = se, theo = average(curves$theo), patterns = count)
}

# The rows of `x` as matrices, with a row for each of `r` and a column for each of the `patterns`. Each of the `cells`
# has its `from`, `to`, `value`, `theo` and `weight`.
batch_curves <- function(x) {
  pooling <- attr(x, "pooling")
  if (!inherits(x, "batchsummary") || is.null(pooling) || nrow(x) == 0) {
    refuse_value(x, "x", "a table from `batchSummary()` that has rows")
  }
  labels <- dimnames(pooling$weights)[[3]]
  cells <- pooling$cells
  cell_code <- function(table) match(table$from, cells$from) * nrow(cells) + match(table$to, cells$to)
  index <- cbind(
    r = match(x$r, pooling$r), cell = match(cell_code(x), cell_code(cells)), pattern = match(x$pattern, labels)
  )
  offsets <- index %*% c(1, length(pooling$r), length(pooling$r) * nrow(cells))
  if (anyNA(index) || anyDuplicated(drop(offsets)) > 0) {
    abort_argument("x", "has repeated rows, or patterns, types or distances that `batchSummary()` did not give it")
  }
  used <- apply(index, 2, function(positions) which(tabulate(positions) > 0), simplify = FALSE)
  as_array <- function(column) replace(NA * pooling$weights, index, column)
  arrays <- list(value = as_array(x$value), theo = as_array(x$theo), weight = pooling$weights)
  of_cell <- function(k) {
    c(as.list(cells[k, ]), lapply(arrays, function(values) matrix(values[used$r, k, used$pattern], length(used$r))))
  }
  list(r = pooling$r[used$r], patterns = labels[used$pattern], cells = lapply(used$cell, of_cell))
}

# A factor with the group of each of the `patterns`.
batch_groups <- function(x, by, patterns) {
  covariates <- attr(x, "covariates")
  by <- by %||% attr(x, "pooling")$group
  groups <- if (is.null(by)) {
    rep("all", length(patterns))
  } else if (is.character(by) && is.null(names(by)) && all(by %in% names(covariates))) {
    interaction(covariates[match(patterns, covariates$pattern), by, drop = FALSE], sep = "/", lex.order = TRUE)
  } else if (is.atomic(by)) {
    by[pattern_rows(names(by), length(by), patterns, covariates$pattern)]
  }
  if (length(groups) != length(patterns) || anyNA(groups)) {
    refuse_value(by, "by", paste("a group for each pattern, or among the covariates", quote_words(names(covariates))))
  }
  factor(unname(groups))
}

# Which of `count` values belongs to each of the `patterns`. Without `labels`, they are for these or for `all`.
pattern_rows <- function(labels, count, patterns, all) {
  match(patterns, labels %||% if (count == length(all)) all else if (count == length(patterns)) patterns)
}
