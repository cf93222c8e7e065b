#' Priors for Bayesian fits
#'
#' The argument `prior` of [ppmBayes()] and [kppmBayes()] is a named list of these. What it leaves out gets a weak
#' default, and a fit prints them all.
#'
#' A coefficient takes `priorNormal()` or `priorUniform()`, under its name in `coef()`. A positive parameter, such as
#' `intensity`, `beta`, `kappa`, `scale`, `mu` or `var`, takes any but `priorNormal()`. Priors are independent.
#'
#' `intensity`, `beta` and `mu` give the level of the trend: its geometric mean over the window, less any border. The
#' default prior is on that and not on the intercept, which depends on where the covariates have their zero. The other
#' terms of the trend get a joint normal prior, under which each uncorrelated part of them moves the log intensity by
#' about 5.
#'
#' @param mean,sd Numbers: the mean and the standard deviation.
#' @param meanlog,sdlog Numbers: the same for the logarithm.
#' @param shape,rate Positive numbers, as in [stats::dgamma()].
#' @param min,max Numbers: the range, outside which the prior is zero.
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
  for (name in setdiff(names(prior), known)) {
    abort_argument("prior", "has `", name, "`, and this model has only ", quote_terms(known))
  }
  as.list(prior)
}

# The engine's form of a prior, which for a parameter that `is_positive` is that of its logarithm.
prior_terms <- function(prior, name, is_positive) {
  suits <- if (is_positive) prior$family != "normal" && prior$range[1] >= 0 else prior$family %in% c(
    "normal", "uniform"
  )
  if (!suits) {
    wanted <- if (is_positive) "positive, and needs a log-normal, gamma or positive" else "real, and needs a normal or"
    abort_argument("prior", "is ", format(prior), " for `", name, "`, which is ", wanted, " uniform one")
  }
  given <- unname(prior$parameters)
  terms <- switch(prior$family, gamma = c(given, 0, 0), uniform = c(is_positive, 0, 0, 0), c(0, 0, given^c(1, -2)))
  ends <- if (is_positive) log(prior$range) else prior$range
  stats::setNames(c(terms, ends), c("shape", "rate", "mean", "precision", "low", "high"))
}

# A column for each of the named `priors`.
prior_table <- function(priors, is_positive) {
  do.call(cbind, Map(prior_terms, priors, names(priors), is_positive))
}

log_prior <- function(table, z) {
  sum(table["shape", ] * z - prior_decay(table, z) - table["precision", ] * (z - table["mean", ])^2 / 2)
}

prior_decay <- function(table, z) {
  ifelse(table["rate", ] > 0, table["rate", ] * exp(z), 0)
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
  is_rest <- !is_intercept & !labels %in% names(prior)
  rest <- sweep(design$matrix, 2, means * any(is_intercept))[, is_rest, drop = FALSE] * sqrt(shares)
  factors <- qr(rest, tol = 0)
  rotation <- diag(length(labels))
  rotation[is_level, ] <- means
  rotation[is_rest, is_rest] <- if (any(is_rest)) qr.R(factors) else 0
  centres <- qr.qty(factors, sqrt(shares) * (log(typical) - offset) * !any(is_intercept))[seq_len(sum(is_rest))]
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

# A `design` in those coordinates.
rotated_design <- function(design, coordinates) {
  rotated <- design$matrix %*% solve_square(coordinates$rotation)
  list(design = rotated, offsets = (design$offset %||% 0) - c(rotated %*% coordinates$shift))
}

# `draws` has a row for each draw.
unrotated_draws <- function(draws, coordinates, labels) {
  coefficients <- sweep(draws, 2, coordinates$shift) %*% t(solve_square(coordinates$rotation))
  `colnames<-`(coefficients, labels)
}

solve_square <- function(square) {
  if (length(square) == 0) square else solve(square, tol = 0)
}

# Roughly the posterior, if the likelihood is normal about `estimate` with this `root` of its variance.
posterior_guess <- function(estimate, root, table) {
  information <- crossprod(solve_square(root))
  width <- table["high", ] - table["low", ]
  inside <- function(z, margin) pmin(pmax(z, table["low", ] + margin), table["high", ] - margin)
  z <- inside(estimate, 0)
  for (step in 1:50) {
    precision <- information + diag(table["precision", ] + prior_decay(table, z) + 12 / width^2, length(z))
    slope <- information %*% (estimate - z) + table["shape", ] - prior_decay(table, z) -
      table["precision", ] * (z - table["mean", ])
    z <- inside(z + c(solve_square(precision) %*% slope), 0)
  }
  variance <- chol2inv(chol(precision))
  list(centre = inside(z, sqrt(diag(variance)) / 2), root = t(chol(variance)), priors = table)
}
