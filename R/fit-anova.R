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
  object <- fits[[1]]
  records <- if (length(fits) == 1) growing_trends(record_of(object)) else on_common_points(lapply(fits, record_of))
  size <- vapply(records, model_size, 0)
  gain <- 2 * diff(unlist(field_of_each(records, "estimate", "log_likelihood")))
  is_adjusted <- check_flag(adjust) && any(vapply(records, is_gibbs_record, NA))
  if (is_adjusted) {
    gain <- gain * vapply(seq_along(records)[-1], deviance_adjustment, 0, records, check_flag(fine))
  } else if (length(fits) > 1) {
    warn_unless_nested(records)
  }
  table <- data.frame(Npar = size, Df = c(NA, diff(size)), Deviance = c(NA, gain))
  if (length(fits) == 1) {
    table <- data.frame(table[c("Df", "Deviance", "Npar")], row.names = c("NULL", labels(record_of(object)$trend$recipe$terms)))
  }
  if (identical(test, "Rao")) {
    table$Rao <- c(NA, vapply(seq_along(records)[-1], score_statistic, 0, records))
  }
  if (!is.null(test)) {
    table[["Pr(>Chi)"]] <- chi_squared_tail((table$Rao %||% table$Deviance) * sign(table$Df), abs(table$Df))
  }
  names(table)[names(table) == "Deviance"] <- if (is_adjusted) "AdjDeviance" else "Deviance"
  as_anova(table, "Analysis of Deviance Table\n", fits)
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
  masses <- if (record$settings$method == "logi") rows$lambda / (rows$lambda + dummy_rate(record)) else rows$lambda * rows$weights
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
    trend <- stats::reformulate(parts, env = environment(terms))
    # The weights need not sum to the area, so even a constant is fitted on the scheme.
    changes <- list(
      trend = trend, scheme = record$quadrature$scheme, forcefit = TRUE, excluded = if (!is.null(record$quadrature$used)) !record$quadrature$used
    )
    suppressWarnings(refit_trend(record, changes), classes = "stipple_bad_fit")
  }
  c(lapply(seq_along(labels(terms)) - 1, with_first), list(record))
}

check_same_data <- function(records) {
  data <- lapply(records, function(record) list(points_spec(record$data$X), record$data$X$marks, window_spec(region_of(record$data$X))))
  if (length(unique(data)) > 1) {
    abort_argument("...", "must hold models that were fitted to the same pattern")
  }
}

# Likelihoods can be compared only on one quadrature scheme, and on the same rows of it.
on_common_points <- function(records) {
  check_same_data(records)
  schemes <- lapply(records, function(record) record$quadrature$scheme %||% record$data$scheme)
  scheme <- schemes[[which.max(vapply(schemes, function(scheme) length(scheme$w), 0))]] %||% quadrature_of(records[[1]])
  border <- max(vapply(records, function(record) record$quadrature$border %||% 0, 0))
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
      (record$quadrature$border %||% 0) == border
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
