# Tests of nested models: by likelihood ratio, adjusted if it is a pseudolikelihood, and else by Wald's test.

#' @rdname fit-methods
#' @export
anova.stipple_ppm <- function(object, ..., test = NULL, adjust = TRUE, warn = TRUE, fine = FALSE) {
  fits <- list(object, ...)
  test <- if (!is.null(test)) check_choice(test, c("Chisq", "LRT", "Rao", "score", "Wald"))
  is_ours <- vapply(fits, inherits, NA, "stipple_ppm")
  if (!all(is_ours) || isTRUE(test %in% c("Rao", "score"))) {
    lapply(fits[is_ours], check_spatstat_has_method, "this analysis of deviance")
    fits[is_ours] <- lapply(fits[is_ours], spatstat_view, "this analysis of deviance")
    return(do.call(stats::anova, c(fits, list(test = test, adjust = adjust, warn = warn, fine = fine))))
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

deviance_anova <- function(fits, test, adjust, fine) {
  object <- fits[[1]]
  cores <- if (length(fits) == 1) growing_trends(core_of(object)) else on_common_points(lapply(fits, core_of))
  size <- vapply(cores, function(core) sum(!is.na(core$coefficients)), 0)
  gain <- 2 * diff(vapply(cores, `[[`, 0, "log_likelihood"))
  is_adjusted <- check_flag(adjust) && any(vapply(cores, is_gibbs_core, NA))
  if (is_adjusted) {
    gain <- gain * as.double(Map(deviance_adjustment, utils::head(cores, -1), cores[-1], check_flag(fine)))
  }
  table <- data.frame(Npar = size, Df = c(NA, diff(size)), Deviance = c(NA, gain))
  if (length(fits) == 1) {
    table <- data.frame(table[c("Df", "Deviance", "Npar")], row.names = c("NULL", labels(core_of(object)$recipe$terms)))
  }
  if (!is.null(test)) {
    table[["Pr(>Chi)"]] <- chi_squared_tail(table$Deviance * sign(table$Df), abs(table$Df))
  }
  names(table)[names(table) == "Deviance"] <- if (is_adjusted) "AdjDeviance" else "Deviance"
  as_anova(table, "Analysis of Deviance Table\n", fits)
}

# The factor that makes a pseudolikelihood ratio chi-squared (Pace, Salvan and Sartori 2011): the ratio of two
# score statistics at the smaller model, one with the true variance of the score and one with the nominal.
deviance_adjustment <- function(one, other, fine) {
  cores <- list(one, other)[order(c(ncol(one$variance_root), ncol(other$variance_root)))]
  core <- cores[[2]]
  nesting <- nesting_of(cores[[1]], core)
  tested <- nesting$tested
  if (nrow(tested) == 0 || is.null(core$gibbs)) {
    return(1)
  }
  core$coefficients[] <- core$variance_root %*% nesting$estimate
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

# In the basis `large$variance_root`: the `estimate` of the small model, and rows for the directions that it lacks
# and that are `tested`. Names of coefficients do not show whether models are nested, but their columns do.
nesting_of <- function(small, large, all_rows = FALSE) {
  rows <- lapply(list(small, large), function(core) scheme_rows(core, if (!all_rows) core$used))
  linear <- rows[[2]]$matrix %*% replace(large$coefficients, is.na(large$coefficients), 0)
  wanted <- cbind(log(rows[[1]]$lambda / rows[[2]]$lambda) + linear, rows[[1]]$matrix %*% small$variance_root)
  known <- is.finite(wanted[, 1])
  factors <- qr(rows[[2]]$matrix[known, , drop = FALSE] %*% large$variance_root, tol = 0)
  wanted <- wanted[known, , drop = FALSE]
  if (any(colSums(qr.resid(factors, wanted)^2) > 1e-10 * colSums(wanted^2))) {
    abort_argument("...", "must hold nested models, or no test can compare them. Use `AIC()`")
  }
  found <- qr.coef(factors, wanted)
  directions <- qr.Q(qr(found[, -1, drop = FALSE], tol = 0), complete = TRUE)
  list(estimate = found[, 1], tested = t(directions[, seq_len(nrow(found)) >= ncol(found), drop = FALSE]))
}

# Coefficients of the same name may belong to different interactions.
is_nested_interaction <- function(small, large) {
  statistics <- function(core) {
    of_part <- function(part) {
      if (part$kind == "typed") {
        return(Map(list, part$labels, part$radii[typed_cells(part$radii)]))
      }
      list(part[!names(part) %in% c("title", "rule")])
    }
    unlist(lapply(core$gibbs$parts, of_part), recursive = FALSE, use.names = FALSE)
  }
  all(statistics(small) %in% statistics(large))
}

fitted_score <- function(core) {
  rows <- scheme_rows(core)
  masses <- if (core$method == "logi") rows$lambda / (rows$lambda + dummy_rate(core)) else rows$lambda * rows$weights
  c(crossprod(rows$matrix, (seq_along(masses) <= core$points_used) - masses))
}

chi_squared_tail <- function(statistic, df) {
  replace(stats::pchisq(statistic, df, lower.tail = FALSE), df %in% 0, NA)
}

as_anova <- function(table, title, fits) {
  describe <- function(fit) toString(c(deparse1(stats::formula(fit)), trend_core(fit)$gibbs$interaction$creator))
  models <- paste0("Model ", seq_along(fits), ": ", vapply(fits, describe, ""))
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

wald_anova <- function(fits, title) {
  check_same_data(lapply(fits, trend_core))
  table <- if (length(fits) == 1) wald_by_term(fits[[1]]) else wald_between(fits)
  table[["Pr(>Chi)"]] <- chi_squared_tail(table$Chisq, abs(table$Df))
  result <- as_anova(table, title, fits)
  if (length(fits) == 1) {
    attr(result, "heading")[2] <- "Each term given all the others\n"
  }
  result
}

# The test that the `chosen` coefficients are zero.
wald_statistic <- function(coefficients, root, chosen) {
  chosen <- chosen & !is.na(coefficients)
  if (!any(chosen) || anyNA(root)) {
    return(c(Df = sum(chosen), Chisq = if (any(chosen)) NA else 0))
  }
  triangle <- qr.R(qr(t(root[chosen, , drop = FALSE]), tol = 0))
  c(Df = sum(chosen), Chisq = sum(backsolve(triangle, coefficients[chosen], transpose = TRUE)^2))
}

wald_by_term <- function(fit) {
  core <- trend_core(fit)
  root <- trend_root(fit)
  extra <- length(interaction_columns(core$gibbs))
  terms <- c(labels(core$recipe$terms), if (extra > 0) "interaction")
  owners <- append(core$recipe$assign, rep(length(terms), extra), core$gibbs$before %||% 0)
  of_term <- function(term) wald_statistic(core$coefficients, root, owners == term)
  data.frame(t(vapply(seq_along(terms), of_term, c(Df = 0, Chisq = 0))), row.names = terms)
}

wald_between <- function(fits) {
  coefficients <- lapply(fits, function(fit) trend_core(fit)$coefficients)
  compare <- function(k) {
    pair <- k - 1:0
    pair <- pair[order(lengths(coefficients[pair]))]
    labels <- lapply(coefficients[pair], names)
    if (!all(labels[[1]] %in% labels[[2]]) || !do.call(is_nested_interaction, lapply(fits[pair], trend_core))) {
      abort_argument("...", "must hold nested models, and models ", k - 1, " and ", k, " are not")
    }
    wald_statistic(coefficients[[pair[2]]], trend_root(fits[[pair[2]]]), !labels[[2]] %in% labels[[1]])
  }
  tests <- vapply(seq_along(fits)[-1], compare, c(Df = 0, Chisq = 0))
  data.frame(Npar = vapply(coefficients, function(each) sum(!is.na(each)), 0), rbind(NA, t(tests)))
}
