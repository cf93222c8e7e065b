#' Inhomogeneous F, G and J functions
#'
#' The functions of [Fest()] for a pattern whose intensity varies in space. They are those of the pattern after an
#' independent thinning to the constant intensity `lmin`, averaged over all thinnings.
#'
#' With intensities \eqn{\lambda_j} at the points,
#' \deqn{1 - \hat F(r) = \mathrm{mean}_u \prod_{j : |x_j - u| \le r} (1 - \lambda_{\min} / \lambda_j),}
#' over the centres \eqn{u} of the pixels that are at least \eqn{r} from the boundary. G is the same with the points as
#' \eqn{u}, and \eqn{J = (1 - G) / (1 - F)}. For a Poisson process, F and G are \eqn{1 - \exp(-\lambda_{\min} \pi r^2)}.
#'
#' @inheritParams Kinhom
#' @inheritParams Fest
#' @param X A point pattern, of class `"ppp"`. Its marks play no part.
#' @param lmin The number \eqn{\lambda_{\min}}, below the intensity at every point. The default is the least in the
#'   window, or 95% of the least at a point if that is lower.
#' @param ... Settings of the kernel estimate, as for [Kinhom()], and `eps` or `dimyx` for the pixels. Any other
#'   argument hands the call over to spatstat: see [stipple-package].
#' @param r A numeric vector of distances that increases from 0. By default there are 513.
#' @param warn.bias Logical: whether to warn of a retention probability \eqn{\lambda_{\min} / \lambda_j} near 0 or 1.
#' @param savelambda Logical: whether to keep the intensities and `lmin` as attributes.
#' @return A function table of class `"fv"`, with the distances `r`, the Poisson value `theo`, and the estimate `bord`.
#' @references
#' van Lieshout, M. N. M. (2011). A J-function for inhomogeneous point processes. *Statistica Neerlandica* 65, 183-201.
#' @examples
#' plot(Finhom(swedishpines, sigma = 20))
#' plot(Ginhom(swedishpines, sigma = 20))
#' plot(Jinhom(swedishpines, sigma = 20))
#' @export
Finhom <- function(X, lambda = NULL, lmin = NULL, ..., sigma = NULL, varcov = NULL, r = NULL, breaks = NULL,
                   rmax = NULL, ratio = FALSE, update = TRUE, warn.bias = TRUE, savelambda = FALSE) {
  X <- pattern_from(X)
  reason <- unknown_thinning(list(...)) %||% missing_pattern(X)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::Finhom, reason))
  }
  thinning <- settle_thinning(X, lambda, lmin, list(sigma = sigma, varcov = varcov, ...), update, warn.bias)
  check_own_scale(X, thinning$intensity, lambda)
  step <- if (!is.null(list(...)[["eps"]])) probe_step(thinning$grid, list(...)[["eps"]])
  r <- settle_distances(X, r, rmax, breaks, nearest_rmax(X), step)$r
  with_thinning_record(thinned_function(X, r, thinning, "F", check_flag(ratio)), thinning, savelambda)
}

#' @rdname Finhom
#' @export
Ginhom <- function(X, lambda = NULL, lmin = NULL, ..., sigma = NULL, varcov = NULL, r = NULL, breaks = NULL,
                   rmax = NULL, ratio = FALSE, update = TRUE, warn.bias = TRUE, savelambda = FALSE) {
  X <- pattern_from(X)
  reason <- unknown_thinning(list(...)) %||% missing_pattern(X)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::Ginhom, reason))
  }
  thinning <- settle_thinning(X, lambda, lmin, list(sigma = sigma, varcov = varcov, ...), update, warn.bias)
  check_own_scale(X, thinning$intensity, lambda)
  r <- settle_distances(X, r, rmax, breaks, nearest_rmax(X))$r
  with_thinning_record(thinned_function(X, r, thinning, "G", check_flag(ratio)), thinning, savelambda)
}

#' @rdname Finhom
#' @export
Jinhom <- function(X, lambda = NULL, lmin = NULL, ..., sigma = NULL, varcov = NULL, r = NULL, breaks = NULL,
                   rmax = NULL, ratio = FALSE, update = TRUE, warn.bias = TRUE, savelambda = FALSE) {
  X <- pattern_from(X)
  reason <- unknown_thinning(list(...)) %||% missing_pattern(X)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::Jinhom, reason))
  }
  thinning <- settle_thinning(X, lambda, lmin, list(sigma = sigma, varcov = varcov, ...), update, warn.bias)
  r <- settle_distances(X, r, rmax, breaks, nearest_rmax(X))$r
  f <- thinned_function(X, r, thinning, "F", FALSE)
  g <- thinned_function(X, r, thinning, "G", FALSE)
  curves <- list(theo = rep(1, length(r)), bord = survival_ratio(g$bord, f$bord))
  J <- thinned_table(X, r, curves, list(1 - f$theo, 1 - f$bord), "J", check_flag(ratio))
  with_thinning_record(with_f_and_g(J, f, g), thinning, savelambda)
}

unknown_thinning <- function(dots) {
  if (!is.null(dots[["correction"]]) && dots[["correction"]][1] %in% c("best", "border")) {
    dots[["correction"]] <- NULL
  }
  unknown_smoothing(dots, c("adjust", "eps", "dimyx", "checkspacing"))
}

# Returns the `intensity`, its `values` at the points, `lmin`, the `grid` of pixels, and the engine's rule
# for the `floor` of other patterns, if there is one.
settle_thinning <- function(X, lambda, lmin, smoothing, update, warn.bias) {
  grid <- pixel_grid(Window(check_pattern(X)), smoothing)
  thinning <- if (is.null(lambda)) estimated_thinning(X, smoothing, grid) else given_thinning(X, lambda, update, grid)
  least <- min(thinning$values, Inf)
  if (!is.null(lmin) && check_number(lmin) >= least) {
    abort_argument("lmin", "must be below the intensity at every point, which falls to ", signif(least, 6))
  }
  thinning$lmin <- lmin %||% min(thinning$least(), 0.95 * least)
  if (!is.null(lmin)) {
    thinning$floor <- list(value = lmin, is_given = TRUE)
  }
  kept <- thinning$lmin / thinning$values
  if (check_flag(warn.bias) && any(kept < 1e-6 | kept > 1 - 1e-6)) {
    extent <- paste(signif(range(kept), 3), collapse = " to ")
    warn_argument(
      "lmin", "keeps points with probabilities ", extent, ", which may bias the estimate", class = "stipple_caution"
    )
  }
  c(thinning, list(grid = grid))
}

estimated_thinning <- function(X, smoothing, grid) {
  settings <- smoothing[
    names(smoothing) %in% c("sigma", "varcov", "adjust", "edge", "diggle", "kernel", "eps", "dimyx")
  ]
  values <- do.call(density_ppp, c(list(X, at = "points"), settings))
  intensity <- kernel_intensity(X, smoothing, TRUE, values)
  settings[c("sigma", "varcov", "adjust")] <- list(attr(values, "sigma"), attr(values, "varcov"), 1)
  kernel <- intensity$anywhere$kernel
  smoother <- list(
    kernel = list(name = "gaussian", covariance = kernel$covariance), squared = FALSE, grid = mask_spec(grid)
  )
  list(
    intensity = intensity, values = pmax(as.vector(values), .Machine$double.eps),
    least = function() max(min(do.call(density_ppp, c(list(X), settings))), .Machine$double.eps),
    floor = if (identical(kernel$edge, "uniform")) list(smoother = smoother)
  )
}

given_thinning <- function(X, lambda, update, grid) {
  lambda <- image_from(lambda, "lambda")
  intensity <- settle_intensity(X, lambda, NULL, update, leaveoneout = FALSE)
  least <- function() {
    values <- if (is_model(lambda)) stats::predict(lambda) else lambda
    values <- if (is.function(values)) vectorised_values(values, pixel_centres(grid), "lambda") else values
    least <- min(values, na.rm = TRUE)
    if (least < 0) abort_argument("lambda", "is negative in part of the window") else least
  }
  floor <- if (is.im(lambda)) list(value = max(min(lambda), 0), is_given = FALSE)
  list(intensity = intensity, values = 1 / intensity$here$reciprocals, least = least, floor = floor)
}

thinned_function <- function(X, r, thinning, symbol, ratio) {
  statistic <- list(
    kind = "thinned", r = r, corrections = "bord", probes = if (symbol == "F") pixel_centres(thinning$grid),
    intensity = list(reciprocals = 1 / thinning$values), floor = list(value = thinning$lmin, is_given = TRUE)
  )
  estimate <- evaluate_statistic(statistic, X)$bord
  statistic["floor"] <- list(thinning$floor)
  portable <- if (!is.null(thinning$floor)) portable_statistic(statistic, "bord", thinning$intensity)
  curves <- list(theo = -expm1(-thinning$lmin * pi * r^2), bord = estimate$values)
  with_statistic(thinned_table(X, r, curves, list(npoints(X), estimate$sample_sizes), symbol, ratio), portable)
}

thinned_table <- function(X, r, curves, sample_sizes, symbol, ratio) {
  fname <- c(symbol, "inhom")
  column <- function(values, name, sizes) c(distribution_column(values, name, fname), list(sample_sizes = sizes))
  summary_table(X, list(r = r, alim = range(r)), Map(column, curves, names(curves), sample_sizes), fname, "bord", ratio)
}

with_thinning_record <- function(table, thinning, savelambda) {
  attr(table, "dangerous") <- if (thinning$intensity$fixed) "lambda"
  if (check_flag(savelambda)) structure(table, lambda = thinning$values, lmin = thinning$lmin) else table
}

register_summary("Finhom", pooling_weight = window_size)
register_summary(c("Ginhom", "Jinhom"))
