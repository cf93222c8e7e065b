#' Bayesian fit of a Poisson or Gibbs model
#'
#' Draws from the posterior distribution of the coefficients \eqn{\theta} of a [ppm()] model, under its full likelihood.
#' The Markov chains tune their own proposals, and choose how long to warm up and how much to thin.
#'
#' @section Poisson models:
#' The log intensity \eqn{\log \lambda(u)} is linear in \eqn{\theta}, and the log likelihood of the points \eqn{x_i} in
#' the window \eqn{W} is \deqn{\sum_i \log \lambda(x_i) - \int_W \lambda(u) \, du.} The integral is taken over the
#' covariates' own pixels, or on the quadrature scheme of [ppm()] if `nd` or `eps` is given. The sampler alternates
#' independence proposals from a multivariate t distribution with random-walk proposals. For `~ 1` with a gamma prior
#' the posterior is a gamma distribution, and the draws are exact.
#'
#' @section Gibbs models:
#' The likelihood of a pattern \eqn{x} is \eqn{\exp(\theta^T T(x)) / Z(\theta)}, where \eqn{T} holds the sufficient
#' statistics and the normalising constant \eqn{Z} cannot be computed. The exchange algorithm draws an auxiliary
#' pattern \eqn{y} from the model at each proposal \eqn{\theta'}. In the acceptance probability it then replaces the
#' likelihood ratio by \deqn{\exp((\theta' - \theta)^T (T(x) - T(y))).} The chain has the exact posterior if \eqn{y} is
#' an exact draw.
#'
#' So \eqn{y} comes from perfect simulation, as in [rPerfect()], unless a trial after the warm-up finds that slow, as it
#' is for a strong interaction. Then \eqn{y} is the end of a Metropolis-Hastings run from the data, which is the double
#' Metropolis-Hastings sampler. The run is long enough to replace each point about 12 times, or 60 times if the points
#' attract. Such a run also stands in for the rare perfect draw that takes hundreds of times too long. The printed fit
#' says which were used. The priors are truncated to the values at which the process exists.
#'
#' @param formula A formula such as `X ~ elev`, with the pattern on the left and the log trend on the right, as for
#'   [ppm()].
#' @param interaction An interaction such as `Strauss(r)`, or `NULL` for a Poisson model. A hierarchical interaction
#'   has no joint likelihood of this form, and is refused.
#' @param data A named list of covariates.
#' @param prior A named list of [priors]. Its names are those of the coefficients, and `intensity`, or `beta` in a Gibbs
#'   model, for the geometric mean of the trend.
#' @param chains,ndraws Whole numbers: how many chains run, in parallel, and how many draws they keep in all.
#' @param thin A whole number: a chain keeps one in so many iterations. By default it is chosen from the autocorrelation
#'   in the warm-up, within a limit on the work. It has no effect where the draws are independent.
#' @param likelihood A string: how a Gibbs likelihood treats the edge of the window, as for [ppm()]. `"border"`
#'   conditions on the points within `rbord` of the edge, `"free"` assumes that there are none outside, and `"periodic"`
#'   joins opposite sides of a rectangle.
#' @param auxiliary A string: whether the auxiliary patterns come from `"perfect"` simulation, or from a
#'   Metropolis-Hastings `"chain"`. `"auto"` takes perfect simulation wherever it ends in reasonable time.
#' @param ... `rbord`, `covfunargs`, `clipwin`, `nd` and `eps`, as for [ppm()].
#' @return An object of class `"ppmBayes"`: see [posterior-methods]. Its draws are on the scale of `coef(ppm())`.
#' @references
#' Murray, I., Ghahramani, Z. and MacKay, D. J. C. (2006). MCMC for doubly-intractable distributions. *Proceedings
#' of the 22nd Conference on Uncertainty in Artificial Intelligence*, 359-366.
#'
#' Liang, F. (2010). A double Metropolis-Hastings sampler for spatial models with intractable normalizing constants.
#' *Journal of Statistical Computation and Simulation* 80, 1007-1022.
#' @seealso [kppmBayes()]
#' @examples
#' ppmBayes(bei ~ elev + grad, data = bei.extra)
#' fit <- ppmBayes(swedishpines ~ 1, Strauss(7), ndraws = 400)
#' exp(confint(fit))
#' @export
ppmBayes <- function(formula, interaction = NULL, data = NULL, prior = NULL, chains = 4, ndraws = 2000, thin = NULL,
                     likelihood = c("border", "free", "periodic"), auxiliary = c("auto", "perfect", "chain"), ...) {
  sampling <- settle_sampling(chains, ndraws, thin)
  foreign <- foreign_interaction(check_interaction(interaction))
  if (!is.null(foreign)) {
    abort_argument("interaction", "is one that stipple lacks, and spatstat has no Bayesian fit for ", foreign)
  }
  arguments <- c(
    list(data = data, interaction = interaction, method = "mle"),
    own_arguments(list(...), c("rbord", "covfunargs", "clipwin", "nd", "eps")),
    if (!missing(likelihood)) list(likelihood = check_choice(likelihood, c("border", "free", "periodic")))
  )
  spec <- poisson_spec(formula, substitute(formula), arguments, parent.frame(), "formula", for_ppm = TRUE)
  spec <- with_gibbs_settings(spec, arguments)
  if (is.null(spec$interaction) && !missing(auxiliary)) {
    abort_argument("auxiliary", "needs an `interaction`, since a Poisson model has no auxiliary patterns")
  }
  if (npoints(spec$X) == 0 && !(is.null(spec$interaction) && identical(spec$trend[[2]], 1))) {
    abort_argument("formula", "has no points, so only a constant Poisson intensity can be fitted")
  }
  auxiliary <- check_choice(auxiliary, c("auto", "perfect", "chain"))
  parts <- if (is.null(spec$interaction)) {
    poisson_posterior(replace(spec, "method", "mpl"), prior, sampling)
  } else {
    gibbs_posterior(spec, prior, sampling, auxiliary)
  }
  new_posterior(parts, sampling, match.call(), "ppmBayes")
}

# For a function that spatstat lacks, and so cannot take over.
own_arguments <- function(dots, known) {
  unknown <- unknown_argument(dots, known)
  if (!is.null(unknown)) {
    abort_argument("...", "holds ", unknown, ", and may have only ", quote_terms(known))
  }
  dots
}

# A prior gives a posterior where there is no estimate, so that is no problem here.
quiet_start <- function(code) {
  suppressWarnings(code, classes = c("stipple_bad_fit", "stipple_coarse_quadrature"))
}

check_estimable <- function(record) {
  aliased <- names(which(is.na(record$estimate$coefficients)))
  if (length(aliased) > 0) {
    abort_argument("formula", "has the term `", aliased[1], "`, which is constant or collinear with others. Remove it")
  }
  if (length(record$estimate$coefficients) == 0) {
    abort_argument("formula", "has no coefficient to fit")
  }
  record
}

# The size of the window, once for each type.
typed_size <- function(X, border = 0) {
  eroded_size(region_of(X), border) * max(1, nlevels(X$marks))
}

# The `design` of the trend at the quadrature points that are used, the data first, and their `weights`.
quadrature_rows <- function(record) {
  if (is.null(record$quadrature$scheme)) {
    size <- typed_size(record$data$X, record$quadrature$border)
    return(list(design = list(matrix = cbind("log(lambda)" = 1)), weights = size))
  }
  design <- design_at(record$trend$recipe, scheme_points(record$quadrature$scheme))
  among <- if (!is.null(record$quadrature$used)) rows_of(record$quadrature$used, design$rows)
  list(design = some_design_rows(design, among), weights = used_weights(record))
}

some_design_rows <- function(design, rows) {
  list(matrix = rows_of(design$matrix, rows), offset = rows_of(design$offset, rows))
}

poisson_posterior <- function(spec, prior, sampling) {
  record <- check_estimable(quiet_start(fit_poisson(spec)))
  rows <- quadrature_rows(record)
  labels <- names(record$estimate$coefficients)
  n <- record$quadrature$points_used
  typical <- max(n, 1) / sum(rows$weights)
  level <- list(intensity = priorGamma(0.5, 0.005 / typical))
  coordinates <- trend_coordinates(
    rows$design, rows$weights, check_priors(prior, "intensity", labels), level, typical
  )
  is_conjugate <- is.null(record$quadrature$scheme) && coordinates$is_level && coordinates$table["rate", ] > 0
  found <- if (is_conjugate) {
    list(values = conjugate_draws(coordinates$table[, 1], n, rows$weights, sampling$chains * sampling$draws))
  } else {
    run_posterior_chains(start_poisson_chains, regression_request(record, rows, coordinates), sampling)
  }
  values <- unrotated_draws(found$values, coordinates, labels)
  list(
    values = values, coefficients = values, fit = template_fit(record, values), thinning = found$thinning,
    method = if (is_conjugate) "exact draws" else "Metropolis-Hastings", priors = coordinates$stated
  )
}

# The logarithms of draws from a gamma law, between the ends of the `prior`.
conjugate_draws <- function(prior, n, size, count) {
  shape <- prior[["shape"]] + n
  ends <- exp(prior[c("low", "high")]) * (prior[["rate"]] + size)
  is_lower <- ends[1] < shape
  tails <- sort(stats::pgamma(ends, shape, lower.tail = is_lower, log.p = TRUE))
  chances <- tails[2] + log1p(stats::runif(count) * expm1(tails[1] - tails[2]))
  draws <- stats::qgamma(chances, shape, prior[["rate"]] + size, lower.tail = is_lower, log.p = TRUE)
  matrix(log(pmax(draws, .Machine$double.xmin)))
}

# Whether the user chose the quadrature, or the trend is known only there.
is_tied_to_quadrature <- function(record) {
  is_chosen <- length(record$data$tiling) > 0 || !is.null(record$data$scheme)
  is_chosen || has_pointwise_covariates(record) || record$quadrature$border > 0
}

regression_request <- function(record, rows, coordinates) {
  predictor <- rotated_design(rows$design, coordinates)
  n <- record$quadrature$points_used
  is_uniform <- is.null(record$quadrature$scheme)
  observed <- if (is_uniform) n else colSums(predictor$design[seq_len(n), , drop = FALSE])
  # A coefficient that has run off to infinity is brought back by its prior.
  estimate <- if (is_uniform) log(max(n, 1) / rows$weights) else record$estimate$coefficients
  root <- if (is_uniform) matrix(1 / sqrt(max(n, 1))) else coordinates$rotation %*% record$estimate$variance_root
  integral <- if (is_uniform || is_tied_to_quadrature(record)) {
    list(design = predictor$design, offsets = predictor$offsets + log(rows$weights))
  } else {
    parts <- lapply(types_of(record), trend_parts, record = record, region = region_of(record$data$X))
    rotated_design(join_parts(parts), coordinates)
  }
  guess <- posterior_guess(rotated_coefficients(estimate, coordinates), root, coordinates$table)
  c(integral, list(observed = observed), guess)
}

# A fit at the posterior mean, which knows how to predict and simulate.
template_fit <- function(record, coefficients) {
  record$quadrature[c("scheme", "used")] <- NULL
  record$estimate$problems <- NULL
  new_ppm(with_coefficients(record, colMeans(coefficients)), NULL)
}
