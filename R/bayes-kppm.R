#' Bayesian fit of a cluster or log-Gaussian Cox model
#'
#' Draws from the posterior distribution of the parameters of a [kppm()] model, under its full likelihood. It also
#' estimates the random intensity \eqn{\Lambda(u)}, given which the points are a Poisson process.
#'
#' @section Cluster models:
#' The cluster centres \eqn{c_j} are an unobserved Poisson process of intensity `kappa`, and
#' \deqn{\Lambda(u) = \mu(u) \sum_j w_j k(u - c_j).} The kernel \eqn{k} is a probability density. For `"Thomas"` it
#' is Gaussian, with the standard deviation `scale` in each coordinate, and is cut off at 4.5 times that. For
#' `"MatClust"` it is uniform on a disc of radius `scale`. The mean number of points in a cluster, \eqn{\mu(u)}, is
#' log-linear in the terms of the formula, and `mu` is its geometric mean over the window. The weights \eqn{w_j} are 1,
#' except in a `"ShotNoise"` model. There they are independent gamma variables of mean 1 and shape `-alpha`, as in
#' [rShotNoiseG()].
#'
#' The sampler alternates Metropolis-Hastings births, deaths and shifts of the centres with updates of the parameters.
#' It includes the centres outside the window whose clusters can reach into it. The chains mix slowly if clusters have
#' hundreds of points or overlap much, and a warning then says so.
#'
#' @section Log-Gaussian models:
#' Here \deqn{\Lambda(u) = \exp(z(u)^T \theta + Y(u) - \sigma^2 / 2),} where \eqn{z(u)} holds the terms of the formula
#' and \eqn{Y} is a stationary Gaussian field of mean 0. The covariance of \eqn{Y} at a distance \eqn{r} is
#' \eqn{\sigma^2 c(r / s)}, with \eqn{\sigma^2} the parameter `var`, \eqn{s} the `scale`, and \eqn{c} the correlation
#' function that `model` names. So the coefficients \eqn{\theta} are those of the mean intensity, as in [kppm()].
#'
#' The field is taken to be constant in each pixel. The covariates keep their own resolution within it, so a narrow
#' feature keeps its effect. At given values of `var` and `scale`, the field and the coefficients are integrated out by
#' Laplace's method. The expansion is about the posterior mean and has a term for skewness, which removes most of the
#' bias that few points in a pixel would give. The result is integrated over `var` and `scale` on an adaptive grid.
#' No Markov chain is run, so the draws are independent.
#'
#' Compared with a long run of Hamiltonian Monte Carlo, posterior means are within about a quarter of a posterior
#' standard deviation, and the standard deviations of the field are within about 10%. The approximation fails for a
#' very large variance, so `var` is at most 16, and there is a warning above 12. A pixel holds the mean of the field,
#' so `var` comes out about a fifth too low if the scale spans only two pixels.
#'
#' @inheritParams ppmBayes
#' @param formula A formula such as `X ~ elev`, whose left side is an unmarked pattern of class `"ppp"`.
#' @param clusters A string: `"Thomas"`, `"MatClust"`, `"ShotNoise"` or `"LGCP"`.
#' @param prior A named list of [priors]. Its names are `kappa`, `scale` and `mu` for a cluster model, or `var`,
#'   `scale` and `intensity` for a log-Gaussian one, and those of the trend's coefficients. In a log-Gaussian model the
#'   priors of `intensity` and of the coefficients can have no `min` or `max`.
#' @param ... The arguments below, and `covfunargs` and `clipwin` as for [ppm()].
#' \describe{
#'   \item{`kernel`, `alpha`}{For `"ShotNoise"`. The string `kernel` is `"gauss"`, the default, or `"ball"` for a
#'     disc. The number `alpha`, from -1e6 to -0.05, is minus the shape of the gamma law of the weights. The default
#'     of -1 makes them exponential.}
#'   \item{`model`, `alpha`, `beta`, `nu`}{For `"LGCP"`: the name of the correlation function, and its shape
#'     parameters, which are held fixed. See [rLGCP()].}
#'   \item{`dimyx`}{One or two whole numbers: the rows and columns of pixels of the field, or of the grid on which a
#'     cluster is integrated. By default a field has from about 1,000 to 16,000 square pixels.}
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
  posterior_of <- if (clusters == "LGCP") field_posterior else cluster_posterior
  parts <- posterior_of(start, prior, sampling)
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

# The `poisson` fit of the trend and its `terms`, the pattern `X` that it used, the `side` of a square as large as the
# window, and a `model` from which to start. `name` is the argument with the pattern.
latent_start <- function(spec, settings, name) {
  if (!is.null(spec$subset) || is.data.frame(spec$data)) {
    abort_argument(name, "needs covariates that are known throughout the window, and no `subset`, for its likelihood")
  }
  # The likelihood has its own integral, so the quadrature need not be fine.
  po <- suppressWarnings(first_step(spec, name, "cluster"), classes = "stipple_coarse_quadrature")
  poisson <- check_estimable(record_of(po))
  X <- poisson$data$X[used_data(poisson)]
  side <- sqrt(area(Window(X)))
  parameters <- settings$start$values %||% contrast_parameters(po, settings)
  # A chain can start only from moderate values.
  if (settings$family$is_field) {
    parameters <- pmin(pmax(parameters, c(0.2, side / 10 / npoints(X))), c(4, side / 4))
  } else {
    parameters <- pmin(pmax(parameters, c(2 / side^2, side / 10 / npoints(X))), c(npoints(X) / side^2, side / 10))
  }
  list(
    poisson = poisson, terms = names(poisson$estimate$coefficients), X = X, side = side, settings = settings,
    model = with_model_parameters(settings$family, parameters), name = name
  )
}

# Kappa or the variance, and the scale, by minimum contrast.
contrast_parameters <- function(po, settings) {
  settings <- merge_arguments(list(method = "mincon", family = settings$family[c("is_field", "shape")]), settings)
  model_parameters(record_of(suppressWarnings(second_step(po, settings, NULL)))$estimate$model)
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
