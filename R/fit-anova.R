# Tests of nested trends: by likelihood ratio for Poisson models, and by Wald's test where there is clustering.

#' @rdname fit-methods
#' @export
anova.stipple_ppm <- function(object, ..., test = NULL) {
  fits <- list(object, ...)
  test <- if (!is.null(test)) check_choice(test, c("Chisq", "LRT", "Rao", "score"))
  is_ours <- vapply(fits, inherits, NA, "stipple_ppm")
  if (!all(is_ours) || isTRUE(test %in% c("Rao", "score"))) {
    fits[is_ours] <- lapply(fits[is_ours], spatstat_view, "this analysis of deviance")
    return(do.call(stats::anova, c(fits, list(test = test))))
  }
  cores <- if (length(fits) == 1) growing_trends(core_of(object)) else on_common_points(lapply(fits, core_of))
  size <- vapply(cores, function(core) sum(!is.na(core$coefficients)), 0)
  gain <- 2 * diff(vapply(cores, `[[`, 0, "log_likelihood"))
  table <- data.frame(Npar = size, Df = c(NA, diff(size)), Deviance = c(NA, gain))
  if (length(fits) == 1) {
    table <- data.frame(table[c("Df", "Deviance", "Npar")], row.names = c("NULL", labels(core_of(object)$recipe$terms)))
  }
  if (!is.null(test)) {
    table[["Pr(>Chi)"]] <- chi_squared_tail(table$Deviance * sign(table$Df), abs(table$Df))
  }
  as_anova(table, "Analysis of Deviance Table\n", fits)
}

chi_squared_tail <- function(statistic, df) {
  replace(stats::pchisq(statistic, df, lower.tail = FALSE), df %in% 0, NA)
}

as_anova <- function(table, title, fits) {
  trends <- vapply(fits, function(fit) deparse1(stats::formula(fit)), "")
  models <- paste0("Model ", seq_along(fits), ": ", trends)
  detail <- if (length(fits) == 1) "Terms added sequentially (first to last)\n" else models
  structure(table, heading = c(title, detail), class = c("anova", "data.frame"))
}

# The fits with none of the terms, the first, the first two, and so on.
growing_trends <- function(core) {
  terms <- core$recipe$terms
  offsets <- vapply(as.list(attr(terms, "variables"))[-1][attr(terms, "offset")], deparse1, "")
  with_first <- function(count) {
    parts <- c(attr(terms, "intercept"), offsets, labels(terms)[seq_len(count)])
    trend <- stats::reformulate(parts, env = environment(terms))
    changes <- list(trend = trend, scheme = core$quadrature, excluded = if (!is.null(core$used)) !core$used)
    suppressWarnings(refit_trend(core, changes), classes = "stipple_bad_fit")
  }
  c(lapply(seq_along(labels(terms)) - 1, with_first), list(core))
}

check_same_data <- function(cores) {
  data <- lapply(cores, function(core) list(points_spec(core$X), core$X$marks, window_spec(Window(core$X))))
  if (length(unique(data)) > 1) {
    abort_argument("...", "must hold models that were fitted to the same pattern")
  }
}

# Likelihoods can be compared only on one quadrature scheme, and on the same rows of it.
on_common_points <- function(cores) {
  check_same_data(cores)
  schemes <- lapply(cores, function(core) core$quadrature %||% core$scheme)
  scheme <- schemes[[which.max(vapply(schemes, function(scheme) length(scheme$w), 0))]] %||% quadrature_of(cores[[1]])
  on_scheme <- function(core, excluded = NULL) {
    refit_trend(core, list(scheme = scheme, forcefit = TRUE, excluded = excluded))
  }
  differs <- !vapply(cores, function(core) identical(core$quadrature$w, scheme$w), NA)
  cores[differs] <- lapply(cores[differs], on_scheme)
  used <- lapply(cores, function(core) core$used %||% rep(TRUE, length(scheme$w)))
  if (length(unique(used)) == 1) {
    return(cores)
  }
  warn_argument("...", "holds models that leave out different points, so all are refitted to those that they share")
  lapply(cores, on_scheme, !Reduce(`&`, used))
}

#' @rdname fit-methods
#' @export
anova.stipple_kppm <- function(object, ..., test = "Chisq") {
  check_choice(test, c("Chisq", "Wald"))
  fits <- list(object, ...)
  if (!all(vapply(fits, inherits, NA, "stipple_kppm"))) {
    abort_argument("...", "must hold only fits from stipple's `kppm()`")
  }
  check_same_data(lapply(fits, trend_core))
  table <- if (length(fits) == 1) wald_by_term(object) else wald_between(fits)
  table[["Pr(>Chi)"]] <- chi_squared_tail(table$Chisq, abs(table$Df))
  result <- as_anova(table, "Wald Tests, Allowing for Clustering\n", fits)
  if (length(fits) == 1) {
    attr(result, "heading")[2] <- "Each term given all the others\n"
  }
  result
}

# The test that the `chosen` coefficients are zero.
wald_statistic <- function(coefficients, root, chosen) {
  chosen <- chosen & !is.na(coefficients)
  if (!any(chosen)) {
    return(c(Df = 0, Chisq = 0))
  }
  triangle <- qr.R(qr(t(root[chosen, , drop = FALSE]), tol = 0))
  c(Df = sum(chosen), Chisq = sum(backsolve(triangle, coefficients[chosen], transpose = TRUE)^2))
}

wald_by_term <- function(fit) {
  recipe <- trend_core(fit)$recipe
  root <- variance_root(fit)
  of_term <- function(term) wald_statistic(stats::coef(fit), root, recipe$assign == term)
  tests <- vapply(seq_along(labels(recipe$terms)), of_term, c(Df = 0, Chisq = 0))
  data.frame(t(tests), row.names = labels(recipe$terms))
}

wald_between <- function(fits) {
  coefficients <- lapply(fits, stats::coef)
  compare <- function(k) {
    pair <- k - 1:0
    pair <- pair[order(lengths(coefficients[pair]))]
    labels <- lapply(coefficients[pair], names)
    if (!all(labels[[1]] %in% labels[[2]])) {
      abort_argument("...", "must hold nested models, and models ", k - 1, " and ", k, " are not")
    }
    wald_statistic(coefficients[[pair[2]]], variance_root(fits[[pair[2]]]), !labels[[2]] %in% labels[[1]])
  }
  tests <- vapply(seq_along(fits)[-1], compare, c(Df = 0, Chisq = 0))
  data.frame(Npar = vapply(coefficients, function(each) sum(!is.na(each)), 0), rbind(NA, t(tests)))
}
