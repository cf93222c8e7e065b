# Tests between Gibbs models that were fitted by their likelihood.

likelihood_anova <- function(fits, test) {
  is_wald <- identical(test, "Wald")
  is_sequence <- length(fits) == 1 && !is_wald
  cores <- on_common_likelihood(if (is_sequence) growing_trends(core_of(fits[[1]])) else lapply(fits, core_of))
  if (anyNA(unlist(lapply(cores, `[[`, "variance_root")))) {
    abort_argument("...", "holds a model whose information was not found. Fit it again with a larger `nsim`")
  }
  if (is_wald && length(fits) == 1) {
    return(wald_anova(fits, "Wald Tests\n"))
  }
  size <- vapply(cores, model_size, 0)
  table <- data.frame(Npar = size, Df = c(NA, diff(size)))
  later <- seq_along(cores)[-1]
  if (is_wald) {
    table$Chisq <- c(NA, vapply(later, likelihood_wald, 0, cores))
  } else {
    table[c("Deviance", "MC.S.E.")] <- t(cbind(NA, vapply(later, likelihood_deviance, c(0, 0), cores)))
  }
  if (!is.null(test)) {
    statistic <- if (is_wald) table$Chisq else table$Deviance * sign(table$Df)
    table[["Pr(>Chi)"]] <- chi_squared_tail(statistic, abs(table$Df))
  }
  rownames(table) <- if (is_sequence) c("NULL", labels(core_of(fits[[1]])$recipe$terms))
  as_anova(table, if (is_wald) "Wald Tests\n" else "Analysis of Deviance Table\n", fits)
}

# A full likelihood involves the model throughout the window, so nesting is judged in the border too.
likelihood_wald <- function(k, cores) {
  nesting <- required_nesting(cores, k, "Wald test", all_rows = TRUE)
  large <- cores[[smaller_first(cores, k)[2]]]
  wald_statistic(large$coefficients, large$variance_root, nesting$contrasts, nesting$values)
}

# Twice the gain in log likelihood from model `k - 1` to model `k`, and its Monte Carlo error.
likelihood_deviance <- function(k, cores) {
  pair <- smaller_first(cores, k)
  small <- cores[[pair[1]]]
  large <- cores[[pair[2]]]
  nesting <- nesting_of(small, large, all_rows = TRUE)
  if (is.null(nesting)) {
    warn_not_nested(k)
  }
  direction <- if (pair[2] == k) 1 else -1
  2 * likelihood_gain(small, large, nesting) * c(direction, 1)
}

# Refits those that lack the widest border or margin.
on_common_likelihood <- function(cores) {
  check_same_data(cores)
  if (length(unique(lapply(cores, `[[`, "likelihood"))) > 1) {
    abort_argument("...", "must hold models with the same `likelihood`")
  }
  hard_cores <- lapply(
    cores, function(core) lapply(Filter(function(part) part$kind == "hard core", core$gibbs$parts), `[[`, "radii")
  )
  if (length(unique(lapply(hard_cores, unlist, use.names = FALSE))) > 1) {
    abort_argument("...", "holds models with different hard cores, which no chi-squared test can compare. Use `AIC()`")
  }
  margins <- unlist(lapply(cores, `[[`, "margin"))
  shared <- list(rbord = max(part_field(cores, "border", 0)), margin = if (length(margins) > 0) max(margins))
  differs <- function(core) core$border != shared$rbord || isTRUE(core$margin != shared$margin)
  lapply(cores, function(core) if (differs(core)) quiet_start(refit_trend(core, shared)) else core)
}

# The log of the likelihood ratio and its Monte Carlo error. A path straight from one estimate to the other has far
# less error than the two paths behind their own likelihoods, but there is one only if the models have a `nesting`.
likelihood_gain <- function(small, large, nesting) {
  if (is.null(large$monte_carlo) || is.null(nesting)) {
    errors <- c(0, small$monte_carlo$logLik, large$monte_carlo$logLik)
    return(c(large$log_likelihood - small$log_likelihood, sqrt(sum(errors^2))))
  }
  from <- nesting$coefficients
  direction <- large$coefficients - from
  settings <- likelihood_settings(large)
  rule <- gauss_legendre(6)
  slope_in <- function(setting, node) {
    large$coefficients[] <- from + node * direction
    slopes <- sampled_statistics(large, setting, large$nsim / 4) %*% direction
    c(mean(slopes), variance_of_mean(slopes))
  }
  along_path <- function(setting) {
    rowSums(vapply(rule$nodes, slope_in, c(0, 0), setting = setting) * rbind(rule$weights, rule$weights^2))
  }
  changes <- vapply(chain_settings(settings), along_path, c(0, 0))
  observed <- sum(observed_statistics(large, settings) * c(direction, 0))
  c(observed + sum(changes[1, -1]) - changes[[1, 1]], sqrt(sum(changes[2, ])))
}
