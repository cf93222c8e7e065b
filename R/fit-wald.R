# Wald tests, between nested models and of each term of one model.

wald_anova <- function(fits, title) {
  check_same_data(lapply(fits, trend_record))
  table <- if (length(fits) == 1) wald_by_term(fits[[1]]) else wald_between(fits)
  table[["Pr(>Chi)"]] <- chi_squared_tail(table$Chisq, table$Df)
  as_anova(table, title, fits, "Each term given all the others but those that contain it (type II)\n")
}

# The test of `contrasts %*% coefficients == values`, given a `root` of the variance.
wald_statistic <- function(coefficients, root, contrasts, values = 0) {
  if (nrow(contrasts) == 0) {
    return(0)
  }
  is_estimated <- !is.na(coefficients)
  contrasts <- contrasts[, is_estimated, drop = FALSE]
  departure <- contrasts %*% coefficients[is_estimated] - values
  spread <- contrasts %*% root[is_estimated, , drop = FALSE]
  if (!all(is.finite(departure), is.finite(spread))) {
    return(NA_real_)
  }
  sum(backsolve(qr.R(qr(t(spread), tol = 0)), departure, transpose = TRUE)^2)
}

wald_between <- function(fits) {
  records <- lapply(fits, trend_record)
  compare <- function(k) {
    nesting <- required_nesting(records, k, "Wald test")
    if (nesting$has_untested_hard_core) {
      warn_argument("...", "holds models with different hard cores. The larger model's is assumed, and is not tested")
    }
    large <- smaller_first(records, k)[2]
    root <- trend_root(fits[[large]])
    statistic <- wald_statistic(records[[large]]$estimate$coefficients, root, nesting$contrasts, nesting$values)
    c(Df = nrow(nesting$contrasts), Chisq = statistic)
  }
  tests <- vapply(seq_along(fits)[-1], compare, c(Df = 0, Chisq = 0))
  data.frame(Npar = vapply(records, model_size, 0), rbind(NA, t(tests)))
}

# Type II tests: the statistic for leaving out a term and all that contain it, less that for leaving
# out only those. Both hypotheses mean the same from any origin, and with any reference level.
wald_by_term <- function(fit) {
  record <- trend_record(fit)
  root <- trend_root(fit)
  spans <- term_spans(record)
  terms <- c(labels(record$trend$recipe$terms), if (length(interaction_columns(record$interaction)) > 0) "interaction")
  containers <- containing_terms(record$trend$recipe)
  without <- function(dropped) {
    contrasts <- contrasts_without(spans, dropped, record$estimate$coefficients)
    c(Df = nrow(contrasts), Chisq = wald_statistic(record$estimate$coefficients, root, contrasts))
  }
  of_term <- function(term) {
    higher <- if (term <= length(containers)) containers[[term]]
    test <- pmax(without(c(term, higher)) - without(higher), 0)
    if (test[["Df"]] == 0) c(Df = 0, Chisq = 0) else test
  }
  data.frame(t(vapply(seq_along(terms), of_term, c(Df = 0, Chisq = 0))), row.names = terms)
}

# A column is a combination of others if this share of it is left. A map coordinate varies by far more.
implied_tolerance <- 1e-9

# What each term spans, in an orthonormal basis of the model: the `estimated` columns, and the `implied` ones that
# the coding of the model left out. Those are the constant, reference levels and aliased columns. Each of the two has
# `coordinates`, and the `owners` of these: numbers of terms, with the interaction last.
term_spans <- function(record) {
  points <- scheme_points(quadrature_of(record))
  design <- estimated_design(record, points)
  rows <- is.finite(design$offset) & (record$quadrature$used %||% TRUE)
  basis <- column_basis(design$matrix[rows, , drop = FALSE])
  owners <- pmin(column_terms(record), length(labels(record$trend$recipe$terms)) + 1)
  coded <- design_at(with_all_levels(record$trend$recipe), points)
  implied <- cbind(1, in_all_rows(coded$matrix, coded$rows)[rows, , drop = FALSE])
  magnitudes <- root_mean_squares(implied)
  found <- project_on(basis, implied)
  is_in_model <- magnitudes > 0 & found$left <= implied_tolerance * magnitudes
  list(
    estimated = list(coordinates = basis$triangle, owners = owners[!is.na(record$estimate$coefficients)]),
    implied = list(
      coordinates = sweep(found$coordinates, 2, magnitudes, "/")[, is_in_model, drop = FALSE],
      owners = c(0, attr(coded$matrix, "assign"))[is_in_model]
    )
  )
}

# A recipe that gives every level of a factor its own column.
with_all_levels <- function(recipe) {
  for (name in names(recipe$contrasts)) {
    # A logical variable has contrasts, and no levels.
    recipe$contrasts[[name]] <- diag(max(2, length(recipe$levels[[name]])))
  }
  recipe
}

# The contrasts of the `coefficients` that are zero in the model without the `dropped` terms.
contrasts_without <- function(spans, dropped, coefficients) {
  kept <- lapply(spans, function(span) span$coordinates[, !span$owners %in% dropped, drop = FALSE])
  tested <- orthogonal_complement(kept$estimated)
  regained <- tested %*% kept$implied
  if (length(regained) > 0) {
    factors <- svd(regained, nv = 0)
    tested <- orthogonal_complement(factors$u[, factors$d > implied_tolerance, drop = FALSE]) %*% tested
  }
  contrasts <- matrix(0, nrow(tested), length(coefficients))
  contrasts[, !is.na(coefficients)] <- tested %*% spans$estimated$coordinates
  contrasts
}
