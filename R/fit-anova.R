# Tests of nested models: by likelihood ratio, adjusted if it is a pseudolikelihood, and else by Wald's test.

#' @rdname fit-methods
#' @export
anova.stipple_ppm <- function(object, ..., test = NULL, adjust = TRUE, warn = TRUE, fine = FALSE) {
  fits <- list(object, ...)
  test <- if (!is.null(test)) check_choice(test, c("Chisq", "LRT", "Rao", "score", "Wald"))
  test <- if (identical(test, "score")) "Rao" else test
  if (!all(vapply(fits, has_own_test, NA, test))) {
    return(anova_in_spatstat(fits, list(test = test, adjust = adjust, warn = warn, fine = fine)))
  }
  if (length(unique(vapply(fits, `[[`, "", "method"))) > 1) {
    abort_argument("...", "must hold models that were fitted by the same method")
  }
  if (object$method %in% likelihood_methods) {
    return(likelihood_anova(fits, test))
  }
  if (is.null(core_of(object)$log_likelihood) || identical(test, "Wald")) {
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
    warn_unless_nested(lapply(fits, core_of))
  }
  table
}

deviance_anova <- function(fits, test, adjust, fine) {
  object <- fits[[1]]
  cores <- if (length(fits) == 1) growing_trends(core_of(object)) else on_common_points(lapply(fits, core_of))
  size <- vapply(cores, model_size, 0)
  gain <- 2 * diff(vapply(cores, `[[`, 0, "log_likelihood"))
  is_adjusted <- check_flag(adjust) && any(vapply(cores, is_gibbs_core, NA))
  if (is_adjusted) {
    gain <- gain * vapply(seq_along(cores)[-1], deviance_adjustment, 0, cores, check_flag(fine))
  } else if (length(fits) > 1) {
    warn_unless_nested(cores)
  }
  table <- data.frame(Npar = size, Df = c(NA, diff(size)), Deviance = c(NA, gain))
  if (length(fits) == 1) {
    table <- data.frame(table[c("Df", "Deviance", "Npar")], row.names = c("NULL", labels(core_of(object)$recipe$terms)))
  }
  if (identical(test, "Rao")) {
    table$Rao <- c(NA, vapply(seq_along(cores)[-1], score_statistic, 0, cores))
  }
  if (!is.null(test)) {
    table[["Pr(>Chi)"]] <- chi_squared_tail((table$Rao %||% table$Deviance) * sign(table$Df), abs(table$Df))
  }
  names(table)[names(table) == "Deviance"] <- if (is_adjusted) "AdjDeviance" else "Deviance"
  as_anova(table, "Analysis of Deviance Table\n", fits)
}

# Rao's statistic for Poisson models `k - 1` and `k`, which share their points. It is the part of the smaller model's
# Pearson residuals that the larger one's columns explain, and has the sign of the change in size.
score_statistic <- function(k, cores) {
  pair <- smaller_first(cores, k)
  small <- scheme_rows(cores[[pair[1]]])
  large <- cores[[pair[2]]]
  expected <- small$lambda * small$weights
  residuals <- ((seq_along(expected) <= large$points_used) - expected) / sqrt(expected)
  columns <- scheme_rows(large)$matrix[, !is.na(large$coefficients), drop = FALSE] * sqrt(expected)
  is_possible <- expected > 0
  basis <- column_basis(columns[is_possible, , drop = FALSE])
  explained <- sum(crossprod(basis$columns, residuals[is_possible])^2) / sum(is_possible)
  if (pair[2] == k) explained else -explained
}

# The factor that makes a pseudolikelihood ratio chi-squared (Pace, Salvan and Sartori 2011): the ratio of two
# score statistics at the smaller model, one with the true variance of the score and one with the nominal.
deviance_adjustment <- function(k, cores, fine) {
  nesting <- required_nesting(cores, k, "adjusted pseudolikelihood ratio")
  core <- cores[[smaller_first(cores, k)[2]]]
  if (nrow(nesting$contrasts) == 0 || is.null(core$gibbs)) {
    return(1)
  }
  # Orthonormal rows, in the basis in which the moments are found.
  tested <- t(qr.Q(qr(t(nesting$contrasts %*% core$variance_root), tol = 0)))
  core$coefficients[] <- nesting$coefficients
  moments <- estimating_moments(core, fine)
  variance <- sandwich(moments)
  if (is.null(variance)) {
    warn_argument("...", "holds a model with too few close pairs to adjust its deviance", class = "stipple_no_variance")
    return(NA)
  }
  score <- tested %*% crossprod(core$variance_root, fitted_score(core))
  step <- tested %*% solve(moments$sensitivity, t(tested), tol = 0) %*% score
  sum(step * solve(tested %*% variance %*% t(tested), step, tol = 0)) / sum(step * score)
}

fitted_score <- function(core) {
  rows <- scheme_rows(core)
  masses <- if (core$method == "logi") rows$lambda / (rows$lambda + dummy_rate(core)) else rows$lambda * rows$weights
  c(crossprod(rows$matrix, (seq_along(masses) <= core$points_used) - masses))
}

chi_squared_tail <- function(statistic, df) {
  replace(stats::pchisq(statistic, df, lower.tail = FALSE), df %in% 0, NA)
}

# `by_term` says how the rows of the table for a single fit are to be read.
as_anova <- function(table, title, fits, by_term = "Terms added sequentially (first to last)\n") {
  describe <- function(fit) toString(c(deparse1(stats::formula(fit)), trend_core(fit)$gibbs$interaction$creator))
  models <- paste0("Model ", seq_along(fits), ": ", vapply(fits, describe, ""))
  detail <- if (length(fits) == 1) by_term else models
  structure(table, heading = c(title, detail), class = c("anova", "data.frame"))
}

# The fits with none of the terms, the first, the first two, and so on.
growing_trends <- function(core) {
  terms <- core$recipe$terms
  offsets <- vapply(as.list(attr(terms, "variables"))[-1][attr(terms, "offset")], deparse1, "")
  with_first <- function(count) {
    parts <- c(attr(terms, "intercept"), offsets, labels(terms)[seq_len(count)])
    trend <- stats::reformulate(parts, env = environment(terms))
    # The weights need not sum to the area, so even a constant is fitted on the scheme.
    changes <- list(
      trend = trend, scheme = core$quadrature, forcefit = TRUE, excluded = if (!is.null(core$used)) !core$used
    )
    suppressWarnings(refit_trend(core, changes), classes = "stipple_bad_fit")
  }
  c(lapply(seq_along(labels(terms)) - 1, with_first), list(core))
}

check_same_data <- function(cores) {
  data <- lapply(cores, function(core) list(points_spec(core$X), core$X$marks, window_spec(region_of(core$X))))
  if (length(unique(data)) > 1) {
    abort_argument("...", "must hold models that were fitted to the same pattern")
  }
}

# Likelihoods can be compared only on one quadrature scheme, and on the same rows of it.
on_common_points <- function(cores) {
  check_same_data(cores)
  schemes <- lapply(cores, function(core) core$quadrature %||% core$scheme)
  scheme <- schemes[[which.max(vapply(schemes, function(scheme) length(scheme$w), 0))]] %||% quadrature_of(cores[[1]])
  border <- max(vapply(cores, function(core) core$border %||% 0, 0))
  correction <- unique(unlist(lapply(Filter(is_gibbs_core, cores), `[[`, "correction"))) %||% "border"
  if (length(correction) > 1) {
    abort_argument("...", "must hold models with the same edge correction, not ", quote_words(correction))
  }
  on_scheme <- function(core, excluded = NULL) {
    changes <- list(scheme = scheme, forcefit = TRUE, excluded = excluded, correction = correction, rbord = border)
    suppressWarnings(refit_trend(core, changes), classes = "stipple_no_process")
  }
  is_same <- function(core) {
    identical(core$quadrature$w, scheme$w) && identical(core$quadrature$dummy$x, scheme$dummy$x) &&
      (core$border %||% 0) == border
  }
  differs <- !vapply(cores, is_same, NA)
  cores[differs] <- lapply(cores[differs], on_scheme)
  used <- lapply(cores, function(core) core$used %||% rep(TRUE, length(scheme$w)))
  if (length(unique(used)) == 1) {
    return(cores)
  }
  warn_argument(
    "...", "holds models that leave out different points, so all are refitted to those that they share",
    if (any(vapply(cores, is_gibbs_core, NA))) ". A hard core in one is then in all, and is not tested"
  )
  lapply(cores, on_scheme, !Reduce(`&`, used))
}

#' @rdname fit-methods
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
