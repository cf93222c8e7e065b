#' Choose the range of an interaction by profile pseudolikelihood
#'
#' Fits a model for each row of a table of irregular parameters, such as the range of a Strauss interaction, and
#' keeps the one with the highest maximised pseudolikelihood. Irregular parameters are those in which the log
#' conditional intensity is not linear, and which [ppm()] takes as known: see [interactions]. All the models have
#' the same quadrature scheme and, with the border correction, the same border, so that they can be compared.
#'
#' A row whose hard core the data break has a profile of `-Inf`, and a warning counts such rows. The standard errors
#' of the best fit take its irregular parameters as known.
#'
#' @param s A data frame with a row for each model. Its columns are arguments of `f`, constants in the trend, or
#'   arguments of covariates that are functions.
#' @param f A function that makes an interaction, such as [spatstat.model::Strauss()].
#' @param ... Arguments of [ppm()], starting with the formula or the pattern. The `method` is `"mpl"` or `"logi"`.
#' @param aic Logical: whether to compare the models by `AIC()`.
#' @param rbord A number: the width of the border, by default the longest range of any row.
#' @param verbose Logical: whether a long search shows a progress bar.
#' @param fast Logical. It has no effect.
#' @return An object of spatstat's class `"profilepl"`, which can be printed and plotted. It has the table `param`, the
#'   profile `prof`, the best row `iopt`, its `fit`, and the coefficients `allcoef` of every row.
#' @references
#' Baddeley, A. and Turner, R. (2000). Practical maximum pseudolikelihood for spatial point patterns. *Australian and
#' New Zealand Journal of Statistics* 42, 283-322.
#' @examples
#' profile <- profilepl(data.frame(r = seq(3, 13, by = 0.1)), Strauss, swedishpines ~ 1)
#' plot(profile)
#' profile$fit
#' @export
profilepl <- function(s, f, ..., aic = FALSE, rbord = NULL, verbose = TRUE, fast = TRUE) {
  entry <- new_entry()
  request <- ppm_request(...)
  s <- check_profile_table(s)
  interactions <- profile_interactions(s, f)
  arguments <- replace(request$arguments, "interaction", interactions[1])
  reason <- foreign_ppm(request$Q, arguments)
  if (!is.null(reason)) {
    return(hand_over_fit(quote(profilepl), entry, reason))
  }
  spec <- ppm_spec(request$Q, request$expression, arguments, entry$caller)
  if (!spec$method %in% c("mpl", "logi")) {
    abort_argument("method", "must be \"mpl\" or \"logi\", which have a pseudolikelihood to profile")
  }
  spec$rbord <- if (is.null(rbord)) widest_border(spec, interactions) else check_number(rbord)
  spec[c("scheme", "forcefit")] <- list(requested_scheme(spec), TRUE)
  others <- s[!names(s) %in% names(formals(f))]
  fit_row <- function(k) {
    new_ppm(fit_as_asked(row_spec(spec, interactions[[k]], others[k, , drop = FALSE])), profile_call(spec))
  }
  rows <- profile_rows(nrow(s), fit_row, check_flag(aic), check_flag(verbose))
  best_row <- which.max(rows$criterion)
  best <- fit_row(best_row)
  result <- list(
    param = s, prof = rows$criterion, critname = criterion_name(best, aic), iopt = best_row, fit = best,
    rbord = spec$rbord, fname = as.interact(best)$name, allcoef = rows$coefficients, otherstuff = request$arguments,
    pseudocall = as.call(list(quote(ppm), as_two_sided(spec), interaction = substitute(f)))
  )
  structure(result, class = c("profilepl", "list"))
}

check_profile_table <- function(s) {
  table <- if (is.list(s) || is.matrix(s)) as.data.frame(s)
  if (NROW(table) == 0 || length(table) == 0) {
    refuse_value(s, "s", "a data frame with a row for each model")
  }
  table
}

profile_interactions <- function(s, f) {
  if (!is.function(f)) {
    refuse_value(f, "f", "a function that makes an interaction, such as `Strauss`")
  }
  lacking <- setdiff(names(Filter(is.name, formals(f))), c(names(s), "..."))
  if (length(lacking) > 0) {
    abort_argument("s", "has no column for the argument `", lacking[1], "` of `f`")
  }
  own <- s[names(s) %in% names(formals(f))]
  lapply(seq_len(nrow(s)), function(k) check_interaction(do.call(f, lapply(own, `[[`, k)), "f"))
}

widest_border <- function(spec, interactions) {
  border <- function(interaction) {
    usual_border(describe_interaction(started_interaction(interaction, spec$X), spec$X)$parts)
  }
  if (spec$correction == "border") max(vapply(interactions, border, 0))
}

# `values` has the row's parameters that are not the interaction's.
row_spec <- function(spec, interaction, values) {
  values <- as.list(values)
  in_trend <- names(values) %in% all.vars(spec$trend)
  spec$interaction <- interaction
  spec$data <- if (any(in_trend)) merge_arguments(values[in_trend], as.list(spec$data)) else spec$data
  replace(spec, "covfunargs", list(merge_arguments(values[!in_trend], spec$covfunargs)))
}

profile_call <- function(spec) {
  structure(as.call(list(quote(ppm), as_two_sided(spec))), updated = TRUE)
}

profile_rows <- function(count, fit_row, aic, verbose) {
  report <- local_progress("Profiling", verbose)
  of_row <- function(k) {
    report(k / count)
    fit <- tryCatch(suppressWarnings(fit_row(k), classes = "stipple_warning"), stipple_impossible = function(e) NULL)
    if (is.null(fit)) {
      return(list(criterion = -Inf))
    }
    estimate <- record_of(fit)$estimate
    list(criterion = if (aic) -stats::AIC(fit) else estimate$log_likelihood, coefficients = estimate$coefficients)
  }
  rows <- lapply(seq_len(count), of_row)
  criterion <- part_field(rows, "criterion", 0)
  if (!any(is.finite(criterion))) {
    abort_argument("s", "has no row under which the data are possible: they break every hard core")
  }
  if (!all(is.finite(criterion))) {
    warn_argument("s", "has ", sum(!is.finite(criterion)), " row(s) with a hard core that the data break")
  }
  labels <- names(rows[[which.max(criterion)]]$coefficients)
  in_order <- function(row) as.double(row$coefficients)[match(labels, names(row$coefficients))]
  table <- do.call(rbind, lapply(rows, in_order))
  list(criterion = criterion, coefficients = stats::setNames(as.data.frame(table), labels))
}

criterion_name <- function(fit, aic) {
  is_logistic <- record_of(fit)$settings$method == "logi"
  if (aic) "-AIC" else if (is.poisson(fit)) "log l" else if (is_logistic) "log CL" else "log PL"
}
