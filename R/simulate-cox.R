#' Simulate Cox processes driven by Gaussian fields
#'
#' Given a random intensity \eqn{\Lambda}, the points are Poisson. For `rLGCP()`,
#' \eqn{\Lambda = \exp(m + Z)}. For `rChisqCox()`, \eqn{\Lambda = Z_1^2 + \dots + Z_d^2}. The fields
#' \eqn{Z} are independent, with mean zero and covariance \eqn{\sigma^2 \rho(r)}.
#'
#' The log-Gaussian process has intensity \eqn{\exp(m + \sigma^2 / 2)} and pair correlation
#' \eqn{\exp(\sigma^2 \rho(r))}. The chi-squared one has \eqn{d \sigma^2} and
#' \eqn{1 + 2 \rho(r)^2 / d}. With \eqn{t} the distance over the `scale`, \eqn{\rho} is
#' \tabular{lll}{
#'   `"exponential"` \tab \eqn{\exp(-t)} \tab \cr
#'   `"gauss"` \tab \eqn{\exp(-t^2)} \tab \cr
#'   `"stable"` \tab \eqn{\exp(-t^\alpha)} \tab the power exponential, with \eqn{0 < \alpha \le 2} \cr
#'   `"gencauchy"` \tab \eqn{(1 + t^\alpha)^{-\beta / \alpha}} \tab \eqn{0 < \alpha \le 2}, \eqn{\beta > 0} \cr
#'   `"matern"` \tab \eqn{2^{1 - \nu} z^\nu K_\nu(z) / \Gamma(\nu)} \tab \eqn{z = t \sqrt{2 \nu}},
#'     \eqn{0 < \nu \le 100} \cr
#'   `"sinc"` \tab \eqn{\sin(t) / t} \tab the cardinal sine
#' }
#'
#' @section Method:
#' The field is constant within each pixel, so pixels should be well under the `scale`. There is a
#' warning if the default ones are wider than it. At the pixels' centres, every correlation is within
#' \eqn{10^{-6}} of the model's, or else the call fails. An image `mu` keeps its own pixels, and the saved
#' intensity is then the mean over each of the field's.
#'
#' Up to 100 pixels, the method is Cholesky factorisation. Beyond that it is circulant embedding, on a
#' torus that is enlarged if need be. Where the range is too long for that, the correlation is written as
#' a mixture of Gaussian ones: the narrow ones are embedded, and each wide one is factorised along the
#' axes. The cardinal sine is a sum of Fourier modes with Gaussian amplitudes.
#'
#' With `n.cond`, an intensity is accepted in proportion to its chance of giving that count, which is exact.
#'
#' @inheritParams rThomas
#' @param model A string that names the correlation function.
#' @param mu The mean \eqn{m} of the log intensity: a number, a pixel image or a vectorised
#'   `function(x, y)`. There are no points where it is `NA`.
#' @param df A whole number: how many fields are squared.
#' @param param A list of any of the arguments in `...`.
#' @param ... The field's variance `var` and its correlation length `scale`, which are 1 by default, and any `alpha`,
#'   `beta` or `nu` of the table above. The pixels, as a size `eps` or as counts `dimyx` from the last axis to the
#'   first. With `n.cond`, `giveup` is how many intensities to try, by default 10,000. Other arguments of `rLGCP()` hand
#'   the call over to spatstat: see [stipple-package].
#' @param win The window: an `"owin"`, anything that [spatstat.geom::as.owin()] takes, or a `"box3"`. By
#'   default it is that of an image `mu`, or else the unit square.
#' @param saveLambda Logical: whether to attach the random intensity as the attribute `Lambda`. It is a
#'   pixel image, or in a box an array indexed by `x`, `y` and `z`.
#' @inherit rThomas return
#' @references
#' \enc{Møller}{Moller}, J., Syversveen, A. R. and Waagepetersen, R. P. (1998). Log Gaussian Cox
#' processes. *Scandinavian Journal of Statistics* 25, 451-482.
#'
#' Wood, A. T. A. and Chan, G. (1994). Simulation of stationary Gaussian processes in \eqn{[0, 1]^d}.
#' *Journal of Computational and Graphical Statistics* 3, 409-432.
#' @seealso [kppm()] to fit a log-Gaussian process
#' @examples
#' X <- rLGCP("matern", 5, var = 1, scale = 0.1, nu = 1)
#' plot(attr(X, "Lambda"))
#' points(X)
#'
#' plot(rChisqCox("sinc", df = 2, var = 200, scale = 0.05, win = letterR))
#' @export
rLGCP <- function(model = "exponential", mu = 0, param = NULL, ..., win = NULL, saveLambda = TRUE, nsim = 1,
                  drop = TRUE, n.cond = NULL, w.cond = NULL) {
  settings <- merge_arguments(list(...), as.list(param))
  reason <- unusual_argument(settings, list(LambdaOnly = FALSE), field_arguments)
  if (!is.null(reason)) {
    return(hand_over(spatstat.random::rLGCP, reason))
  }
  window <- check_region(win %||% if (is.im(mu)) spatstat.geom::rescue.rectangle(as.owin(mu)) else owin(), "win")
  field <- settle_field(model, settings, window, if (is.im(mu) && is.null(win)) rev(mu$dim))
  mean <- if (is.im(mu) && !is_box(window)) exponential_surface(mu, field$raster) else mean_on_raster(mu, field$raster)
  process <- log_gaussian_process(field, mean)
  cox_result(with_condition(process, n.cond, w.cond, window, settings), field$raster, saveLambda, nsim, drop, "mu")
}

#' @rdname rLGCP
#' @export
rChisqCox <- function(model = "exponential", df = 1, param = NULL, ..., win = square(1), saveLambda = TRUE, nsim = 1,
                      drop = TRUE, n.cond = NULL, w.cond = NULL) {
  settings <- merge_arguments(list(...), as.list(param))
  reason <- unknown_argument(settings, field_arguments)
  if (!is.null(reason)) {
    abort_argument("...", "holds ", reason, ", which `rChisqCox()` does not have")
  }
  window <- check_region(win, "win")
  field <- settle_field(model, settings, window)
  count <- check_count(df, least = 1) * field$variance * prod(region_sides(window))
  process <- field_process(field, count, squares = list(fields = df))
  cox_result(with_condition(process, n.cond, w.cond, window, settings), field$raster, saveLambda, nsim, drop, "var")
}

field_arguments <- c("var", "scale", "alpha", "beta", "nu", "eps", "dimyx", "giveup")

# `size` is the default number of pixels along each axis.
settle_field <- function(model, settings, window, size = NULL) {
  if (!length(axes_of(window)) %in% 2:3) {
    abort_argument("win", "must have two or three dimensions for a random field")
  }
  scale <- check_length(settings[["scale"]] %||% 1, "scale")
  sides <- region_sides(window)
  usual <- size %||% if (is_box(window)) pmin(pmax(ceiling(6 * sides / scale), 16), 64) else usual_grid_size(window)
  size <- grid_size(window, settings[["eps"]], settings[["dimyx"]], usual)
  if (is.null(settings[["eps"]] %||% settings[["dimyx"]]) && any(sides / size > scale)) {
    warn_argument("scale", "is less than a pixel, so the clusters will be too wide. Set `eps` well below it")
  }
  list(
    shape = settle_covariance(model, settings), variance = check_number(settings[["var"]] %||% 1, "var"),
    scale = scale, raster = new_raster(window, size)
  )
}

# One number for all the pixels, or one for each.
mean_on_raster <- function(mu, raster) {
  is_constant <- is_number(mu) && mu < Inf
  if (is_constant && length(raster$shares) == 1) {
    return(as.double(mu))
  }
  values <- if (is_constant) {
    mu
  } else if (is.function(mu)) {
    vectorised_values(mu, raster_centres(raster), "mu")
  } else {
    refuse_value(mu, "mu", "one number, a function or, in the plane, a pixel image")
  }
  values <- fill_raster(raster, values)
  warn_if_missing(raster, values, "mu")
  values
}

# The image keeps its own pixels, whatever those of the field.
exponential_surface <- function(image, raster) {
  region <- raster$region
  image <- with_edge_pixels(check_image(image, "mu"), region)
  patches <- new_patches(region, merge_edges(list(image_edges(image), pixel_edges(region, raster$size))))
  values <- pixel_values(image, patches$centres, near = FALSE)
  warn_of_missing_share(sum(patches$sizes[is.na(values)]) / region_size(region), "mu")
  new_surface(patches, exp(values))
}

# The engine must run even where no points are expected, to give the intensity.
field_process <- function(field, count, ...) {
  c(
    list(kind = "field", count = max(count, 1), size = field$raster$size, limit = size_limit(), ...),
    field[c("shape", "variance", "scale")]
  )
}

# `mean` is that of the field in its pixels, or a surface of its exponential whose patches lie within them.
log_gaussian_process <- function(field, mean) {
  if (is_surface(mean)) {
    return(field_process(field, mean$total * exp(field$variance / 2), trend = mean))
  }
  volume <- field$raster$cell * prod(field$raster$size) / length(mean)
  field_process(field, volume * sum(exp(mean + field$variance / 2), na.rm = TRUE), mean = mean)
}

with_condition <- function(process, n.cond, w.cond, window, settings = list()) {
  condition <- settle_condition(n.cond, w.cond, window)
  if (!is.null(condition)) {
    tries <- check_count(settings[["giveup"]] %||% 1e4, "giveup", 1)
    process$condition <- list(count = condition$count, part = window_spec(condition$part), tries = tries)
  }
  process
}

# `name` is the argument that sets the number of points.
cox_result <- function(process, raster, saveLambda, nsim, drop, name) {
  drop <- check_flag(drop)
  check_size(check_nsim(nsim) * check_flag(saveLambda) * prod(raster$size), "saveLambda", "pixels", cost = 0.5)
  draws <- simulate_coordinates(process, raster$region, nsim, name, reveal = saveLambda)
  with_intensity <- function(X, draw) {
    values <- if (length(raster$shares) > 1) replace(draw$latent, raster$shares == 0, NA) else draw$latent
    structure(X, Lambda = raster_image(raster, values))
  }
  patterns <- as_patterns(draws, raster$region)
  simulation_result(if (saveLambda) Map(with_intensity, patterns, draws) else patterns, drop)
}
