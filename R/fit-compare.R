# Comparing and changing fits: likelihoods, tests of nested models, and `update()`.

#' @rdname fit-anova
#' @export
logLik.stipple_ppm <- function(object, ...) {
  reason <- unusual_argument(list(...), list(absolute = FALSE, new.coef = NULL), "warn")
  if (!is.null(reason)) {
    return(hand_over(stats::logLik, reason))
  }
  if (has_pseudolikelihood(object) && !isFALSE(list(...)[["warn"]]) && is.null(state$pseudolikelihood_noted)) {
    state$pseudolikelihood_noted <- TRUE
    message("For a Gibbs model, `logLik()` gives the log pseudolikelihood.")
  }
  structure(log_likelihood_of(record_of(object)), df = sum(!is.na(stats::coef(object))), class = "logLik")
}

has_pseudolikelihood <- function(fit) {
  is_gibbs_fit(fit) && !record_of(fit)$settings$method %in% likelihood_methods
}

log_likelihood_of <- function(record) {
  if (!is.null(record$interaction) && is.null(record$estimate$log_likelihood)) {
    method <- quote_words(record$settings$method)
    abort_argument("object", "was fitted by the method ", method, ", which has no likelihood. Use `anova()`")
  }
  if (is.null(record$estimate$log_likelihood) && identical(record$settings$method, "mle")) {
    abort_argument(
      "object", "is a cluster model, whose likelihood was maximised without finding its value. Use `anova()` for ",
      "the trend, and `envelopeRank()` to compare models"
    )
  }
  record$estimate$log_likelihood %||% abort_argument(
    "object", "was fitted by minimum contrast, which has no likelihood. Use `anova()` for the trend, ",
    "or fit it with `method = \"palm\"` or `\"clik2\"`"
  )
}

# Takeuchi's penalty is the number of coefficients for a Poisson model, and where it cannot be estimated.
takeuchi_penalty <- function(fit) {
  if (!has_pseudolikelihood(fit) || length(record_of(fit)$estimate$variance_root) == 0) {
    return(NULL)
  }
  moments <- estimating_moments(record_of(fit))
  if (!is.null(sandwich(moments))) sum(diag(solve(moments$sensitivity, moments$variance, tol = 0)))
}

#' @export
AIC.stipple_ppm <- function(object, ..., k = 2, takeuchi = TRUE) {
  likelihoods <- lapply(list(object, ...), stats::logLik, warn = FALSE)
  penalty <- function(fit, likelihood) (if (check_flag(takeuchi)) takeuchi_penalty(fit)) %||% attr(likelihood, "df")
  df <- unlist(Map(penalty, list(object, ...), likelihoods))
  values <- -2 * unlist(likelihoods) + check_number(k) * df
  if (length(values) == 1) {
    return(values)
  }
  check_comparable(Filter(is_own_fit, list(object, ...)))
  labels <- vapply(as.list(substitute(list(object, ...)))[-1], short_text, "")
  data.frame(df = df, AIC = values, row.names = make.unique(labels))
}

# A Poisson likelihood is also a pseudolikelihood, and that of a Gibbs model with nothing left out.
check_comparable <- function(fits) {
  kinds_of <- function(fit) {
    record <- record_of(fit)
    method <- record$settings$method
    if (is_two_step(fit)) {
      return(method)
    }
    bordered <- if (record$quadrature$border > 0) paste("border", record$quadrature$border)
    if (!is_gibbs_fit(fit)) {
      c(method, "mpl", bordered %||% c("mle", likelihood_names))
    } else if (method %in% likelihood_methods) {
      bordered %||% record$settings$likelihood
    } else {
      method
    }
  }
  if (length(Reduce(intersect, lapply(fits, kinds_of))) == 0) {
    warn_argument("...", "holds models whose likelihoods are of different kinds, so their AICs cannot be compared")
  }
}

#' @export
extractAIC.stipple_ppm <- function(fit, scale = 0, k = 2, ..., takeuchi = TRUE) {
  c(attr(stats::logLik(fit, warn = FALSE), "df"), stats::AIC(fit, k = k, takeuchi = takeuchi))
}

#' @export
deviance.stipple_ppm <- function(object, ...) {
  record <- record_of(object)
  if (is_gibbs_record(record) && record$settings$method %in% likelihood_methods) {
    # There is no saturated model.
    return(-2 * record$estimate$log_likelihood)
  }
  log_likelihood_of(record)
  record <- if (is.null(record$estimate$saturated)) refit_trend(record, list(forcefit = TRUE)) else record
  2 * (record$estimate$saturated - record$estimate$log_likelihood)
}

# The spec of a fit, with some `changes`. It has the covariates that the fit found, whatever the workspace now holds.
changed_spec <- function(record, changes) {
  spec <- spec_of(record)
  changes$found <- merge_arguments(changes$found, spec$found)
  replace(spec, names(changes), changes)
}

refit_trend <- function(record, changes) {
  without_cautions(fit_model(changed_spec(record, changes)))
}

#' Refit a model with changes
#'
#' Fits the model again with another trend, pattern, interaction or setting. A fit holds its own pattern and covariates,
#' so they need not still be in the workspace. A variable that the new formula names is looked up afresh.
#'
#' @param object A fit from [ppm()], [kppm()] or [dppm()].
#' @param ... A formula such as `~ . + grad`, a pattern, an interaction, and named arguments of the fitting function.
#'   With none of these, the original call is run again.
#' @param evaluate Logical: whether to fit the new model, or return a call that will.
#' @inheritParams ppm
#' @return A fit, or a call.
#' @examples
#' fit <- ppm(swedishpines ~ 1)
#' update(fit, ~x, Strauss(7))
#' @name fit-update
#' @export
update.stipple_ppm <- function(object, ..., subset = NULL, evaluate = TRUE) {
  record <- record_of(object)
  # `step()` sends its formulas as text, and its own variables, such as `direction`, are not the user's covariates.
  is_from_step <- identical(topenv(parent.frame()), asNamespace("stats"))
  changes <- name_changes(list(...), if (is_from_step) environment(stats::formula(object)) else parent.frame())
  if (!missing(subset)) {
    changes["subset"] <- list(substitute(subset))
  }
  if (!check_flag(evaluate)) {
    # This is how `step()` and `drop1()` ask, and the models that they compare must share their points.
    return(as.call(list(quote(stats::update), object, .changes = c(changes, list(.same_rows = TRUE)))))
  }
  if (length(changes) == 0 && is.null(attr(record$call, "updated"))) {
    call <- replace(record$call, 1, list(fitter_of(object)))
    # What `lapply()` and its like put in a call is gone by now.
    if (!any(startsWith(all.names(call), "..")) && !"[[" %in% all.names(call[[2]])) {
      return(eval(call, list(ppm = ppm, kppm = kppm, dppm = dppm), environment(stats::formula(object))))
    }
  }
  apply_changes(object, changes, parent.frame())
}

fitter_of <- function(fit) {
  as.name(intersect(class(fit), c("ppm", "kppm", "dppm")))
}

apply_changes <- function(fit, changes, caller) {
  # A fit holds its own covariates, so it needs no help in finding them again.
  idle <- c("use.internal", "fixdummy", "envir", "env")
  arguments <- changes[!names(changes) %in% c("Q", "trend", ".same_rows", idle)]
  reason <- switch(as.character(fitter_of(fit)),
    kppm = foreign_kppm(arguments),
    dppm = foreign_dppm(arguments),
    foreign_ppm(changes[["Q"]], arguments)
  )
  if (!is.null(reason)) {
    if (is.null(changes[["method"]])) {
      check_spatstat_has_method(fit, reason)
    }
    view <- spatstat_view(fit, reason)
    # The call of a two-step view is run where `update()` is called, and names variables of the view's own scope.
    scope <- if (is_two_step(fit)) environment(stats::formula(view$po)) else caller
    return(do.call(stats::update, c(list(view), unname_changes(changes)), envir = scope))
  }
  spec <- updated_spec(trend_record(fit), changes, caller)
  call <- structure(as.call(list(fitter_of(fit), as_two_sided(spec))), updated = TRUE)
  if (inherits(fit, "kppm")) {
    return(fit_clustering(spec, updated_settings(record_of(fit)$settings, arguments), call))
  }
  if (inherits(fit, "dppm")) {
    return(fit_repulsion(spec, updated_repulsion(record_of(fit)$settings, arguments), call))
  }
  new_ppm(fit_as_asked(with_gibbs_settings(with_suitable_scheme(spec, trend_record(fit), changes), arguments)), call)
}

# A logistic fit keeps its random dummy points while the data stay the same, so that its updates can be compared.
with_suitable_scheme <- function(spec, record, changes) {
  if (!identical(record$settings$method, "logi")) {
    return(spec)
  }
  of_scheme <- c("Q", "clipwin", "nd", "eps", "quad.args", logistic_arguments)
  if (!any(of_scheme %in% names(changes)) && identical(spec$X, record$data$X)) {
    spec$scheme <- record$quadrature$scheme
  }
  if (!identical(changes[["method"]] %||% "logi", "logi") && is.null(changes[["Q"]])) {
    spec[c("scheme", "tiling")] <- list(NULL, spec$tiling[!names(spec$tiling) %in% logistic_arguments])
  }
  spec
}

# Arguments without a name are known by their class.
name_changes <- function(changes, caller) {
  if (!is.null(changes[[".changes"]])) {
    return(changes[[".changes"]])
  }
  is_formula_text <- function(value) is.character(value) && length(value) == 1 && grepl("~", value, fixed = TRUE)
  changes <- lapply(changes, function(value) if (is_formula_text(value)) stats::as.formula(value, caller) else value)
  labels <- names(changes) %||% character(length(changes))
  stats::setNames(changes, as.character(Map(role_of_change, changes, labels)))
}

role_of_change <- function(value, label) {
  if (!label %in% c("", "X", "Q", "formula", "formula.")) {
    return(label)
  }
  roles <- c(formula = "trend", ppp = "Q", pp3 = "Q", quad = "Q", interact = "interaction", intermaker = "interaction",
    character = "clusters", detpointprocfamily = "family", detpointprocfamilyfun = "family")
  role <- roles[inherits(value, names(roles), which = TRUE) > 0]
  if (length(role) == 0) {
    refuse_value(value, "...", "a formula, a pattern, a quadrature scheme or a named argument")
  }
  role[[1]]
}

unname_changes <- function(changes) {
  changes$.same_rows <- NULL
  stats::setNames(changes, replace(names(changes), names(changes) %in% c("Q", "trend", "interaction"), ""))
}

updated_spec <- function(record, changes, caller) {
  formula <- changes[["trend"]]
  data <- check_covariates(changes[["covariates"]] %||% changes[["data"]]) %||% record$trend$data
  new <- list(
    data = with_height(without_pointers(data), record$data$X),
    excluded = if (isTRUE(changes$.same_rows)) unused_rows(record)
  )
  if (length(formula) == 3 && !identical(formula[[2]], quote(.))) {
    changes$Q <- eval(formula[[2]], data, environment(formula))
    new$name <- short_text(formula[[2]])
  }
  if (!is.null(formula)) {
    new[c("trend", "found")] <- updated_trend(record$trend$formula, formula)
  }
  if (isTRUE(changes$.same_rows)) {
    # Models that are to be compared must share their covariates too, whatever the workspace now holds.
    new$found <- new$found[!names(new$found) %in% names(record$trend$recipe$covariates)]
  }
  tiling <- c(changes[names(changes) %in% c("nd", "eps")], check_list(changes[["quad.args"]], "quad.args"))
  if (length(tiling) > 0) {
    new[c("tiling", "scheme")] <- list(Filter(Negate(is.null), tiling), NULL)
  }
  if (!is.null(changes[["Q"]] %||% changes[["clipwin"]])) {
    response <- fitted_pattern_from(changes[["Q"]], "Q") %||% record$data$scheme %||% record$data$X
    new[c("X", "scheme")] <- settle_response(response, changes[["clipwin"]], "Q", for_ppm = TRUE)
  }
  if ("subset" %in% names(changes)) {
    new["subset"] <- list(settle_subset(changes$subset, data, caller))
  }
  checks <- list(covfunargs = check_list, gcontrol = check_list, forcefit = check_flag)
  for (name in intersect(names(checks), names(changes))) {
    new[name] <- list(checks[[name]](changes[[name]], name))
  }
  changed_spec(record, new)
}

# The new trend, and the variables that the `formula` names as they now are where it was written.
updated_trend <- function(old, formula) {
  if (!inherits(formula, "formula")) {
    refuse_value(formula, "trend", "a formula")
  }
  change <- with_polynomials(if (length(formula) == 3) formula[-2] else formula)
  named <- setdiff(all.vars(change), c(".", reserved_variables))
  found <- sapply(named, from_workspace, environment(formula) %||% emptyenv(), simplify = FALSE)
  list(stats::update.formula(old, change), Filter(Negate(is.null), found))
}

# The shape and the starting values of one family mean nothing to another.
updated_settings <- function(settings, arguments) {
  given <- settings$given
  is_new <- function(name, old) "covmodel" %in% names(arguments) || anyNA(pmatch(arguments[[name]], old))
  stale <- c(
    if (is_new("clusters", settings$clusters)) "startpar",
    if (is_new("clusters", settings$clusters) || is_new("model", settings$family$shape$name)) shape_arguments,
    if (any(kernel_arguments %in% names(arguments))) kernel_arguments,
    if (!is.null(arguments[["method"]])) if (identical(arguments$method, "mle")) pair_only_arguments else "nsim"
  )
  settle_clustering(Filter(Negate(is.null), merge_arguments(arguments, given[!names(given) %in% stale])))
}

# Likewise, a likelihood has no use for the settings of a contrast.
updated_repulsion <- function(settings, arguments) {
  stale <- c(
    if ("family" %in% names(arguments)) "startpar",
    if (identical(arguments[["method"]], "mle")) setdiff(pair_fit_arguments, c("startpar", "control"))
  )
  settle_repulsion(
    Filter(Negate(is.null), merge_arguments(arguments, settings$given[!names(settings$given) %in% stale]))
  )
}
