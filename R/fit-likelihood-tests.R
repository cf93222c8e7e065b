# Tests between Gibbs models that were fitted by their likelihood.

likelihood_anova <- function(fits, test) {
  cores <- on_common_likelihood(if (length(fits) == 1) growing_trends(core_of(fits[[1]])) else lapply(fits, core_of))
  if (anyNA(unlist(lapply(cores, `[[`, "variance_root")))) {
    abort_argument("...", "holds a model whose information was not found. Fit it again with a larger `nsim`")
  }
  size <- vapply(cores, function(core) length(core$coefficients), 0)
  is_wald <- identical(test, "Wald")
  compare <- function(k) {
    pair <- cores[k - 1:0][order(size[k - 1:0])]
    pair[[1]]$quadrature <- pair[[2]]$quadrature <- quadrature_of(pair[[2]])
    nesting <- nesting_of(pair[[1]], pair[[2]], all_rows = TRUE)
    if (!is_wald) {
      return(2 * likelihood_gain(pair[[1]], pair[[2]], nesting) * c(if (size[k] < size[k - 1]) -1 else 1, 1))
    }
    estimate <- solve(pair[[2]]$variance_root, pair[[2]]$coefficients, tol = 0)
    c(sum((nesting$tested %*% (estimate - nesting$estimate))^2), NA)
  }
  found <- cbind(NA, vapply(seq_along(cores)[-1], compare, c(0, 0)))
  table <- data.frame(Npar = size, Df = c(NA, diff(size)))
  table[if (is_wald) "Chisq" else c("Deviance", "MC.S.E.")] <- if (is_wald) found[1, ] else t(found)
  if (!is.null(test)) {
    table[["Pr(>Chi)"]] <- chi_squared_tail(found[1, ] * if (is_wald) 1 else sign(table$Df), abs(table$Df))
  }
  rownames(table) <- if (length(fits) == 1) c("NULL", labels(core_of(fits[[1]])$recipe$terms))
  as_anova(table, if (is_wald) "Wald Tests\n" else "Analysis of Deviance Table\n", fits)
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
# less error than the two paths behind their own likelihoods.
likelihood_gain <- function(small, large, nesting) {
  if (is.null(large$monte_carlo)) {
    return(c(large$log_likelihood - small$log_likelihood, 0))
  }
  from <- c(large$variance_root %*% nesting$estimate)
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
