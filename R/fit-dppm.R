#' Fit a determinantal point process
#'
#' Fits the intensity as [ppm()] does, and then the kernel, which makes the points repel each other. With \eqn{R} the
#' kernel's correlation, the pair correlation is \eqn{1 - R(r)^2}.
#'
#' `"mincon"`, `"clik2"` and `"palm"` are the methods of [kppm()], but `q` is 1/2 by default. The search covers the
#' whole region where the process exists at the highest fitted intensity. The shape `nu` is from 0.1 to 50 for
#' `dppMatern`, 0.05 to 50 for `dppCauchy` and 0.3 to 20 for `dppPowerExp`, and `sigma` is from 0 to 100. An estimate
#' on the edge of that region gives a warning of class `stipple_bad_fit`, which the fit keeps and prints.
#'
#' @section Maximum likelihood:
#' `method = "mle"` maximises the determinantal likelihood, given the fitted intensity. Where the kernel has the
#' eigenvalue \eqn{e}, let \eqn{L} have \eqn{e / (1 - e)}. The log-likelihood is then
#' \eqn{\log \det L(x_i, x_j) + \sum \log(1 - e)}, which `AIC()` can compare with that of a Poisson [ppm()].
#'
#' For a constant intensity in a rectangle, the eigenvalues are those of the Fourier approximation, in which opposite
#' sides meet. With a trend, in any other window, or with sides more unequal than 20 to 1, the process goes on unseen
#' beyond the edge. \eqn{L} is then a series of convolutions of the kernel over the window, each approximated from the
#' mean intensity around a place. For a Gaussian kernel and 60 to 220 points in a polygon, the log-likelihood is within
#' about 0.5 of that from Fredholm's determinant. So that `AIC()` can judge a trend in a rectangle, its log-likelihood
#' is that of the constant intensity plus the gain that this second form finds.
#'
#' The kernel's parameters follow the trend's in `coef()`, `vcov()`, `confint()` and `summary()`. Their standard
#' errors come from the curvature of the likelihood, are `NA` on the edge of the region, and are taken to be
#' independent of the trend's. Their intervals are symmetric in the logarithm. Time grows as the cube of the number
#' of points, which may be at most 10,000.
#'
#' @inheritSection ppm The rest of spatstat
#' @param formula A formula such as `X ~ x`, whose left side is an unmarked pattern of class `"ppp"` or a quadrature
#'   scheme. Or that pattern or scheme itself.
#' @param family `dppGauss`, `dppMatern`, `dppCauchy`, `dppBessel` or `dppPowerExp`: the function, its name, or a
#'   call of it that fixes some parameters. Their `alpha` is the scale of the kernel, and so of the repulsion. Any other
#'   family hands the call over.
#' @param data A named list of covariates, as for [ppm()].
#' @param ... The other arguments of [ppm()] for the trend. Anything else hands the call over to spatstat.
#' @param dimyx One or two numbers: the pixels for the integrals of `"clik2"` and `"palm"`.
#' @param startpar A named vector of the kernel's parameters, which the search tries beside its own starts.
#' @inheritParams kppm
#' @return A fit of class `c("stipple_dppm", "dppm")`. Its field `fitted` is the family with the estimates put in, and
#'   `po` is the Poisson fit.
#' @inherit simulate references
#' @encoding UTF-8
#' @seealso [fit-methods], [simulate()]
#' @examples
#' cells <- unmark(hamster)
#' dppm(cells ~ 1, dppMatern)
#' fit <- dppm(cells ~ 1, dppGauss, method = "mle")
#' confint(fit)
#' AIC(fit, ppm(cells ~ 1))
#' plot(envelopeRank(fit, nsim = 99))
#' @export
dppm <- function(formula, family, data = NULL, ..., covfunargs = list(), subset = NULL, nd = NULL, eps = NULL,
                 method = c("mincon", "clik2", "palm", "mle"), statistic = "K", statargs = list(), q = 1 / 2, p = 2,
                 rmin = NULL, rmax = NULL, weightfun = NULL, dimyx = NULL, startpar = NULL, control = list()) {
  entry <- new_entry()
  arguments <- Filter(Negate(is.null), named_arguments(dppm, entry$values, is_formula = FALSE))
  arguments$family <- check_family(if (!missing(family)) family, entry$caller)
  reason <- missing_pattern(formula) %||% foreign_dppm(arguments)
  if (!is.null(reason)) {
    check_no_window(formula, arguments)
    return(hand_over_fit(quote(dppm), entry, reason))
  }
  settings <- settle_repulsion(arguments)
  spec <- poisson_spec(formula, substitute(formula), replace(arguments, "forcefit", TRUE), entry$caller, "formula")
  fit_repulsion(spec, settings, entry$call)
}

repulsion_arguments <- c("family", pair_fit_arguments)

check_family <- function(family, caller = emptyenv()) {
  if (is.character(family) && length(family) == 1) {
    is_known <- family %in% names(kernel_families)
    family <- if (is_known) family_maker(family) else get0(family, caller, mode = "function") %||% family
  }
  if (inherits(family, "detpointprocfamilyfun")) {
    family <- family()
  }
  if (!inherits(family, "detpointprocfamily")) {
    refuse_value(family, "family", "a determinantal family, such as `dppGauss` or `dppMatern(nu = 2)`")
  }
  family
}

foreign_dppm <- function(arguments) {
  method <- check_pair_method(arguments[["method"]])
  reason <- (if (!is.null(arguments[["family"]])) foreign_family(check_family(arguments[["family"]]))) %||%
    foreign_pair_fit(arguments, method, repulsion_arguments)
  if (!is.null(reason)) {
    check_foreign_method(method, reason)
  }
  reason
}

# `given` keeps the user's own arguments, for `update()`. `free` has the names of the kernel's parameters to fit.
settle_repulsion <- function(arguments) {
  given <- arguments[names(arguments) %in% repulsion_arguments]
  model <- check_family(given[["family"]])
  family <- family_name(model)
  fixed <- fixed_parameters(model, family)
  free <- intersect(c("alpha", kernel_families[[family]]$shape), model$freepar)
  if (length(free) == 0 || fixed$d != 2) {
    abort_argument("family", "must have `d` = 2, and leave `alpha` or its shape to be fitted")
  }
  settings <- settle_pair_fit(given)
  unusable <- if (settings$method == "mle") setdiff(pair_fit_arguments, c("method", "startpar", "control"))
  refuse_given(names(given), unusable, "has no part in `method = \"mle\"`")
  settings$contrast <- merge_arguments(settings$contrast, list(q = 0.5))
  start <- settle_kernel_start(given[["startpar"]], free)
  c(settings, list(given = given, model = model, family = family, fixed = fixed, free = free, start = start))
}

settle_kernel_start <- function(startpar, free) {
  start <- unlist(startpar)
  start <- start[setdiff(names(start), "lambda")] %||% start
  is_sound <- is.numeric(start) && setequal(names(start), free) && all(is.finite(start) & start >= 0)
  if (!is.null(startpar) && !is_sound) {
    refuse_value(startpar, "startpar", paste("a number for each of", quote_terms(free), "with those names"))
  }
  as.list(start)
}

# The kernel's parameters under spatstat's names.
kernel_parameters <- function(kernel) {
  shape <- kernel_families[[kernel$family]]$shape
  c(alpha = kernel$alpha, if (!is.null(shape)) stats::setNames(kernel$shape, shape))
}

new_dppm <- function(po, lambda, record, call) {
  kernel <- record$estimate$model$kernel
  parameters <- c(
    as.list(kernel_parameters(kernel)), list(lambda = if (is.im(lambda)) lambda else unname(lambda), d = 2)
  )
  # spatstat's families look themselves up by the name that they were called with.
  fitted <- eval(as.call(c(as.name(kernel$family), parameters)), asNamespace("spatstat.model"))
  fields <- list(
    Xname = record_of(po)$data$name, X = response(po), stationary = !is.im(lambda), fitted = fitted,
    modelname = paste(fitted$name, "determinantal process"), po = po, lambda = lambda, call = call,
    callstring = short_text(call)
  )
  new_fit(fields, c("Fit", "ClusterArgs", "callframe"), record, call, "dppm")
}

#' @export
parameters.stipple_dppm <- function(model, ...) {
  model$fitted$fixedpar
}

# Two of spatstat's families have no range, and get the one that the others have: where `g` reaches 0.99.
#' @export
reach.stipple_dppm <- function(x, ...) {
  if (is.null(x$fitted$range)) kernel_extent(record_of(x)$estimate$model$kernel, 2, 0.1)$range else reach(x$fitted, ...)
}

#' @export
#' @rawNamespace S3method(stats::simulate, stipple_dppm)
# nolint start: object_name_linter.
simulate.stipple_dppm <- function(object, nsim = 1, seed = NULL, ..., W = window, window = NULL, drop = TRUE) {
  simulate.stipple_ppm(object, nsim, seed, ..., window = W, drop = drop)
}
# nolint end
