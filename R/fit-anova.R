# Tests of nested models: by likelihood ratio, adjusted if it is a pseudolikelihood, and else by Wald's test.

#' Compare fitted models
#'
#' `anova()` gives likelihood ratio tests for Poisson models and Gibbs likelihoods. For a pseudolikelihood the ratio
#' is adjusted to be chi-squared, and `AIC()` has Takeuchi's penalty. Other fits get Wald tests.
#'
#' Two models are nested if the smaller is a restriction \eqn{\theta = A \phi + b} of the larger one's coefficients.
#' That is judged from their covariates, offsets and interactions at the quadrature points, whatever their names. So
#' `~ offset(log(pop))` against `~ log(pop)` tests that the exponent is 1, `~ I(a + b)` against `~ a + b` that two
#' slopes are equal, and a factor may be tested against one with merged levels. If the models are not nested, a Wald
#' test or an adjusted ratio is an error, and a likelihood ratio or a score test comes with a warning.
#'
#' For a single fit, likelihood ratios add the terms in order, and if the trend has none they test the interaction.
#' Otherwise, and so for a model of several types, test it by comparing two fits: one with no interaction, and the same
#' trend. Wald tests are of type II: each term is tested given all the others but those that contain it. `x` is
#' contained in `x:y`, `I(x^2)` and `I(x * y)`, and so in the higher terms of `polynom()`. If the trend has the lower
#' terms of each of its products and powers, the table does not depend on the origin, the units or the reference levels.
#' In `~ marks - 1` the test is that the types are alike.
#'
#' @section Choosing terms:
#' `logLik()`, `AIC()`, `drop1()`, `add1()` and `step()` need a likelihood, so they refuse minimum contrast, `"tf"` and
#' `"variational"`. For `"clik2"` and `"palm"` they use the composite likelihood and count the trend's coefficients,
#' which is too light a penalty for choosing covariates. `step()`, `drop1()` and `add1()` keep the covariates of the
#' first model, and keep out the points that it left out. With `test = "Chisq"` they give the tests of `anova()`, or
#' the likelihood ratio of a log-Gaussian `"mle"`. A test that would depend on the origin, as of `x` beside `I(x^2)`,
#' is `NA` unless the `scope` of `drop1()` names the term, or that of `add1()` is given as text. `step()` may still
#' drop `x` and keep `I(x^2)`, as in spatstat. `poly()` keeps a polynomial together.
#'
#' @param object A fit from [ppm()], [kppm()] or [dppm()].
#' @param ... For `anova()`, further fits to the same pattern. For `logLik()`, they hand the call over to spatstat.
#' @param test A string: `"Chisq"` or `"LRT"`, the default, for the test that suits the fit, `"Wald"` for that test, or
#'   `"Rao"` for the score test, which hands the call over unless the models are Poisson and fitted by `"mpl"`.
#' @param adjust Logical: whether pseudolikelihood ratios are adjusted. If they are not, their p-values are wrong.
#' @param warn Logical: whether spatstat may warn of refitting, if the call is handed over to it.
#' @inheritParams fit-variance
#' @return `anova()` gives a data frame with each model's number of coefficients `Npar`, the degrees of freedom `Df`,
#'   the test statistic, and its p-value `Pr(>Chi)`. The statistic is the `Deviance`, the adjusted `AdjDeviance`, `Rao`,
#'   or Wald's `Chisq`.
#' @examples
#' fit <- ppm(bei ~ elev + grad, data = bei.extra)
#' anova(fit)
#' anova(update(fit, ~grad), fit)
#' @name fit-anova
#' @export
anova.stipple_ppm <- function(object, ..., test = NULL, adjust = TRUE, warn = TRUE, fine = FALSE) {
  fits <- list(object, ...)
  test <- if (!is.null(test)) check_choice(test, c("Chisq", "LRT", "Rao", "score", "Wald"))
  test <- if (identical(test, "score")) "Rao" else test
  if (!all(vapply(fits, has_own_test, NA, test))) {
    return(anova_in_spatstat(fits, list(test = test, adjust = adjust, warn = warn, fine = fine)))
  }
  test <- test %||% "Chisq"
  if (length(unique(vapply(fits, `[[`, "", "method"))) > 1) {
    abort_argument("...", "must hold models that were fitted by the same method")
  }
  if (object$method %in% likelihood_methods) {
    return(likelihood_anova(fits, test))
  }
  if (is.null(record_of(object)$estimate$log_likelihood) || identical(test, "Wald")) {
    return(wald_anova(fits, "Wald Tests\n"))
  }
  deviance_anova(fits, test, adjust, fine)
}

# Our score test is for the likelihood of a Poisson model.
has_own_test <- function(fit, test) {
  inherits(fit, "stipple_ppm") && (!identical(test, "Rao") || (fit$method == "mpl" && !is_gibbs_fit(fit)))
}

anova_in_spatstat <- function(fits, arguments) {
  is_ours <- vapply(fits, inherits, NA, "stipple_ppm")
  lapply(fits[is_ours], check_spatstat_has_method, "this analysis of deviance")
  views <- replace(fits, is_ours, lapply(fits[is_ours], spatstat_view, "this analysis of deviance"))
  table <- do.call(stats::anova, c(views, arguments))
  # spatstat does not ask whether the models of a score test are nested.
  if (all(is_ours)) {
    warn_unless_nested(lapply(fits, record_of))
  }
  table
}

deviance_anova <- function(fits, test, adjust, fine) {
  is_single <- length(fits) == 1
  records <- if (is_single) growing_models(record_of(fits[[1]])) else on_common_points(lapply(fits, record_of))
  steps <- seq_along(records)[-1]
  size <- vapply(records, model_size, 0, USE.NAMES = FALSE)
  gain <- 2 * diff(unlist(field_of_each(records, "estimate", "log_likelihood"), use.names = FALSE))
  table <- data.frame(Npar = size, Df = c(NA, diff(size)), Deviance = c(NA, gain), row.names = names(records))
  if (length(unique(lapply(field_of_each(records, "interaction", "labels"), as.character))) > 1) {
    warn_if_grid_biases_test(lapply(fits, record_of))
  }
  is_adjusted <- check_flag(adjust) && any(vapply(records, is_gibbs_record, NA))
  statistic <- "Deviance"
  if (is_adjusted) {
    statistic <- "AdjDeviance"
    table$AdjDeviance <- c(NA, gain * vapply(steps, deviance_adjustment, 0, records, check_flag(fine)))
  } else if (!is_single) {
    warn_unless_nested(records)
  }
  if (test == "Rao") {
    statistic <- "Rao"
    table$Rao <- c(NA, vapply(steps, score_statistic, 0, records))
  }
  table[["Pr(>Chi)"]] <- chi_squared_tail(table[[statistic]] * sign(table$Df), abs(table$Df))
  # spatstat lays out a table that starts from a Poisson model as `glm()` does, and only there keeps the plain deviance.
  if (is_single && !is_gibbs_record(records[[1]])) {
    table <- table[union(c("Df", "Deviance"), names(table))]
  } else if (is_adjusted) {
    table$Deviance <- NULL
  }
  as_anova(table, "Analysis of Deviance Table\n", fits)
}

# The models of a table for one fit, named after the term that each adds.
growing_models <- function(record) {
  terms <- labels(record$trend$recipe$terms)
  if (length(terms) == 0 && length(interaction_columns(record$interaction)) > 0) {
    poisson <- refit_on_same_rows(record, list(interaction = NULL, rbord = record$quadrature$border))
    return(list("NULL" = poisson, Interaction = record))
  }
  stats::setNames(growing_trends(record), c("NULL", terms))
}

# The weights need not sum to the area, so even a constant is fitted on the scheme.
refit_on_same_rows <- function(record, changes) {
  same_rows <- list(scheme = record$quadrature$scheme, forcefit = TRUE, excluded = unused_rows(record))
  suppressWarnings(refit_trend(record, c(changes, same_rows)), classes = "stipple_bad_fit")
}

unused_rows <- function(record) {
  if (!is.null(record$quadrature$used)) !record$quadrature$used
}

# Rao's statistic for Poisson models `k - 1` and `k`, which share their points. It is the part of the smaller model's
# Pearson residuals that the larger one's columns explain, and has the sign of the change in size.
score_statistic <- function(k, records) {
  pair <- smaller_first(records, k)
  small <- scheme_rows(records[[pair[1]]])
  large <- records[[pair[2]]]
  expected <- small$lambda * small$weights
  residuals <- ((seq_along(expected) <= large$quadrature$points_used) - expected) / sqrt(expected)
  columns <- scheme_rows(large)$matrix[, !is.na(large$estimate$coefficients), drop = FALSE] * sqrt(expected)
  is_possible <- expected > 0
  basis <- column_basis(columns[is_possible, , drop = FALSE])
  explained <- sum(crossprod(basis$columns, residuals[is_possible])^2) / sum(is_possible)
  if (pair[2] == k) explained else -explained
}

# The factor that makes a pseudolikelihood ratio chi-squared (Pace, Salvan and Sartori 2011): the ratio of two
# score statistics at the smaller model, one with the true variance of the score and one with the nominal.
deviance_adjustment <- function(k, records, fine) {
  nesting <- required_nesting(records, k, "adjusted pseudolikelihood ratio")
  record <- records[[smaller_first(records, k)[2]]]
  if (nrow(nesting$contrasts) == 0 || is.null(record$interaction)) {
    return(1)
  }
  # Orthonormal rows, in the basis in which the moments are found.
  tested <- t(qr.Q(qr(t(nesting$contrasts %*% record$estimate$variance_root), tol = 0)))
  record$estimate$coefficients[] <- nesting$coefficients
  moments <- estimating_moments(record, fine)
  variance <- sandwich(moments)
  if (is.null(variance)) {
    warn_argument("...", "holds a model with too few close pairs to adjust its deviance", class = "stipple_no_variance")
    return(NA)
  }
  score <- tested %*% crossprod(record$estimate$variance_root, fitted_score(record))
  step <- tested %*% solve(moments$sensitivity, t(tested), tol = 0) %*% score
  sum(step * solve(tested %*% variance %*% t(tested), step, tol = 0)) / sum(step * score)
}

fitted_score <- function(record) {
  rows <- scheme_rows(record)
  is_logistic <- record$settings$method == "logi"
  masses <- if (is_logistic) rows$lambda / (rows$lambda + dummy_rate(record)) else rows$lambda * rows$weights
  c(crossprod(rows$matrix, (seq_along(masses) <= record$quadrature$points_used) - masses))
}

chi_squared_tail <- function(statistic, df) {
  replace(stats::pchisq(statistic, df, lower.tail = FALSE), df %in% 0, NA)
}

# `by_term` says how the rows of the table for a single fit are to be read.
as_anova <- function(table, title, fits, by_term = "Terms added sequentially (first to last)\n") {
  describe <- function(fit) toString(c(deparse1(stats::formula(fit)), trend_record(fit)$interaction$object$creator))
  models <- paste0("Model ", seq_along(fits), ": ", vapply(fits, describe, ""))
  detail <- if (length(fits) == 1) by_term else models
  structure(table, heading = c(title, detail), class = c("anova", "data.frame"))
}

# The fits with none of the terms, the first, the first two, and so on.
growing_trends <- function(record) {
  terms <- record$trend$recipe$terms
  offsets <- vapply(as.list(attr(terms, "variables"))[-1][attr(terms, "offset")], deparse1, "")
  with_first <- function(count) {
    parts <- c(attr(terms, "intercept"), offsets, labels(terms)[seq_len(count)])
    refit_on_same_rows(record, list(trend = stats::reformulate(parts, env = environment(terms))))
  }
  c(lapply(seq_along(labels(terms)) - 1, with_first), list(record))
}

check_same_data <- function(records) {
  data <- lapply(field_of_each(records, "data", "X"), function(X) list(sites_of(X), window_spec(region_of(X))))
  if (length(unique(data)) > 1) {
    abort_argument("...", "must hold models that were fitted to the same pattern")
  }
}

# Likelihoods can be compared only on one quadrature scheme, and on the same rows of it.
on_common_points <- function(records) {
  check_same_data(records)
  schemes <- lapply(records, function(record) record$quadrature$scheme %||% record$data$scheme)
  scheme <- schemes[[which.max(vapply(schemes, function(scheme) length(scheme$w), 0))]] %||% quadrature_of(records[[1]])
  border <- max(vapply(records, function(record) record$quadrature$border, 0))
  correction <- unique(unlist(field_of_each(Filter(is_gibbs_record, records), "settings", "correction"))) %||% "border"
  if (length(correction) > 1) {
    abort_argument("...", "must hold models with the same edge correction, not ", quote_words(correction))
  }
  on_scheme <- function(record, excluded = NULL) {
    changes <- list(scheme = scheme, forcefit = TRUE, excluded = excluded, correction = correction, rbord = border)
    suppressWarnings(refit_trend(record, changes), classes = "stipple_no_process")
  }
  is_same <- function(record) {
    identical(record$quadrature$scheme$w, scheme$w) && identical(record$quadrature$scheme$dummy$x, scheme$dummy$x) &&
      record$quadrature$border == border
  }
  differs <- !vapply(records, is_same, NA)
  records[differs] <- lapply(records[differs], on_scheme)
  used <- lapply(records, function(record) record$quadrature$used %||% rep(TRUE, length(scheme$w)))
  if (length(unique(used)) == 1) {
    return(records)
  }
  warn_argument(
    "...", "holds models that leave out different points, so all are refitted to those that they share",
    if (any(vapply(records, is_gibbs_record, NA))) ". A hard core in one is then in all, and is not tested"
  )
  lapply(records, on_scheme, !Reduce(`&`, used))
}

#' @rdname fit-anova
#' @export
anova.stipple_kppm <- function(object, ..., test = "Chisq") {
  check_choice(test, c("Chisq", "Wald"))
  fits <- list(object, ...)
  if (!all(vapply(fits, inherits, NA, class(object)[1]))) {
    abort_argument("...", "must hold only fits from stipple's `", as.character(fitter_of(object)), "()`")
  }
  wald_anova(
    fits,
    paste("Wald Tests of the Trend, Allowing for", if (inherits(object, "kppm")) "Clustering\n" else "Repulsion\n")
  )
}
