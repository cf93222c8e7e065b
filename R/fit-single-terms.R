# Dropping and adding single terms. R's own methods would take any difference of AICs for a likelihood ratio, which
# is not chi-squared for a pseudolikelihood or a composite likelihood. Here the tests are those of `anova()`.

#' @importFrom stats add1 drop1
#' @export
drop1.stipple_ppm <- function(object, scope, scale = 0, test = c("none", "Chisq"), k = 2, trace = FALSE, ...) {
  recipe <- trend_record(object)$trend$recipe
  terms <- labels(recipe$terms)
  marginal <- NULL
  if (missing(scope)) {
    scope <- stats::drop.scope(object)
    marginal <- terms[lengths(containing_terms(recipe)) > 0]
  } else if (!is.character(scope)) {
    scope <- labels(scope_terms(object, scope))
  }
  if (!all(scope %in% terms)) {
    abort_argument("scope", "has ", quote_terms(setdiff(scope, terms)), ", which the model does not have")
  }
  settings <- list(test = check_choice(test, c("none", "Chisq")), k = k, trace = trace, untested = marginal)
  single_term_table(object, scope, "-", settings, ...)
}

#' @export
add1.stipple_ppm <- function(object, scope, scale = 0, test = c("none", "Chisq"), k = 2, trace = FALSE, ...) {
  if (missing(scope)) {
    abort_argument("scope", "must be given, with the terms to try")
  }
  premature <- NULL
  if (!is.character(scope)) {
    upper <- scope_terms(object, scope)
    scope <- stats::add.scope(object, upper)
    containers <- containing_terms(replace(trend_record(object)$trend$recipe, "terms", list(upper)))
    premature <- labels(upper)[unlist(containers[labels(upper) %in% scope])]
  }
  if (length(scope) == 0) {
    abort_argument("scope", "has no terms that can be added to the model")
  }
  settings <- list(test = check_choice(test, c("none", "Chisq")), k = k, trace = trace, untested = premature)
  single_term_table(object, scope, "+", settings, ...)
}

scope_terms <- function(fit, scope) {
  if (!inherits(scope, "formula")) {
    refuse_value(scope, "scope", "a formula, or the labels of terms")
  }
  stats::terms(stats::update.formula(stats::formula(fit), scope))
}

# `sign` is "-" to drop each term of the `scope`, or "+" to add it.
single_term_table <- function(fit, scope, sign, settings, ...) {
  criterion <- function(model) stats::extractAIC(model, k = settings$k, ...)
  current <- criterion(fit)
  is_tested <- settings$test == "Chisq" & !scope %in% settings$untested
  of_term <- function(term, is_tested) {
    if (settings$trace > 1) {
      cat("trying ", sign, term, "\n", sep = "")
    }
    other <- with_term_changed(fit, term, sign)
    pair <- if (sign == "-") list(small = other, large = fit) else list(small = fit, large = other)
    found <- criterion(other)
    test <- if (is_tested) single_term_test(pair$small, pair$large) else c(NA, NA)
    c(if (sign == "-") current[1] - found[1] else found[1] - current[1], found[2], test)
  }
  rows <- do.call(rbind, c(list(c(NA, current[2], NA, NA)), Map(of_term, scope, is_tested)))
  dimnames(rows) <- list(c("<none>", scope), c("Df", "AIC", if (needs_wald_test(fit)) "Chisq" else "LRT", "Pr(>Chi)"))
  heading <- c(
    paste("Single term", if (sign == "-") "deletions" else "additions"), "\nModel:", deparse(stats::formula(fit)),
    if (settings$test == "Chisq") single_term_notes(fit, scope[!is_tested])
  )
  table <- as.data.frame(rows)[if (settings$test == "Chisq") 1:4 else 1:2]
  structure(table, heading = heading, class = c("anova", "data.frame"))
}

single_term_notes <- function(fit, untested) {
  c(
    if (needs_wald_test(fit)) "\nWald tests, allowing for the dependence between points",
    if (has_pseudolikelihood(fit)) "\nPseudolikelihood ratios, adjusted to be chi-squared",
    if (length(untested) > 0) paste("\nNot tested, as the result would depend on the origin:", toString(untested))
  )
}

with_term_changed <- function(fit, term, sign) {
  scope <- environment(stats::formula(fit))
  other <- eval(stats::update(fit, stats::as.formula(paste("~ .", sign, term), scope), evaluate = FALSE), scope)
  if (stats::nobs(other) != stats::nobs(fit)) {
    abort_argument(
      "scope", "has `", term, "`, which changes the number of points in use from ", stats::nobs(fit), " to ",
      stats::nobs(other), ". Fit the first model to a `subset` where every covariate is known"
    )
  }
  rows_left_out <- function(model) sum(!(trend_record(model)$quadrature$used %||% TRUE))
  if (isTRUE(trend_record(other)$quadrature$has_gaps) && rows_left_out(other) > rows_left_out(fit)) {
    warn_argument(
      "scope", "has `", term, "`, which is missing in part of the window, so its AIC is for a smaller region and ",
      "cannot be compared. Fit the first model to a `subset` where every covariate is known"
    )
  }
  other
}

# The trend of a two-step fit maximises no likelihood of its model, unless it was fitted jointly with the rest.
needs_wald_test <- function(fit) {
  is_two_step(fit) && is.null(record_of(fit)$estimate$joint_root)
}

# The statistic and its p-value.
single_term_test <- function(small, large) {
  if (is_two_step(large) && !needs_wald_test(large)) {
    ratio <- 2 * (record_of(large)$estimate$log_likelihood - record_of(small)$estimate$log_likelihood)
    return(c(ratio, chi_squared_tail(ratio, model_size(trend_record(large)) - model_size(trend_record(small)))))
  }
  table <- stats::anova(small, large, test = "Chisq")
  c(table[2, intersect(names(table), c("Deviance", "AdjDeviance", "Chisq"))], table[2, "Pr(>Chi)"])
}
