#' Priors for Bayesian fits
#'
#' The argument `prior` of [ppmBayes()] and [kppmBayes()] is a named list of these distributions. The priors are
#' independent. A parameter that the list leaves out gets a weak default, and a fit prints every prior that it used.
#'
#' A coefficient takes `priorNormal()` or `priorUniform()`, under its name in `coef()`. A positive parameter, such as
#' `intensity`, `beta`, `kappa`, `scale`, `mu` or `var`, takes any but `priorNormal()`.
#'
#' `intensity`, `beta` and `mu` are the geometric mean of the trend over the window, less any border. The default prior
#' is on that and not on the intercept, which depends on where the covariates have their zero.
#'
#' @section Defaults:
#' Here \eqn{n} is the number of points, \eqn{A} the area of the window, and \eqn{L = \sqrt{A}}. A log-normal prior is
#' given by its median and `sdlog`. The defaults depend on the data through these, so that they suit any unit of length.
#'
#' | Parameter | Default prior |
#' |---|---|
#' | `intensity` of a Poisson model | gamma with shape 0.5 and mean \eqn{100 n / A} |
#' | `beta`, and `intensity` of a log-Gaussian model | log-normal, \eqn{n / A} and 5 |
#' | An interaction's coefficient | normal with mean 0 and `sd` 5, or about twice its first estimate if larger |
#' | `kappa` | log-normal, \eqn{\sqrt{n} / A} and 2, up to \eqn{5 n / A} |
#' | `mu` | log-normal, \eqn{\sqrt{n}} and 2.5 |
#' | `scale` of a cluster | log-normal, \eqn{L / 30} and 1.5, up to \eqn{L / 4} |
#' | `var` | log-normal, 1 and 1.5, up to 16 |
#' | `scale` of a field | log-normal, \eqn{L / 10} and 1.5, up to \eqn{4 L} |
#'
#' The other terms of the trend are centred and made uncorrelated, with unit variance over the window. The coefficients
#' of these standardised terms are independent and normal, with mean 0 and standard deviation 5. A trend without an
#' intercept is not centred, and its prior mean is the nearest that it can come to the intensity of the data.
#'
#' @param mean,sd Numbers: the mean and the standard deviation of the normal distribution.
#' @param meanlog,sdlog Numbers: the mean and the standard deviation of the parameter's logarithm.
#' @param shape,rate Positive numbers: the gamma density is proportional to \eqn{x^{shape - 1} e^{-rate \, x}}, and
#'   has the mean `shape / rate`.
#' @param min,max Numbers: the distribution is truncated to this range.
#' @return An object of class `"stipple_prior"`.
#' @examples
#' ppmBayes(cells ~ 1, prior = list(intensity = priorGamma(2, 0.1)))
#' ppmBayes(cells ~ x, prior = list(x = priorNormal(0, 0.1)))
#' @name priors
NULL

#' @rdname priors
#' @export
priorNormal <- function(mean, sd, min = -Inf, max = Inf) {
  new_prior("normal", c(mean = check_number(mean, least = -Inf), sd = check_length(sd)), min, max)
}

#' @rdname priors
#' @export
priorLogNormal <- function(meanlog, sdlog, min = 0, max = Inf) {
  parameters <- c(meanlog = check_number(meanlog, least = -Inf), sdlog = check_length(sdlog))
  new_prior("log-normal", parameters, check_number(min), max)
}

#' @rdname priors
#' @export
priorGamma <- function(shape, rate, min = 0, max = Inf) {
  new_prior("gamma", c(shape = check_positive(shape), rate = check_positive(rate)), check_number(min), max)
}

#' @rdname priors
#' @export
priorUniform <- function(min, max) {
  new_prior("uniform", numeric(0), check_number(min, least = -Inf), check_number(max, least = -Inf))
}

new_prior <- function(family, parameters, min, max) {
  if (check_number(min, least = -Inf, infinite = TRUE) >= check_number(max, least = -Inf, infinite = TRUE)) {
    abort_argument("max", "must be above `min`")
  }
  structure(list(family = family, parameters = parameters, range = unname(c(min, max))), class = "stipple_prior")
}

#' @export
format.stipple_prior <- function(x, ...) {
  is_natural <- c(if (x$family %in% c("log-normal", "gamma")) 0 else -Inf, Inf) == x$range
  limits <- paste(c("from", "up to"), vapply(x$range, format, "", digits = 3))[!is_natural]
  parameters <- if (length(x$parameters) > 0) paste0("(", show_numbers(signif(x$parameters, 3)), ")")
  paste(c(paste0(x$family, parameters), limits), collapse = " ")
}

#' @export
print.stipple_prior <- function(x, ...) {
  say("Prior: ", format(x))
  invisible(x)
}

# The model has positive `parameters`, and a coefficient for each of its `terms`.
check_priors <- function(prior, parameters, terms) {
  check_term_names(terms, parameters, "formula")
  known <- c(parameters, terms)
  is_list <- is.list(prior) && all(vapply(prior, inherits, NA, "stipple_prior")) && !anyDuplicated(names(prior))
  if (length(prior) > 0 && (!is_list || is.null(names(prior)))) {
    refuse_value(prior, "prior", paste0("a named list of priors, such as `list(", known[1], " = priorGamma(2, 1))`"))
  }
  unknown <- setdiff(names(prior), known)
  if (length(unknown) > 0) {
    abort_argument("prior", "has `", unknown[1], "`, and this model has only ", quote_terms(known))
  }
  as.list(prior)
}

# The engine's form of a prior, which for a parameter that `is_positive` is that of its logarithm `z`. The log density
# is `shape z - rate exp(z) - precision (z - mean)^2 / 2`, from `low` to `high`.
prior_terms <- function(prior, name, is_positive) {
  families <- if (is_positive) c("log-normal", "gamma", "uniform") else c("normal", "uniform")
  if (!prior$family %in% families || (is_positive && prior$range[1] < 0)) {
    wanted <- if (is_positive) "positive, and needs a log-normal, gamma or positive" else "real, and needs a normal or"
    abort_argument("prior", "is ", format(prior), " for `", name, "`, which is ", wanted, " uniform one")
  }
  # The names of the parameters may have taken on those of the user's values.
  given <- unname(prior$parameters)
  own <- switch(prior$family,
    normal = , "log-normal" = c(mean = given[1], precision = given[2]^-2),
    gamma = c(shape = given[1], rate = given[2]),
    uniform = c(shape = as.double(is_positive))
  )
  ends <- if (is_positive) log(prior$range) else prior$range
  replace(c(shape = 0, rate = 0, mean = 0, precision = 0, low = ends[1], high = ends[2]), names(own), own)
}

# A column for each of the named `priors`.
prior_table <- function(priors, is_positive) {
  do.call(cbind, Map(prior_terms, priors, names(priors), is_positive))
}

# The coordinates of the trend, in which its priors are independent. They are `rotation %*% coefficients + shift`.
# The `level` is a list with the default prior of that, under its name. `design` is known at places that stand for
# these `weights`, and `typical` is the intensity of the data.
trend_coordinates <- function(design, weights, prior, level, typical) {
  labels <- colnames(design$matrix)
  offsets <- design$offset %||% numeric(length(weights))
  shares <- weights * is.finite(offsets) / sum(weights[is.finite(offsets)])
  means <- c(crossprod(shares, design$matrix))
  offset <- sum((offsets * shares)[shares > 0])
  is_intercept <- labels %in% c("(Intercept)", "log(lambda)")
  is_level <- is_intercept & !labels %in% names(prior)
  if (names(level) %in% names(prior) && !any(is_level)) {
    abort_argument("prior", "has `", names(level), "`, which needs an intercept that has no prior of its own")
  }
  # The remaining terms are centred, and made orthonormal over the window.
  is_rest <- !is_intercept & !labels %in% names(prior)
  rest <- sweep(design$matrix, 2, means * any(is_intercept))[, is_rest, drop = FALSE] * sqrt(shares)
  factors <- qr(rest, tol = 0)
  rotation <- diag(length(labels))
  rotation[is_level, ] <- means
  rotation[is_rest, is_rest] <- if (any(is_rest)) qr.R(factors) else 0
  # Without an intercept, their prior means bring the trend as near to the typical intensity as they can.
  level_wanted <- if (any(is_intercept)) 0 else log(typical) - offset
  centres <- qr.qty(factors, sqrt(shares) * level_wanted)[seq_len(sum(is_rest))]
  priors <- stats::setNames(prior[labels], replace(labels, is_level, names(level)))
  priors[is_level] <- merge_arguments(prior, level)[names(level)]
  priors[is_rest] <- lapply(centres, priorNormal, 5)
  list(
    rotation = rotation, shift = offset * is_level, is_level = is_level, table = prior_table(priors, is_level),
    stated = c(vapply(priors[!is_rest], format, ""), joint_statement(labels[is_rest]))
  )
}

joint_statement <- function(labels) {
  if (length(labels) > 0) stats::setNames("normal, with an sd of 5 for each standardised part", toString(labels))
}

rotated_coefficients <- function(coefficients, coordinates) {
  c(coordinates$rotation %*% coefficients) + coordinates$shift
}

# A `design` in those coordinates.
rotated_design <- function(design, coordinates) {
  rotated <- design$matrix %*% solve_square(coordinates$rotation)
  list(design = rotated, offsets = (design$offset %||% 0) - c(rotated %*% coordinates$shift))
}

# `draws` has a row for each draw.
unrotated_draws <- function(draws, coordinates, labels) {
  coefficients <- sweep(draws, 2, coordinates$shift) %*% t(solve_square(coordinates$rotation))
  colnames(coefficients) <- labels
  coefficients
}

solve_square <- function(square) {
  if (length(square) == 0) square else solve(square, tol = 0)
}

# The `centre` and `root` of a normal law that is roughly the posterior, if the likelihood is normal about `estimate`
# with this `root` of its variance.
posterior_guess <- function(estimate, root, table) {
  c(run_job(start_posterior_guess, list(centre = estimate, root = root, priors = table)), list(priors = table))
}
