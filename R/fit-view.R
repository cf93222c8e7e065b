# Fits as spatstat sees them.
#
# A fit is a list with the fields of spatstat's class. The small ones are filled in, and the `deferred` ones
# come from spatstat's own version of the fit, its view. Our methods use only the last field, `stipple`.

# A cluster fit shares the methods of a Poisson fit, and a determinantal fit those of a cluster fit, but for those
# that each has of its own.
#' @evalNamespace shared_method_directives()
NULL

shared_method_directives <- function() {
  generics_for <- function(class) sub(class, "", ls(environment(new_fit), pattern = class), fixed = TRUE)
  for_ppm_only <- c("deviance", "as.interact", "is.hybrid", "fitin", "reach", "valid", "emend", "getCall")
  homes <- c(tidy = "generics::tidy", glance = "generics::glance", simulate = "stats::simulate")
  borrow <- function(class, source, but) {
    shared <- setdiff(generics_for(source), unlist(lapply(c(class, but), generics_for)))
    shared <- setdiff(shared, for_ppm_only)
    generics <- ifelse(shared %in% names(homes), homes[shared], paste0("\"", shared, "\""))
    sprintf("S3method(%s, %s, \"%s%s\")", generics, substring(class, 2), shared, source)
  }
  c(
    borrow(".stipple_kppm", ".stipple_ppm", NULL), borrow(".stipple_dppm", ".stipple_kppm", NULL),
    borrow(".stipple_dppm", ".stipple_ppm", ".stipple_kppm")
  )
}

new_ppm <- function(record, call) {
  fields <- list(
    method = record$settings$method, fitter = if (is.null(record$quadrature$scheme)) "exact" else "glm",
    projected = isTRUE(record$estimate$is_emended), coef = record$estimate$coefficients, trend = record$trend$formula,
    interaction = record$interaction$object, maxlogpl = record$estimate$log_likelihood,
    covariates = record$trend$data %||% if (length(record$trend$recipe$covariates) > 0) record$trend$recipe$covariates,
    covfunargs = record$trend$covfunargs, correction = record$settings$correction, rbord = record$quadrature$border,
    improve.type = "none", terms = record$trend$recipe$terms, Qname = record$data$name,
    call = call, callstring = short_text(call)
  )
  deferred <- c("Q", "satlogpl", "fitin", "internal", "subsetexpr", "version", "problems", "callframe")
  new_fit(fields, deferred, record, call, "ppm")
}

spatstat_view <- function(fit, reason = "the rest of its functions for fitted models") {
  announce_hand_over(reason)
  view_of(fit)
}

view_of <- function(fit) {
  cache <- record_of(fit)$cache
  if (is.null(cache$view)) {
    build <- switch(
      as.character(fitter_of(fit)), kppm = kppm_view, dppm = dppm_view, function(fit) ppm_view(record_of(fit))
    )
    cache$view <- suppressWarnings(build(fit))
    warn_if_components_differ(fit, cache$view)
  }
  cache$view
}

# spatstat 3.8 miscounts connected components, and would use those counts with our coefficients.
warn_if_components_differ <- function(fit, view) {
  if (!"Concom" %in% part_field(trend_record(fit)$interaction$parts, "title", "")) {
    return(invisible())
  }
  if (!isTRUE(all.equal(c(stats::model.matrix(fit)), c(stats::model.matrix(view))))) {
    warn_argument(
      "object", "has the interaction `Concom()`, whose statistic your version of spatstat gets wrong. So are the ",
      "results of its own functions for this fit, such as `diagnose.ppm()`. Use `residuals()` and `envelope()`"
    )
  }
}

# spatstat takes two fits to be of the same data only if the patterns are identical, so the scheme has the user's
# integer coordinates, unless their products could overflow.
scheme_for_spatstat <- function(record) {
  scheme <- quadrature_of(record)
  original <- record$data$original
  is_same <- !is.null(original) && identical(with_doubles(original), scheme$data)
  if (is_same && max(abs(region_ranges(Window(scheme$data)))) < 2^15) {
    scheme$data <- original
  }
  scheme
}

# Those that the user gave, and those that the formula found in the workspace.
all_covariates <- function(record) {
  merge_arguments(as.list(record$trend$data), record$trend$recipe$covariates)
}

# Calls spatstat's `fitter` for the trend of `record`, on the same quadrature scheme.
refit_in_spatstat <- function(fitter, record, arguments) {
  covariates <- record$trend$data
  if (!is.data.frame(covariates)) {
    covariates <- merge_arguments(all_covariates(record), record$data$subset$covariates)
  }
  values <- c(list(.scheme = scheme_for_spatstat(record), .covariates = covariates), record$data$subset$covariates)
  trend <- record$trend$formula
  scope <- spatstat_scope(environment(trend), values)
  environment(trend) <- scope
  given <- list(
    quote(.scheme), trend = trend,
    covariates = if (length(covariates) > 0) quote(.covariates),
    covfunargs = if (length(record$trend$covfunargs) > 0) record$trend$covfunargs, subset = view_subset(record)
  )
  eval(as.call(c(fitter, Filter(Negate(is.null), c(given, arguments)))), scope)
}

# spatstat cannot fit an offset of minus infinity. To leave those places out gives the same model.
view_subset <- function(record) {
  recipe <- record$trend$recipe
  offsets <- as.list(attr(recipe$terms, "variables"))[1 + attr(recipe$terms, "offset")]
  if (length(offsets) == 0 || !any(design_at(recipe, scheme_points(quadrature_of(record)))$offset == -Inf)) {
    return(record$data$subset$expression)
  }
  conditions <- c(record$data$subset$expression, lapply(offsets, function(offset) call("is.finite", offset[[2]])))
  Reduce(function(all, condition) call("&", all, condition), conditions)
}

ppm_view <- function(record) {
  if (!is.ppp(record$data$X)) {
    abort_argument("object", "was fitted to a pattern in a box, which spatstat's functions for fits cannot take")
  }
  settings <- record$settings
  # spatstat cannot tell the range of a user's own potential.
  is_own_potential <- "Pairwise" %in% part_field(record$interaction$parts, "title", "")
  arguments <- list(
    forcefit = if (!is.null(record$quadrature$scheme)) TRUE, interaction = record$interaction$object,
    correction = settings$correction, rbord = settings$rbord %||% if (is_own_potential) record$quadrature$border,
    method = if (settings$method == "logi") "logi"
  )
  view <- with_our_trend(refit_in_spatstat(quote(ppm), record, arguments), record)
  if (is_gibbs_record(record)) {
    view$fitin$coefs[] <- record$estimate$coefficients
  }
  view
}

with_our_trend <- function(view, record) {
  view$coef[] <- record$estimate$coefficients
  if (!is.null(view$internal$glmfit)) {
    view$internal$glmfit$coefficients[] <- record$estimate$coefficients
  }
  replace(view, c("maxlogpl", "Qname"), list(record$estimate$log_likelihood %||% NA_real_, record$data$name))
}

kppm_view <- function(fit) {
  record <- record_of(fit)
  if (record$estimate$model$shape$name == "sinc") {
    abort_argument("object", "has the cardinal sine covariance, which spatstat lacks, so its functions cannot take it")
  }
  settings <- record$settings
  arguments <- c(
    settings[c("clusters", if (settings$method != "mle") "method", "statistic", "statargs", "rmax", "weightfun")],
    settings$contrast, settings$pixels,
    if (record$estimate$model$is_field) list(model = record$estimate$model$shape$name), record$estimate$model$shape[-1]
  )
  view <- refit_in_spatstat(quote(kppm), trend_record(fit), Filter(function(value) length(value) > 0, arguments))
  ours <- c("Xname", "lambda", "mu", "par", "clustpar", "modelpar")
  view[ours] <- .subset(fit, ours)
  view$po <- with_our_trend(view$po, trend_record(fit))
  if (settings$method == "mincon") {
    view$Fit$mcfit[ours[-(1:2)]] <- .subset(fit, ours[-(1:2)])
  }
  view
}

dppm_view <- function(fit) {
  settings <- record_of(fit)$settings
  estimates <- kernel_parameters(record_of(fit)$estimate$model$kernel)[settings$free]
  arguments <- c(
    list(DPP = settings$model, method = if (settings$method != "mle") settings$method),
    settings[c("statistic", "statargs", "rmax", "weightfun")], settings$contrast, settings$pixels
  )
  view <- refit_in_spatstat(quote(kppm), trend_record(fit), Filter(function(value) length(value) > 0, arguments))
  view[c("Xname", "fitted")] <- .subset(fit, c("Xname", "fitted"))
  view$po <- with_our_trend(view$po, trend_record(fit))
  if (!is.null(view$Fit$mcfit)) {
    view$Fit$mcfit$par[names(estimates)] <- estimates
  }
  view
}

# Functions such as `qqplot.ppm()` refit a model by editing this call. They keep only arguments that have names,
# and the trend only if the call is to `ppm.formula()` or names it.
#' @export
getCall.stipple_ppm <- function(x, ...) {
  record <- record_of(x)
  call <- x$call
  if (!is.null(attr(record$call, "updated"))) {
    return(as.call(c(quote(ppm.formula), Q = two_sided_formula(record), Filter(length, updated_arguments(record)))))
  }
  is_formula <- short_text(call$Q) != record$data$name
  rest <- named_arguments(ppm, as.list(call)[-1], is_formula)
  Q <- if (is_formula && !"~" %in% all.names(call$Q)) two_sided_formula(record) else call$Q
  as.call(c(if (is_formula) quote(ppm.formula) else quote(ppm), Q = Q, rest))
}

updated_arguments <- function(record) {
  c(record$settings, list(
    covfunargs = record$trend$covfunargs,
    data = all_covariates(record), subset = record$data$subset$expression,
    quad.args = record$data$tiling
  ))
}

own_methods <- c("tf", "variational", "mle", "ot")

# The view of a fit by one of our own methods has its coefficients, but would refit it, or judge its errors, as a
# pseudolikelihood.
check_spatstat_has_method <- function(fit, reason) {
  check_foreign_method(record_of(fit)$settings$method, reason, "object")
}

check_foreign_method <- function(method, reason, name = "method") {
  if (isTRUE(method %in% own_methods)) {
    abort_argument(name, "asks for ", quote_words(method), ", which spatstat lacks, and only spatstat has ", reason)
  }
}

is_deferred <- function(fit, names) {
  is.character(names) && any(names %in% record_of(fit)$deferred)
}

#' @export
`$.stipple_ppm` <- function(x, name) {
  found <- pmatch(name, names(x))
  if (!is.na(found)) x[[names(x)[found]]]
}

#' @export
`[[.stipple_ppm` <- function(x, i, ...) {
  if (!is_deferred(x, i[1])) {
    return(NextMethod())
  }
  if (identical(i, "Q")) {
    scheme_for_spatstat(record_of(x))
  } else if (identical(i, "fitin") && is_gibbs_fit(x)) {
    fitin(x)
  } else {
    spatstat_view(x)[[i, ...]]
  }
}

#' @export
`[.stipple_ppm` <- function(x, i, ...) {
  if (!missing(i) && is_deferred(x, i)) unclass(spatstat_view(x))[i] else unclass(x)[i]
}

# A changed field would no longer agree with what our methods use, so the result is spatstat's. So it is when `ippm()`
# adds its own, which spatstat's methods must see. `step()` and spatstat's formula methods change only the call.
editable <- function(fit, names) {
  harmless <- c("call", "callstring", "callframe", "formula", "anova", "keep")
  if (any(names %in% c("dispatched", "iScore"))) {
    # It is updated in the environment of its terms. In the view's own scope that would give fits on spatstat's
    # scheme, which `anova()` does not take to be the same as ours.
    view <- spatstat_view(fit)
    environment(view$terms) <- environment(stats::formula(fit))
    return(view)
  }
  if (is.character(names) && !any(names %in% setdiff(names(fit), harmless))) {
    return(fit)
  }
  spatstat_view(fit)
}

edit_fit <- function(fit, i, change) {
  fit <- editable(fit, i)
  `class<-`(change(unclass(fit)), class(fit))
}

#' @export
`$<-.stipple_ppm` <- function(x, name, value) { # nolint: object_name_linter.
  edit_fit(x, name, function(fields) `[[<-`(fields, name, value))
}

#' @export
`[[<-.stipple_ppm` <- function(x, i, ..., value) {
  edit_fit(x, i, function(fields) `[[<-`(fields, i, value))
}

#' @export
`[<-.stipple_ppm` <- function(x, i, ..., value) {
  edit_fit(x, i, function(fields) `[<-`(fields, i, value))
}

#' @export
`names<-.stipple_ppm` <- function(x, value) {
  `names<-`(spatstat_view(x), utils::head(value, length(spatstat_view(x))))
}
