#' Smooth the marks of a pattern
#'
#' `Smooth()` estimates the mean mark at each place, as an image or at the points. `bw.smoothppp()` chooses
#' its bandwidth, by the mean squared error of the leave-one-out estimates.
#'
#' For points \eqn{x_i} with marks \eqn{m_i} and weights \eqn{w_i}, and the kernel \eqn{k} of [density()], it is
#' \deqn{\hat m(u) = \frac{\sum_i w_i \, k(u - x_i) \, m_i}{\sum_i w_i \, k(u - x_i)}.}
#' Only Diggle's edge correction changes it, by dividing each \eqn{w_i} as in [density()]. Where no kernel
#' reaches, the nearest point's mark is used, with a warning. A column of marks with a missing value gives
#' `NA`, also with a warning. Factors count as their codes.
#'
#' The squared standard error is \eqn{\sum_i v_i \, k(u - x_i)^2 \, r_i^2} over the square of that denominator. For
#' random locations \eqn{r_i = m_i - \hat m(u)}, and for fixed ones \eqn{r_i} is the leave-one-out residual.
#'
#' `Smooth()` is generic. For anything but a point pattern it calls [spatstat.explore::Smooth()].
#'
#' @inheritParams density
#' @inheritParams bw.ppl
#' @param X A point pattern, of class `"ppp"`, marked by numbers or a data frame of them.
#' @param sigma The kernel's standard deviation, as for [density()]. By default `bw.smoothppp()` chooses it.
#' @param ... As for [density()].
#' @param weights A number for each point, in any of the forms that [density()] takes. A negative one hands the call
#'   over to spatstat.
#' @param loctype A string: whether the standard error treats the locations as `"random"` or `"fixed"`.
#' @param wtype A string: what a weight is for the standard error. A `"multiplicity"` of independent observations
#'   gives \eqn{v_i = w_i}, and an `"importance"` gives \eqn{v_i = w_i^2}.
#' @param geometric,shrink,shrinktype,train,test A geometric mean, shrinkage, and subsets for cross-validation.
#'   Each hands the call over to spatstat: see [stipple-package].
#' @param nh A whole number: how many bandwidths to try, in geometric progression.
#' @param hmin,hmax Numbers: the least and greatest `sigma` to try. The defaults follow the points' spacing.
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
  selector <- sigma %||% default_selector(X, varcov, scalekernel)
  reason <- unknown_kernel_argument(list(...), selector, kernel) %||% missing_pattern(X) %||%
    first_reason("a geometric mean" = check_flag(geometric), shrinkage = is_shrinking(shrink))
  if (is.null(reason)) {
    weights <- point_weights(X, weights, "weights", parent.frame(), several = FALSE)[[1]]
    reason <- first_reason("negative weights" = any(weights < 0))
  }
  if (!is.null(reason)) {
    result <- hand_over(spatstat.explore::Smooth.ppp, reason)
    return(with_projection(result, projection_of(X)))
  }
  columns <- numeric_marks(X)
  selector_arguments <- c(list(...), if (is.character(kernel)) list(kernel = kernel))
  spread <- without_cautions(settle_spread(X, selector, varcov, adjust, selector_arguments))
  smoother <- settle_smoother(X, spread, kernel, scalekernel, at, leaveoneout, list(...))
  weights <- non_negative_weights(X, weights, parent.frame())
  divisors <- edge_divisors(smoother, check_flag(edge) && check_flag(diggle), diggle)
  means <- weighted_means(smoother, columns, weights / divisors$weights)
  estimate <- smoother_output(smoother, means$columns)
  estimate <- with_spread(if (is.matrix(estimate)) as.data.frame(estimate) else estimate, smoother)
  if (!check_flag(se)) {
    return(estimate)
  }
  square_weights <- unlist(variance_weights(list(weights), wtype, c("multiplicity", "importance")))
  loctype <- check_choice(loctype, c("random", "fixed"))
  variances <- mean_variances(smoother, columns, means, square_weights / divisors$weights^2, loctype)
  both <- list(estimate = estimate, SE = smoother_output(smoother, lapply(variances, sqrt)))
  if (smoother$at_points) do.call(cbind, both) else if (length(columns) == 1) spatstat.geom::as.solist(both) else both
}

# With fewer than two points every bandwidth gives the same result, and none can be chosen.
default_selector <- function(X, varcov, scalekernel) {
  if (is.null(varcov) && check_flag(scalekernel) && isTRUE(X$n >= 2)) bw.smoothppp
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

# Stoyan's rule of thumb, for so many points in the window of `X`.
stoyan_bandwidth <- function(X, count) {
  0.15 * sqrt(area(Window(X)) / count)
}

usual_mark_bandwidths <- function(X, scale, hmin) {
  gaps <- distinct_gaps(X) / scale
  span <- diameter(Frame(X)) / scale
  spacing <- stoyan_bandwidth(X, 5 * npoints(X)) / scale
  hmin <- hmin %||% min(span / 8, max(1.1 * min(gaps), spacing / 5))
  c(hmin, min(span / 2, max(20 * spacing, 3 * mean(gaps), 2 * hmin)))
}

prediction_errors <- function(X, columns, sigma, kernel = "gaussian") {
  smoother <- settle_smoother(X, settle_spread(X, sigma, NULL, 1), kernel, at = "points")
  Map(`-`, columns, without_cautions(weighted_means(smoother, columns, rep(1, X$n)))$columns)
}

is_shrinking <- function(shrinkage, name = deparse(substitute(shrinkage))) {
  any(vapply(shrinkage, check_number, numeric(1), name) > 0)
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
  term <- function(marks, typical) if (is.na(typical)) 0 * weights else weights * (marks - typical)
  sums <- kernel_sums(smoother, c(list(total = weights), Map(term, columns, typical)), exact_tails = TRUE)
  means <- Map(function(typical, own) typical + own / sums$total, typical, utils::tail(sums, length(columns)))
  means <- fill_from_nearest(smoother, means, columns, sums$total, weights)
  list(columns = means, weights = weights, totals = sums$total)
}

# Where the kernel sums `totals` vanish, the limit of the `means` is the nearest point's value.
fill_from_nearest <- function(smoother, means, columns, totals, weights) {
  # A user's kernel is convolved, and its rounding noise hides the far tails.
  noise <- if (!is.null(smoother$own) && !smoother$at_points) 1e-10 * totals
  near_underflow <- 1e-290
  remote <- which(totals <= max(near_underflow, noise, na.rm = TRUE))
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

# `square_weights` multiply the squared kernels of the points.
mean_variances <- function(smoother, columns, means, square_weights, loctype) {
  squared_kernel_sums <- function(terms) {
    weights <- lapply(terms, function(term) square_weights * replace(term, is.na(term), 0))
    kernel_sums(smoother, weights, squared = TRUE, exact_tails = TRUE)
  }
  # The square of a total in the kernel's far tail would underflow.
  variance <- function(sums, mean) finite_only(replace(sums, is.na(mean), NA) / means$totals / means$totals)
  if (loctype == "fixed") {
    at_points <- utils::modifyList(smoother, list(at_points = TRUE, leave_one_out = TRUE, grid = NULL))
    residuals <- Map(`-`, columns, without_cautions(weighted_means(at_points, columns, means$weights))$columns)
    return(Map(variance, squared_kernel_sums(lapply(residuals, `^`, 2)), means$columns))
  }
  Map(function(marks, mean) {
    typical <- stats::median(marks)
    moments <- squared_kernel_sums(list(zeroth = 1, first = marks - typical, second = (marks - typical)^2))
    shift <- mean - typical
    variance(pmax(moments$second - 2 * shift * moments$first + shift^2 * moments$zeroth, 0), mean)
  }, columns, means$columns)
}
