#' Bayesian fit of a Poisson or Gibbs model
#'
#' Draws from the posterior of the coefficients of a [ppm()] model. The chains tune themselves, and choose how long
#' to warm up and how much to thin.
#'
#' A Poisson likelihood is integrated over the covariates' own pixels, as in [fit-methods], or on the quadrature of
#' [ppm()] if `nd` or `eps` is given. The chain alternates independent proposals from a fitted t law with small steps.
#' For `~ 1` with a gamma prior, the draws are exact.
#'
#' A Gibbs likelihood has a constant that cannot be computed. The exchange method cancels it with a pattern drawn at
#' each proposal, and is exact if that draw is. So [rPerfect()]'s method draws it, unless a trial after the warm-up
#' finds that slow, as it is for a strong interaction. The draw is then the end of a run from the data, long enough
#' to replace each point about 12 times, or 60 if they attract. A run also stands in for the rare perfect
#' draw that takes hundreds of times too long, and the fit says which were used. The priors are cut off
#' where the process does not exist.
#'
#' @param formula A formula such as `X ~ elev`, as for [ppm()].
#' @param interaction An interaction such as `Strauss(r)`, or `NULL` for a Poisson model.
#' @param data A named list of covariates.
#' @param prior A named list of [priors]. The level of the trend is `intensity`, or `beta` in a Gibbs model.
#' @param chains,ndraws Whole numbers: how many chains run, in parallel, and how many draws they give in all.
#' @param thin A whole number: the sweeps of a chain for each draw. By default it is what the warm-up shows to be
#'   needed, within a limit on the work. Draws that are independent need none.
#' @param likelihood A string: `"border"`, `"free"` or `"periodic"`, as for [ppm()]. For a Poisson model they
#'   are the same.
#' @param auxiliary A string: whether the patterns come from `"perfect"` simulation, from a `"chain"`, or by the
#'   `"auto"` choice above.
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
  for (reason in foreign_interaction(check_interaction(interaction))) {
    abort_argument("interaction", "is one that stipple lacks, and spatstat has no Bayesian fit for ", reason)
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
  for (reason in unknown_argument(dots, known)) {
    abort_argument("...", "holds ", reason, ", and may have only ", quote_terms(known))
  }
  dots
}

# A prior gives a posterior where there is no estimate, so that is no problem here.
quiet_start <- function(code) {
  suppressWarnings(code, classes = c("stipple_bad_fit", "stipple_coarse_quadrature"))
}

check_estimable <- function(record) {
  for (term in utils::head(names(which(is.na(record$estimate$coefficients))), 1)) {
    abort_argument("formula", "has the term `", term, "`, which is constant or collinear with others. Remove it")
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
    return(list(design = list(matrix = cbind("log(lambda)" = 1)), weights = typed_size(record$data$X, record$quadrature$border)))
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
  found <- if (is.null(record$quadrature$scheme) && coordinates$is_level && coordinates$table["rate", ] > 0) {
    list(values = conjugate_draws(coordinates$table[, 1], n, rows$weights, sampling$chains * sampling$draws))
  } else {
    run_posterior_chains(start_poisson_chains, regression_request(record, rows, coordinates), sampling)
  }
  values <- unrotated_draws(found$values, coordinates, labels)
  list(
    values = values, coefficients = values, fit = template_fit(record, values), thinning = found$thinning,
    method = if (is.null(found$runs)) "exact draws" else "Metropolis-Hastings", priors = coordinates$stated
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
  length(record$data$tiling) > 0 || !is.null(record$data$scheme) || has_pointwise_covariates(record) || record$quadrature$border > 0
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
  c(
    integral, list(observed = observed),
    posterior_guess(c(coordinates$rotation %*% estimate) + coordinates$shift, root, coordinates$table)
  )
}

# A fit at the posterior mean, which knows how to predict and simulate.
template_fit <- function(record, coefficients) {
  record$quadrature[c("scheme", "used")] <- NULL
  record$estimate$problems <- NULL
  new_ppm(with_coefficients(record, colMeans(coefficients)), NULL)
}
