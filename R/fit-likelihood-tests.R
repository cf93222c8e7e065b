# Tests between Gibbs models that were fitted by their likelihood.

likelihood_anova <- function(fits, test) {
  is_wald <- identical(test, "Wald")
  is_sequence <- length(fits) == 1 && !is_wald
  records <- on_common_likelihood(if (is_sequence) growing_trends(record_of(fits[[1]])) else lapply(fits, record_of))
  if (anyNA(unlist(field_of_each(records, "estimate", "variance_root")))) {
    abort_argument("...", "holds a model whose information was not found. Fit it again with a larger `nsim`")
  }
  if (is_wald && length(fits) == 1) {
    return(wald_anova(fits, "Wald Tests\n"))
  }
  size <- vapply(records, model_size, 0)
  table <- data.frame(Npar = size, Df = c(NA, diff(size)))
  later <- seq_along(records)[-1]
  if (is_wald) {
    table$Chisq <- c(NA, vapply(later, likelihood_wald, 0, records))
  } else {
    table[c("Deviance", "MC.S.E.")] <- t(cbind(NA, vapply(later, likelihood_deviance, c(0, 0), records)))
  }
  if (!is.null(test)) {
    statistic <- if (is_wald) table$Chisq else table$Deviance * sign(table$Df)
    table[["Pr(>Chi)"]] <- chi_squared_tail(statistic, abs(table$Df))
  }
  rownames(table) <- if (is_sequence) c("NULL", labels(record_of(fits[[1]])$trend$recipe$terms))
  as_anova(table, if (is_wald) "Wald Tests\n" else "Analysis of Deviance Table\n", fits)
}

# A full likelihood involves the model throughout the window, so nesting is judged in the border too.
likelihood_wald <- function(k, records) {
  nesting <- required_nesting(records, k, "Wald test", all_rows = TRUE)
  large <- records[[smaller_first(records, k)[2]]]
  wald_statistic(large$estimate$coefficients, large$estimate$variance_root, nesting$contrasts, nesting$values)
}

# Twice the gain in log likelihood from model `k - 1` to model `k`, and its Monte Carlo error.
likelihood_deviance <- function(k, records) {
  pair <- smaller_first(records, k)
  small <- records[[pair[1]]]
  large <- records[[pair[2]]]
  nesting <- nesting_of(small, large, all_rows = TRUE)
  if (is.null(nesting)) {
    warn_not_nested(k)
  }
  direction <- if (pair[2] == k) 1 else -1
  2 * likelihood_gain(small, large, nesting) * c(direction, 1)
}

# Refits those that lack the widest border or margin.
on_common_likelihood <- function(records) {
  check_same_data(records)
  if (length(unique(field_of_each(records, "settings", "likelihood"))) > 1) {
    abort_argument("...", "must hold models with the same `likelihood`")
  }
  # A part with no statistic does nothing but forbid pairs.
  hard_cores <- function(record) {
    parts <- Filter(function(part) part$terms == 0, record$interaction$parts)
    unlist(lapply(parts, `[[`, "radii"), use.names = FALSE)
  }
  if (length(unique(lapply(records, hard_cores))) > 1) {
    abort_argument("...", "holds models with different hard cores, which no chi-squared test can compare. Use `AIC()`")
  }
  margins <- unlist(field_of_each(records, "settings", "margin"))
  borders <- unlist(field_of_each(records, "quadrature", "border"))
  widest <- list(rbord = max(borders), margin = if (length(margins) > 0) max(margins))
  with_widest <- function(record) {
    differs <- record$quadrature$border != widest$rbord || isTRUE(record$settings$margin != widest$margin)
    if (differs) quiet_start(refit_trend(record, widest)) else record
  }
  lapply(records, with_widest)
}

# The log of the likelihood ratio and its Monte Carlo error. A path straight from one estimate to the other has far
# less error than the two paths behind their own likelihoods, but there is one only if the models have a `nesting`.
likelihood_gain <- function(small, large, nesting) {
  if (is.null(large$estimate$monte_carlo) || is.null(nesting)) {
    errors <- c(0, small$estimate$monte_carlo$logLik, large$estimate$monte_carlo$logLik)
    return(c(large$estimate$log_likelihood - small$estimate$log_likelihood, sqrt(sum(errors^2))))
  }
  from <- nesting$coefficients
  direction <- large$estimate$coefficients - from
  settings <- likelihood_settings(large)
  slopes <- function(node, setting) {
    between <- with_coefficients(large, from + node * direction)
    c(sampled_statistics(between, setting, large$settings$nsim / 4) %*% direction)
  }
  change <- log_constant_change(settings, slopes, nodes = 6)
  c(sum(observed_statistics(large, settings)$free * direction) - change$value, sqrt(change$variance))
}
