# Fits as spatstat sees them.
#
# A fit is a list with the fields of spatstat's class. The small ones are filled in, and the `deferred` ones
# come from spatstat's own version of the fit, its view. Our methods use only the last field, `stipple`.

# Raise this when the field `stipple` changes, and migrate older fits in `core_of()`.
# Format 2 adds the fields of Gibbs and determinantal models and of full likelihoods. Format 3 fixes every summary
# in a term, and adds a recipe's `anchors` and a log-Gaussian posterior's `within_cells`.
fit_format <- 3L

new_fit <- function(fields, deferred, core, class) {
  core <- replace(core, c("format", "deferred", "cache"), list(fit_format, deferred, new.env(parent = emptyenv())))
  placeholders <- stats::setNames(vector("list", length(deferred)), deferred)
  structure(c(fields, placeholders, list(stipple = core)), class = c(paste0("stipple_", class), class))
}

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

is_own_fit <- function(value) {
  inherits(value, c("stipple_ppm", "stipple_kppm", "stipple_dppm"))
}

# Whether it has a Poisson fit of the trend, and then a model for the pairs.
is_two_step <- function(fit) {
  inherits(fit, c("kppm", "dppm"))
}

core_of <- function(fit) {
  core <- .subset2(fit, "stipple")
  if (!isTRUE(core$format <= fit_format)) {
    abort_argument("object", "was fitted by a later version of stipple, or is damaged. Update stipple, or fit it again")
  }
  if (core$format < 3) migrated_core(core) else core
}

# The Poisson fit of the trend.
trend_fit <- function(fit) {
  if (is_two_step(fit)) .subset2(fit, "po") else fit
}

trend_core <- function(fit) {
  core_of(trend_fit(fit))
}

new_ppm <- function(core, call) {
  fields <- list(
    method = core$method %||% "mpl", fitter = if (is.null(core$quadrature)) "exact" else "glm",
    projected = isTRUE(core$is_emended), coef = core$coefficients, trend = core$trend,
    interaction = core$gibbs$interaction, maxlogpl = core$log_likelihood,
    covariates = core$data %||% if (length(core$recipe$covariates) > 0) core$recipe$covariates,
    covfunargs = core$covfunargs, correction = core$correction %||% "border", rbord = core$border %||% 0,
    improve.type = "none", terms = core$recipe$terms, Qname = core$name, call = call, callstring = short_text(call)
  )
  deferred <- c("Q", "satlogpl", "fitin", "internal", "subsetexpr", "version", "problems", "callframe")
  new_fit(fields, deferred, replace(core, "call", list(call)), "ppm")
}

new_entry <- function(call, caller) {
  list(call = call, caller = caller, seed = get0(".Random.seed", globalenv()))
}

# spatstat updates a fit from its call, so that is run as the user wrote it. If evaluating the arguments has
# drawn random numbers, their values take their place.
hand_over_fit <- function(fitter, entry, reason, ...) {
  announce_hand_over(reason)
  call <- entry$call
  if (!identical(entry$seed, get0(".Random.seed", globalenv()))) {
    for (k in which(vapply(as.list(call), is.call, NA) & names(call) != "subset")) {
      call[k] <- list(...elt(k - 1))
    }
  }
  call_fitter(fitter, call, entry$caller)
}

spatstat_view <- function(fit, reason = "the rest of its functions for fitted models") {
  announce_hand_over(reason)
  view_of(fit)
}

view_of <- function(fit) {
  cache <- core_of(fit)$cache
  if (is.null(cache$view)) {
    build <- switch(
      as.character(fitter_of(fit)), kppm = kppm_view, dppm = dppm_view, function(fit) ppm_view(core_of(fit))
    )
    cache$view <- suppressWarnings(build(fit))
  }
  cache$view
}

# Calls spatstat's `fitter` for the trend of `core`, on the same quadrature scheme.
refit_in_spatstat <- function(fitter, core, arguments) {
  covariates <- merge_arguments(as.list(core$data), core$recipe$covariates, core$subset$covariates)
  covariates <- if (is.data.frame(core$data)) core$data else covariates
  values <- c(list(.scheme = quadrature_of(core), .covariates = covariates), core$subset$covariates)
  scope <- spatstat_scope(environment(core$trend), values)
  given <- list(
    quote(.scheme), trend = `environment<-`(core$trend, scope),
    covariates = if (length(covariates) > 0) quote(.covariates),
    covfunargs = if (length(core$covfunargs) > 0) core$covfunargs, subset = view_subset(core)
  )
  eval(as.call(c(fitter, Filter(Negate(is.null), c(given, arguments)))), scope)
}

# spatstat cannot fit an offset of minus infinity. To leave those places out gives the same model.
view_subset <- function(core) {
  terms <- core$recipe$terms
  offsets <- as.list(attr(terms, "variables"))[1 + attr(terms, "offset")]
  if (length(offsets) == 0 || !any(design_at(core$recipe, scheme_points(quadrature_of(core)))$offset == -Inf)) {
    return(core$subset$expression)
  }
  conditions <- c(core$subset$expression, lapply(offsets, function(offset) call("is.finite", offset[[2]])))
  Reduce(function(all, condition) call("&", all, condition), conditions)
}

ppm_view <- function(core) {
  if (!is.ppp(core$X)) {
    abort_argument("object", "was fitted to a pattern in a box, which spatstat's functions for fits cannot take")
  }
  arguments <- list(
    forcefit = if (!is.null(core$quadrature)) TRUE, interaction = core$gibbs$interaction, correction = core$correction,
    rbord = core$rbord %||% if ("table" %in% part_field(core$gibbs$parts, "kind", "")) core$border,
    method = if (identical(core$method, "logi")) "logi"
  )
  view <- with_our_trend(refit_in_spatstat(quote(ppm), core, arguments), core)
  if (is_gibbs_core(core)) {
    view$fitin$coefs[] <- core$coefficients
  }
  view
}

with_our_trend <- function(view, core) {
  view$coef[] <- core$coefficients
  if (!is.null(view$internal$glmfit)) {
    view$internal$glmfit$coefficients[] <- core$coefficients
  }
  replace(view, c("maxlogpl", "Qname"), list(core$log_likelihood %||% NA_real_, core$name))
}

kppm_view <- function(fit) {
  core <- core_of(fit)
  if (core$model$shape$name == "sinc") {
    abort_argument("object", "has the cardinal sine covariance, which spatstat lacks, so its functions cannot take it")
  }
  settings <- core$settings
  arguments <- c(
    settings[c("clusters", if (settings$method != "mle") "method", "statistic", "statargs", "rmax", "weightfun")],
    settings$contrast, settings$pixels,
    if (core$model$is_field) list(model = core$model$shape$name), core$model$shape[-1]
  )
  view <- refit_in_spatstat(quote(kppm), trend_core(fit), Filter(function(value) length(value) > 0, arguments))
  ours <- c("Xname", "lambda", "mu", "par", "clustpar", "modelpar")
  view[ours] <- .subset(fit, ours)
  view$po <- with_our_trend(view$po, trend_core(fit))
  if (settings$method == "mincon") {
    view$Fit$mcfit[ours[-(1:2)]] <- .subset(fit, ours[-(1:2)])
  }
  view
}

dppm_view <- function(fit) {
  settings <- core_of(fit)$settings
  estimates <- kernel_parameters(core_of(fit)$model$kernel)[settings$free]
  arguments <- c(
    list(DPP = settings$model, method = if (settings$method != "mle") settings$method),
    settings[c("statistic", "statargs", "rmax", "weightfun")], settings$contrast, settings$pixels
  )
  view <- refit_in_spatstat(quote(kppm), trend_core(fit), Filter(function(value) length(value) > 0, arguments))
  view[c("Xname", "fitted")] <- .subset(fit, c("Xname", "fitted"))
  view$po <- with_our_trend(view$po, trend_core(fit))
  if (!is.null(view$Fit$mcfit)) {
    view$Fit$mcfit$par[names(estimates)] <- estimates
  }
  view
}

# Functions such as `qqplot.ppm()` refit a model by editing this call. They keep only arguments that have names,
# and the trend only if the call is to `ppm.formula()` or names it.
#' @export
getCall.stipple_ppm <- function(x, ...) {
  core <- core_of(x)
  call <- x$call
  if (!is.null(attr(core$call, "updated"))) {
    return(as.call(c(quote(ppm.formula), Q = as_two_sided(core), Filter(length, updated_arguments(core)))))
  }
  is_formula <- short_text(call$Q) != core$name
  settle <- if (is_formula) formula_arguments else pattern_arguments
  rest <- as.list(match.call(settle, call[names(call) != "Q"]))[-1]
  Q <- if (is_formula && !"~" %in% all.names(call$Q)) as_two_sided(core) else call$Q
  as.call(c(if (is_formula) quote(ppm.formula) else quote(ppm), Q = Q, rest))
}

updated_arguments <- function(core) {
  c(core[intersect(names(core), c("covfunargs", "gcontrol", "forcefit", gibbs_arguments))], list(
    data = merge_arguments(as.list(core$data), core$recipe$covariates), subset = core$subset$expression,
    quad.args = core$tiling
  ))
}

own_methods <- c("tf", "variational", "mle", "ot")

# The view of a fit by one of our own methods has its coefficients, but would refit it, or judge its errors, as a
# pseudolikelihood.
check_spatstat_has_method <- function(fit, reason) {
  check_foreign_method(core_of(fit)$method %||% core_of(fit)$settings$method, reason, "object")
}

check_foreign_method <- function(method, reason, name = "method") {
  if (isTRUE(method %in% own_methods)) {
    abort_argument(name, "asks for ", quote_words(method), ", which spatstat lacks, and only spatstat has ", reason)
  }
}

is_deferred <- function(fit, names) {
  is.character(names) && any(names %in% core_of(fit)$deferred)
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
    quadrature_of(core_of(x))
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

# A changed field would no longer agree with what our methods use, so the result is spatstat's. `step()`
# and spatstat's formula methods change only the record of the call, or add fields of their own.
editable <- function(fit, names) {
  harmless <- c("call", "callstring", "callframe", "formula", "anova", "keep")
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
