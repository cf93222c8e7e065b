#' Bayesian fit of a cluster or log-Gaussian Cox model
#'
#' Draws from the posterior of a [kppm()] model under its full likelihood, and estimates the random intensity that
#' gave the points.
#'
#' @section Cluster models:
#' The unobserved centres are born, die and shift by Metropolis-Hastings, in turn with updates of the parameters.
#' They include all that can reach the window from outside it. A Gaussian kernel is cut off at 4.5 scales. The
#' parameters are the intensity `kappa` of the centres, the `scale` of the kernel, and the mean size `mu` of a cluster.
#' A trend multiplies the size, and `mu` is then its geometric mean over the window. In a `"ShotNoise"` model, each
#' cluster's mean size is itself random, with a gamma law of shape `-alpha`, as in [rShotNoiseG()].
#'
#' The chains mix slowly if clusters have hundreds of points or overlap much, and a warning then says so.
#'
#' @section Log-Gaussian models:
#' The field is constant in each pixel. The covariates keep their own resolution within it, so a narrow feature keeps
#' its effect. At each variance `var` and `scale`, the field and the trend are integrated out by Laplace's method, with
#' Fourier products and conjugate gradients. The expansion is about the posterior mean and has a term for skewness,
#' which removes most of the bias that few points in a pixel would give. The result is integrated over `var` and
#' `scale` on an adaptive lattice, so the draws are independent.
#'
#' Beside a long Hamiltonian chain, posterior means are within about a quarter of a standard deviation, and the
#' standard deviations of the field within about a tenth. The coefficients are those of the mean intensity, as in
#' [kppm()], and their priors can have no `min` or `max`. The approximation fails for a very large variance, so `var`
#' is at most 16, and there is a warning above 12. A pixel holds the mean of the field, so `var` comes out about a
#' fifth too low if the scale spans only two pixels.
#'
#' @inheritParams ppmBayes
#' @param formula A formula such as `X ~ elev`, whose left side is an unmarked pattern of class `"ppp"`.
#' @param clusters A string: `"Thomas"`, `"MatClust"`, `"ShotNoise"` or `"LGCP"`.
#' @param prior A named list of [priors], for any of the parameters and the slopes of the trend. The level of a
#'   log-Gaussian trend is `intensity`.
#' @param ... The arguments below, and `covfunargs` and `clipwin` as for [ppm()].
#' \describe{
#'   \item{`kernel`, `alpha`}{For `"ShotNoise"`: the string `"gauss"`, the default, or `"ball"`; and a negative
#'     number, by default -1, which makes the mean sizes exponential.}
#'   \item{`model`, `alpha`, `beta`, `nu`}{For `"LGCP"`: the covariance and its fixed shape, as in [rLGCP()].}
#'   \item{`dimyx`}{One or two numbers: the pixels of the field, or those over which a cluster is integrated. By
#'     default a field has from about 1,000 to 16,000 square pixels.}
#' }
#' @return An object of class `"kppmBayes"`: see [posterior-methods].
#' @references
#' \enc{Møller}{Moller}, J. and Waagepetersen, R. P. (2004). *Statistical Inference and Simulation for Spatial Point
#' Processes*. Chapman and Hall, chapter 10.
#'
#' Rue, H., Martino, S. and Chopin, N. (2009). Approximate Bayesian inference for latent Gaussian models by using
#' integrated nested Laplace approximations. *Journal of the Royal Statistical Society B* 71, 319-392.
#' @encoding UTF-8
#' @seealso [ppmBayes()]
#' @examples
#' fit <- kppmBayes(redwood ~ 1, "Thomas", chains = 2, ndraws = 600)
#' fit
#' plot(predict(fit, type = "centres"))
#' plot(predict(kppmBayes(redwood ~ 1, "LGCP", dimyx = 24)))
#' @export
kppmBayes <- function(formula, clusters = c("Thomas", "MatClust", "ShotNoise", "LGCP"), data = NULL, prior = NULL,
                      chains = 4, ndraws = 2000, thin = NULL, ...) {
  sampling <- settle_sampling(chains, ndraws, thin)
  clusters <- check_choice(clusters, c("Thomas", "MatClust", "ShotNoise", "LGCP"))
  shapes <- switch(clusters, ShotNoise = c("kernel", "alpha"), LGCP = c("model", "alpha", "beta", "nu", "covmodel"))
  arguments <- own_arguments(list(...), c(shapes, "dimyx", "covfunargs", "clipwin"))
  arguments <- c(arguments, list(data = data, forcefit = TRUE))
  spec <- poisson_spec(formula, substitute(formula), arguments, parent.frame(), "formula")
  start <- latent_start(spec, latent_settings(clusters, arguments), "formula")
  parts <- if (clusters == "LGCP") field_posterior(start, prior, sampling) else cluster_posterior(
    start, prior, sampling
  )
  po <- template_fit(start$poisson, parts$coefficients)
  parts$fit <- new_kppm(po, first_step_intensity(po), new_second_step(start$settings, start["model"]), NULL)
  new_posterior(parts, sampling, match.call(), "kppmBayes")
}

latent_settings <- function(clusters, arguments) {
  if (clusters != "ShotNoise") {
    return(settle_clustering(c(arguments, list(clusters = clusters))))
  }
  alpha <- arguments[["alpha"]] %||% -1
  if (!is_number(alpha) || alpha > -0.05 || alpha < -1e6) {
    refuse_value(alpha, "alpha", "one number from -1e6 to -0.05, so that the centres are not too many to follow")
  }
  kernel <- settle_shot_kernel(check_choice(arguments[["kernel"]], c("gauss", "ball"), "kernel"), NULL)
  settings <- settle_clustering(list(clusters = kernel$name, dimyx = arguments[["dimyx"]]))
  settings$family$weight_shape <- -alpha
  settings
}

# The `poisson` fit of the trend, the pattern `X` that it used, the `side` of a square as large as the window, and
# a `model` by minimum contrast that is held to where a chain can start. `name` is the argument with the pattern.
latent_start <- function(spec, settings, name) {
  if (!is.null(spec$subset) || is.data.frame(spec$data)) {
    abort_argument(name, "needs covariates that are known throughout the window, and no `subset`, for its likelihood")
  }
  # The likelihood has its own integral, so the quadrature need not be fine.
  po <- suppressWarnings(first_step(spec, name, "cluster"), classes = "stipple_coarse_quadrature")
  poisson <- check_estimable(record_of(po))
  X <- poisson$data$X[used_data(poisson)]
  side <- sqrt(area(Window(X)))
  contrast <- merge_arguments(list(method = "mincon", family = settings$family[c("is_field", "shape")]), settings)
  found <- if (is.null(settings$start)) record_of(suppressWarnings(second_step(po, contrast, NULL)))$estimate$model
  values <- settings$start$values %||% c(found$amount, found$scale)
  most <- if (settings$family$is_field) c(4, side / 4) else c(npoints(X) / side^2, side / 10)
  least <- c(if (settings$family$is_field) 0.2 else 2 / side^2, side / 10 / npoints(X))
  model <- c(settings$family, stats::setNames(as.list(pmin(pmax(values, least), most)), c("amount", "scale")))
  list(poisson = poisson, X = X, side = side, settings = settings, model = model, name = name)
}

# The `raster` of a latent field, the `counts` of points in its cells, and the `parts` of the trend in them. A point may
# be in a sliver of a cell where no patch has a trend, and then lends it its own.
latent_cells <- function(start, size) {
  window <- Window(start$X)
  raster <- new_raster(window, size)
  parts <- trend_parts(start$poisson, window, size = size)[c("matrix", "offset", "cells")]
  cells <- pixel_of(points_spec(start$X), window, size)
  lenders <- which(!cells %in% parts$cells)
  if (length(lenders) > 0) {
    own <- design_at(start$poisson$trend$recipe, points_spec(start$X[lenders]))
    own$offset <- (own$offset %||% numeric(length(lenders))) + log(0.01 * raster$cell)
    parts <- c(join_parts(list(parts, own)), list(cells = c(parts$cells, cells[lenders])))
  }
  list(raster = raster, parts = parts, counts = tabulate(cells, prod(size)))
}

# The user's pixels, or else about `count` square ones.
latent_grid_size <- function(start, count) {
  sides <- region_sides(Window(start$X))
  usual <- pmax(round(sides * sqrt(count / prod(sides))), 2)
  grid_size(Window(start$X), NULL, start$settings$pixels$dimyx, usual)
}
