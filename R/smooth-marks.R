#' Smooth the marks of a pattern
#'
#' `Smooth()` estimates the mean mark at each place, as an image or at the points. `bw.smoothppp()` chooses
#' its bandwidth, by the mean squared error of the leave-one-out estimates.
#'
#' The estimate is the weighted mean
#' \deqn{\hat m(u) = \frac{\sum_i w_i \, k(u - x_i) \, m_i}{\sum_i w_i \, k(u - x_i)}.}
#' Only Diggle's edge correction changes it, by dividing each \eqn{w_i} as in [density()]. Where no kernel
#' reaches, the nearest point's mark is used, with a warning. A column of marks with a missing value gives
#' `NA`, also with a warning. Factors count as their codes.
#'
#' The variance is \eqn{\sum_i v_i \, k(u - x_i)^2 \, r_i^2} over the square of the denominator. For random
#' locations \eqn{r_i = m_i - \hat m(u)}, and for fixed ones \eqn{r_i} is the leave-one-out residual.
#'
#' `Smooth()` is generic. For anything but a point pattern it calls [spatstat.explore::Smooth()].
#'
#' @inheritParams density
#' @inheritParams bw.ppl
#' @param X A point pattern, of class `"ppp"`, marked by numbers or a data frame of them.
#' @param sigma The kernel's standard deviation, as for [density()]. By default `bw.smoothppp()` chooses it.
#' @param ... As for [density()].
#' @param weights A non-negative number for each point, in any of the forms that [density()] takes.
#' @param loctype A string: whether the standard error treats the locations as `"random"` or `"fixed"`.
#' @param wtype A string: \eqn{v_i} is \eqn{w_i} for `"multiplicity"`, and \eqn{w_i^2} for `"importance"`.
#' @param geometric,shrink,shrinktype,train,test A geometric mean, shrinkage, and subsets for cross-validation.
#'   Each hands the call over to spatstat: see [stipple-package].
#' @param nh A whole number: how many bandwidths to try, in geometric progression.
#' @param hmin,hmax Numbers: the least and greatest bandwidth to try. The defaults follow the points' spacing.
#' @return A pixel image, or a vector with one value per point. Several columns of marks give a list of images
#'   or a data frame. With `se`, it is a list or a table of the `estimate` and its `SE`. `bw.smoothppp()` gives
#'   a number of class `"bw.optim"`.
#' @references
#' Nadaraya, E. A. (1964). On estimating regression. *Theory of Probability and its Applications* 9, 141-142.
#' @examples
#' plot(Smooth(longleaf, sigma = 15))
#' bw.smoothppp(longleaf)
#' @export
Smooth <- function(X, ...) {
  UseMethod("Smooth", dispatch_on(X, "Smooth"))
}

#' @rdname Smooth
#' @aliases Smooth.ppp
#' @method Smooth ppp
#' @rawNamespace S3method(Smooth, ppp, smooth_ppp)
smooth_ppp <- function(X, sigma = NULL, ..., weights = NULL, at = "pixels", leaveoneout = TRUE, adjust = 1,
                       varcov = NULL, edge = TRUE, diggle = FALSE, kernel = "gaussian",
                       scalekernel = is.character(kernel), se = FALSE, loctype = c("random", "fixed"),
                       wtype = c("multiplicity", "importance"), geometric = FALSE, shrink = 0,
                       shrinktype = c("mean", "median")) {
  X <- planar_pattern_from(X)
  selector <- if (is.null(varcov) && check_flag(scalekernel)) sigma %||% bw.smoothppp else sigma
  reason <- unknown_kernel_argument(list(...), selector, kernel) %||% missing_pattern(X) %||%
    first_reason("a geometric mean" = check_flag(geometric), shrinkage = is_shrinking(shrink))
  if (!is.null(reason)) {
    result <- hand_over(spatstat.explore::Smooth.ppp, reason)
    return(with_projection(result, projection_of(X)))
  }
  columns <- numeric_marks(X)
  spread <- without_cautions(
    settle_spread(X, selector, varcov, adjust, c(list(...), if (is.character(kernel)) list(kernel = kernel)))
  )
  smoother <- settle_smoother(X, spread, kernel, scalekernel, at, leaveoneout, list(...))
  weights <- non_negative_weights(X, weights, parent.frame())
  divisors <- edge_divisors(smoother, check_flag(edge) && check_flag(diggle), diggle)
  means <- weighted_means(smoother, columns, weights / divisors$weights)
  estimate <- smoother_output(smoother, means$columns)
  estimate <- with_spread(if (is.matrix(estimate)) as.data.frame(estimate) else estimate, smoother)
  if (!check_flag(se)) {
    return(estimate)
  }
  spreads <- variance_weights(list(weights), wtype, c("multiplicity", "importance"))[[1]] / divisors$weights^2
  variances <- mean_variances(smoother, columns, means, spreads, check_choice(loctype, c("random", "fixed")))
  both <- list(estimate = estimate, SE = smoother_output(smoother, lapply(variances, sqrt)))
  if (smoother$at_points) do.call(cbind, both) else if (length(columns) == 1) spatstat.geom::as.solist(both) else both
}

#' @rawNamespace S3method(Smooth, ppplist, smooth_list)
#' @rawNamespace S3method(Smooth, splitppp, smooth_list)
smooth_list <- function(X, ...) {
  spatstat.geom::as.solist(lapply(X, smooth_ppp, ...), demote = TRUE)
}

#' @rdname Smooth
#' @export
bw.smoothppp <- function(X, ..., nh = spatstat.options("n.bandwidth"), hmin = NULL, hmax = NULL, warn = TRUE,
                         kernel = "gaussian", varcov1 = NULL, train = NULL, test = NULL) {
  X <- pattern_from(X)
  reason <- unknown_argument(list(...)) %||% first_reason("training and test sets" = !is.null(train) || !is.null(test))
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::bw.smoothppp, reason))
  }
  columns <- Filter(Negate(anyNA), numeric_marks(X))
  if (length(columns) == 0) {
    abort_argument("X", "has no column of marks without a missing value, so no bandwidth can be chosen")
  }
  sigma <- bandwidths_between(hmin, hmax, nh, function(hmin) usual_mark_bandwidths(X, template_scale(varcov1), hmin))
  errors <- over_candidates(sigma, function(sigma) {
    mean(unlist(prediction_errors(X, columns, scaled_template(sigma, varcov1), kernel))^2)
  })
  search <- list(creator = "bw.smoothppp", criterion = "Least Squares Cross-Validation", arguments = c("hmin", "hmax"))
  best_bandwidth(X, sigma, errors, search, warn, varcov1)
}

# `usual(hmin)` gives the default range, whose upper end may depend on the lower.
bandwidths_between <- function(hmin, hmax, nh, usual) {
  ends <- usual(if (!is.null(hmin)) check_length(hmin))
  ends[2] <- if (is.null(hmax)) ends[2] else check_length(hmax)
  if (!is.null(hmax) && ends[1] >= ends[2]) {
    abort_argument("hmax", "must be above `hmin`, which is ", signif(ends[1], 3))
  }
  geometric_range(ends, nh, "hmax", "nh")
}

usual_mark_bandwidths <- function(X, scale, hmin) {
  gaps <- distinct_gaps(X) / scale
  span <- diameter(Frame(X)) / scale
  spacing <- 0.15 * sqrt(area(Window(X)) / (5 * npoints(X))) / scale
  hmin <- hmin %||% min(span / 8, max(1.1 * min(gaps), spacing / 5))
  c(hmin, min(span / 2, max(20 * spacing, 3 * mean(gaps), 2 * hmin)))
}

prediction_errors <- function(X, columns, sigma, kernel = "gaussian") {
  smoother <- settle_smoother(X, settle_spread(X, sigma, NULL, 1), kernel, at = "points")
  Map(`-`, columns, without_cautions(weighted_means(smoother, columns, rep(1, X$n)))$columns)
}

is_shrinking <- function(amounts, name = deparse(substitute(amounts))) {
  any(vapply(amounts, check_number, numeric(1), name) > 0)
}

non_negative_weights <- function(X, weights, caller) {
  weights <- point_weights(X, weights, "weights", caller, several = FALSE)[[1]]
  check_at_points(weights, weights >= 0, "weights", "non-negative number")
  if (X$n > 0 && all(weights == 0)) {
    abort_argument("weights", "must not all be zero")
  }
  weights
}

# A column with any value that is not finite becomes wholly `NA`.
numeric_marks <- function(X) {
  columns <- mark_columns(X)
  text <- Find(is.character, columns)
  if (!is.null(text)) {
    abort_argument("X", "must have numeric marks, not ", describe_value(text))
  }
  if (any(vapply(columns, is.factor, NA))) {
    warn_argument("X", "has a factor among its marks, whose codes are smoothed", class = "stipple_caution")
  }
  columns <- lapply(columns, as.double)
  unusable <- !vapply(columns, function(marks) all(is.finite(marks)), NA)
  if (any(unusable)) {
    which <- if (is.data.frame(X$marks)) paste(" in", quote_words(names(columns)[unusable]))
    warn_argument("X", "has missing or infinite marks", which, ", whose estimates are NA", class = "stipple_caution")
  }
  replace(columns, unusable, list(rep(NA_real_, X$n)))
}

# Returns the means of the `columns`, the `weights`, and their kernel sums `totals`.
weighted_means <- function(smoother, columns, weights) {
  # Smoothing the differences from a typical mark keeps a constant one exact.
  typical <- lapply(columns, stats::median)
  terms <- Map(
    function(marks, typical) if (is.na(typical)) 0 * weights else weights * (marks - typical), columns, typical
  )
  sums <- kernel_sums(smoother, c(list(weights), unname(terms)), exact_tails = TRUE)
  means <- Map(function(typical, sums, totals) typical + sums / totals, typical, sums[-1], sums[1])
  list(columns = fill_from_nearest(smoother, means, columns, sums[[1]], weights), weights = weights, totals = sums[[1]])
}

# Where the kernel sums `totals` vanish, the limit of the `means` is the nearest point's value.
fill_from_nearest <- function(smoother, means, columns, totals, weights) {
  # A user's kernel is convolved, and its rounding noise hides the far tails.
  noise <- if (!is.null(smoother$own) && !smoother$at_points) 1e-10 * totals
  remote <- which(totals <= max(1e-290, noise, na.rm = TRUE))
  sources <- which(weights > 0)
  if (length(remote) == 0 || length(sources) == 0) {
    return(means)
  }
  warn_argument(
    "sigma", "is so small that no kernel reaches ", length(remote), " place(s), which take the nearest point's value",
    class = "stipple_caution"
  )
  nearest <- sources[nearest_sources(smoother, sources, remote)]
  Map(function(means, marks) replace(means, remote, marks[nearest]), means, columns)
}

# Which of the `sources` is nearest to each of the points or pixels at `places`.
nearest_sources <- function(smoother, sources, places) {
  points <- points_spec(smoother$X)
  among <- lapply(points, `[`, sources)
  grid <- smoother$grid
  if (!smoother$at_points) {
    at <- arrayInd(places, grid$dim)
    return(nearest_points(among, list(x = grid$xcol[at[, 2]], y = grid$yrow[at[, 1]]))$index)
  }
  nearest <- nearest_points(among, lapply(points, `[`, places))$index
  own <- match(places, sources)
  if (smoother$leave_one_out) ifelse(is.na(own), nearest, nearest_points(among)$index[own]) else nearest
}

# `spreads` multiply the squared kernels of the points.
mean_variances <- function(smoother, columns, means, spreads, loctype) {
  squares <- function(terms) {
    kernel_sums(smoother, lapply(terms, function(term) ifelse(is.na(term), 0, term)), TRUE, TRUE)
  }
  if (loctype == "fixed") {
    at_points <- replace(smoother, c("at_points", "leave_one_out", "grid"), list(TRUE, TRUE, NULL))
    residuals <- Map(`-`, columns, without_cautions(weighted_means(at_points, columns, means$weights))$columns)
    sums <- squares(lapply(residuals, function(residual) spreads * residual^2))
    return(Map(function(sums, mean) finite_only(sums / means$totals / means$totals + 0 * mean), sums, means$columns))
  }
  Map(function(marks, mean) {
    typical <- stats::median(marks)
    sums <- squares(list(spreads, spreads * (marks - typical), spreads * (marks - typical)^2))
    shift <- mean - typical
    finite_only(pmax(sums[[3]] - 2 * shift * sums[[2]] + shift^2 * sums[[1]], 0) / means$totals / means$totals)
  }, columns, means$columns)
}
