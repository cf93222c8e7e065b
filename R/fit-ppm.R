#' Fit a Poisson or Gibbs point process model
#'
#' Fits the intensity \eqn{\lambda(u) = \exp(B(u) + \theta^\top Z(u))} of a Poisson process by maximum likelihood. The
#' covariates \eqn{Z} and the offset \eqn{B} come from a formula, as in [stats::glm()]. With an `interaction`, that is
#' the trend of a Gibbs model.
#'
#' The Poisson log-likelihood is \eqn{\sum_i \log \lambda(x_i) - \int_W \lambda(u) \, du}. The integral is a weighted
#' sum over a *quadrature scheme*: the data and a grid of dummy points, the same ones as in spatstat. Newton's method
#' maximises it on orthogonal columns, so map coordinates do no harm. The model `~ 1` has a closed form.
#'
#' @section Covariates:
#' A formula may use the coordinates `x` and `y`, the `marks` of a multitype pattern, and any of these from
#' `data` or from the workspace:
#' \describe{
#'   \item{A pixel image or a raster:}{It is read at the pixel under each point, or else at an adjoining one.}
#'   \item{A `function(x, y)`:}{Distance functions are among these. It gets `marks` if it has that argument.}
#'   \item{A window:}{It is `TRUE` inside and `FALSE` outside.}
#'   \item{A tessellation:}{It is a factor with a level for each tile.}
#' }
#' `polynom()`, `offset()`, `I()` and spline bases work as usual, and `.` stands for everything in `data`.
#' A summary inside a term, as in `I(z - mean(z))` or `I(z / max(z))`, is taken over the quadrature points and then
#' kept for predictions. A term that cannot be carried to new places, such as `rank(z)`, is an error there.
#'
#' The default dummy points can be too few for a fine raster or a narrow feature, whose effect then comes out too weak.
#' A warning of class `stipple_coarse_quadrature` says when a finer integral would move a coefficient by more than its
#' standard error, or for a Gibbs model by about two. Raise `nd`. Or, for a Poisson model, use `method = "mle"`, whose
#' dummy points follow the covariates, and for a Gibbs model `"logi"`.
#'
#' @section Gibbs models:
#' The conditional intensity of a point at \eqn{u}, given the pattern \eqn{x}, is
#' \eqn{\lambda(u \mid x) = \lambda(u) \exp(\phi^\top T(u, x))}. Here \eqn{T} is the change in the interaction's
#' statistics when \eqn{u} joins the pattern, such as the number of its neighbours. The page [interactions] defines each
#' model. The pairwise ones also fit a `"pp3"`, a pattern in a three-dimensional box, whose trend may use `z`. Each
#' `method` has its own page:
#' \tabular{lll}{
#'   `"mpl"` \tab [maximum pseudolikelihood][ppm-pseudolikelihood] \tab the default, with spatstat's estimates \cr
#'   `"logi"` \tab [logistic likelihood][ppm-logistic] \tab the one to use above a few hundred points \cr
#'   `"mle"` \tab [maximum likelihood][ppm-likelihood] \tab the most precise, by simulation \cr
#'   `"tf"` \tab [Takacs-Fiksel][ppm-takacs-fiksel] \tab estimating equations of your choice \cr
#'   `"variational"` \tab [variational estimator][ppm-variational] \tab for smooth pair potentials \cr
#'   `"ot"` \tab [Ogata-Tanemura][ppm-ogata-tanemura] \tab an approximate likelihood for sparse patterns
#' }
#'
#' @section Bad fits:
#' Points at which a covariate is `NA` are left out, and a warning counts them. Collinear terms, a
#' coefficient that runs off to infinity (as for a factor level with no points), and a search that does
#' not converge each give a warning of class `stipple_bad_fit` that names the cause. The fit keeps
#' these, and prints them. So does an estimate for which no process exists, such as a Strauss `gamma` above 1.
#' For a Gibbs model, duplicated points give a warning. Data that break a hard core, and a border that leaves no point,
#' are errors.
#'
#' @section The rest of spatstat:
#' stipple has the usual verbs for a fit, from `predict()` to `simulate()`: see [fit-methods]. Any other function of
#' spatstat takes the fit too. It gets spatstat's own version of it, with the same coefficients, which is made on first
#' use and counts as a hand-over: see [stipple-package].
#'
#' @param Q A formula such as `X ~ elev`, whose left side is a `"ppp"`, a `"pp3"`, a table that [asPattern()] takes, or
#'   a scheme from [spatstat.geom::quadscheme()] or [spatstat.geom::quadscheme.logi()]. Or that left side itself. Any
#'   marks must be a factor.
#' @param trend A formula with no left side. Leave it out if `Q` is a formula: the next argument then takes its place,
#'   as in `ppm(X ~ x, Strauss(r))`.
#' @param interaction One of the [interactions], such as `Strauss(r)`, or `NULL` for a Poisson model.
#' @param ... For `method = "logi"`, `dummytype` and `mark.repeat`, as in [spatstat.geom::quadscheme.logi()]. Any other
#'   argument, interaction or method hands the call over to spatstat.
#' @param data,covariates Two names for one argument: a named list of covariates, a raster with named layers, or a data
#'   frame with a row for each quadrature point.
#' @param covfunargs A named list of further arguments for the covariates that are functions.
#' @param subset A window, a logical image, or a condition on the coordinates and covariates. Only this part of the
#'   window enters the likelihood. Points outside it still count as neighbours.
#' @param clipwin A window to which the pattern is clipped first.
#' @param method A string: one of the estimators in the table under "Gibbs models". For a Poisson model, `"mpl"` is
#'   maximum likelihood on spatstat's quadrature, and `"mle"` on one that follows the covariates.
#' @param correction A string: how a Gibbs fit allows for the unseen neighbours outside the window. `"border"` leaves
#'   out a strip along the boundary, and `"periodic"` joins opposite sides of a rectangle. `"translate"` and
#'   `"isotropic"` weight each pair as in [Kest()]. `"none"` does nothing.
#' @param rbord A number: the width of that strip, by default the range of the interaction. Points in it count only as
#'   neighbours.
#' @param emend,project Two names for one logical: whether an estimate for which no process exists is replaced by that
#'   of the best smaller model.
#' @param nd,eps One or two numbers: how many dummy points there are along each axis, or their spacing.
#' @param quad.args A list of further arguments for [spatstat.geom::quadscheme()].
#' @param forcefit Logical: whether to use the quadrature even for `~ 1`.
#' @param gcontrol A list with the most Newton steps `maxit`, and the convergence tolerance `epsilon`.
#' @param testfuns For `"tf"`, a test function or a list of them: see [ppm-takacs-fiksel].
#' @param likelihood For `"mle"` and `"ot"`, a string that says what lies beyond the boundary: see [ppm-likelihood].
#' @param margin,nsim For `"mle"`, numbers: the width of any unobserved margin, and how many patterns are simulated.
#' @return A fit of class `c("stipple_ppm", "ppm")`.
#' @references
#' Berman, M. and Turner, T. R. (1992). Approximating point process likelihoods with GLIM. *Applied
#' Statistics* 41, 31-38.
#' @seealso [fit-methods], [ppmBayes()], [profilepl()] for ranges, [kppm()] for clustered patterns
#' @examples
#' fit <- ppm(bei ~ polynom(elev, 2) + grad, data = bei.extra)
#' fit
#' anova(fit)
#' plot(predict(fit))
#'
#' ppm(swedishpines ~ 1, Strauss(7))
#' @export
ppm <- function(Q, trend = ~1, interaction = NULL, ..., data = NULL, covariates = data, covfunargs = list(),
                subset = NULL, clipwin = NULL, method = c("mpl", "logi", "tf", "variational", "mle", "ot"),
                correction = "border", rbord = NULL, emend = project, project = FALSE, nd = NULL, eps = NULL,
                quad.args = list(), forcefit = FALSE, gcontrol = list(), testfuns = NULL, likelihood = NULL,
                margin = NULL, nsim = 2500) {
  entry <- new_entry()
  arguments <- named_arguments(ppm, entry$values, inherits(Q, "formula"))
  reason <- foreign_class(Q, "ppm") %||% foreign_ppm(Q, arguments)
  if (!is.null(reason)) {
    check_foreign_method(arguments[["method"]], reason)
    check_no_window(Q, arguments)
    return(hand_over_fit(quote(ppm), entry, reason))
  }
  new_ppm(fit_as_asked(ppm_spec(Q, substitute(Q), arguments, entry$caller)), entry$call)
}

# spatstat has no such argument, and would fail on the table or layer without saying why.
check_no_window <- function(Q, arguments) {
  if (is.null(arguments[["window"]])) {
    return(invisible())
  }
  is_two_sided <- inherits(Q, "formula") && length(Q) == 3
  data <- arguments[["covariates"]] %||% arguments[["data"]]
  response <- if (is_two_sided) eval(Q[[2]], if (is.list(data)) data, environment(Q)) else Q
  if (is_map_layer(response) || is.data.frame(response)) {
    abort_argument("window", "is no argument of a fit. Make the pattern first, with `asPattern(points, window = )`")
  }
}

fit_as_asked <- function(spec) {
  if (isTRUE(spec$emend)) {
    emended(suppressWarnings(fit_model(spec), classes = "stipple_no_process"))
  } else {
    fit_model(spec)
  }
}

# The arguments of `ppm()` that another function has among its dots.
ppm_request <- function(Q, ...) {
  entry <- new_entry()
  list(Q = Q, expression = substitute(Q), arguments = named_arguments(ppm, entry$values, inherits(Q, "formula")))
}

trend_arguments <- c(
  "trend", "data", "covariates", "covfunargs", "subset", "clipwin", "nd", "eps", "quad.args", "forcefit", "gcontrol"
)

gibbs_arguments <- c(
  "interaction", "correction", "rbord", "method", "testfuns", "emend", "project", likelihood_arguments
)

# The reason to hand over a call, or `NULL`.
foreign_ppm <- function(Q, arguments) {
  interaction <- check_interaction(arguments[["interaction"]])
  arguments <- Filter(Negate(is.null), arguments)
  is_logistic <- identical(arguments[["method"]], "logi")
  known <- c(trend_arguments, gibbs_arguments, if (is_logistic) logistic_arguments)
  is_emended <- isTRUE(arguments[["emend"]] %||% arguments[["project"]])
  foreign_interaction(interaction) %||% missing_pattern(Q) %||%
    first_reason(
      "this method of fitting" = isTRUE(arguments[["method"]] %in% c("VBlogi", "ho")),
      "this way of emending a fit" = is_emended && is.null(interaction)
    ) %||%
    unusual_argument(arguments, list(use.gam = FALSE, improve.type = "none"), known) %||%
    unusual_argument(as.list(arguments[["gcontrol"]]), list(trace = FALSE), c("maxit", "epsilon"))
}

logistic_arguments <- c("dummytype", "mark.repeat")

ppm_spec <- function(Q, expression, arguments, caller) {
  spec <- poisson_spec(Q, expression, arguments, caller, "Q", for_ppm = TRUE)
  with_gibbs_settings(spec, arguments)
}

# Puts in a spec those of the `arguments` that say how a Gibbs model is fitted.
with_gibbs_settings <- function(spec, arguments) {
  checks <- list(
    interaction = check_interaction, testfuns = check_test_functions, correction = check_gibbs_correction,
    rbord = function(value) if (!is.null(value)) check_number(value, "rbord"),
    method = function(value) if (!is.null(value)) check_choice(value, c("mpl", "logi", own_methods), "method")
  )
  for (name in intersect(names(checks), names(arguments))) {
    spec[name] <- list(checks[[name]](arguments[[name]]))
  }
  spec$emend <- check_flag(arguments[["emend"]] %||% arguments[["project"]] %||% spec$emend %||% FALSE, "emend")
  spec$tiling <- merge_arguments(arguments[names(arguments) %in% logistic_arguments], spec$tiling)
  spec$correction <- spec$correction %||% "border"
  spec$method <- spec$method %||% if (inherits(spec$scheme, "logiquad")) "logi" else "mpl"
  if (inherits(spec$scheme, "logiquad") && spec$method != "logi") {
    abort_argument("method", "must be \"logi\" for a scheme from `quadscheme.logi()`")
  }
  if (!is.null(spec$testfuns) && spec$method != "tf") {
    abort_argument("testfuns", "needs `method = \"tf\"`")
  }
  with_likelihood_settings(spec, arguments)
}

check_gibbs_correction <- function(correction) {
  names <- c(
    border = "border", periodic = "periodic", isotropic = "isotropic", Ripley = "isotropic", none = "none",
    trans = "translate", translate = "translate", translation = "translate"
  )
  names[[check_choice(correction, names(names), "correction")]]
}

# `Q` is a formula or the data, written as `expression`. `name` is what the user calls that argument.
poisson_spec <- function(Q, expression, arguments, caller, name, for_ppm = FALSE) {
  data <- check_covariates(arguments[["covariates"]] %||% arguments[["data"]])
  trend <- arguments[["trend"]] %||% stats::as.formula(quote(~1), caller)
  if (inherits(Q, "formula")) {
    if (length(Q) != 3 || !is.null(arguments[["trend"]])) {
      abort_argument(name, "must have the pattern on its left and the whole trend on its right, as in `X ~ x + y`")
    }
    expression <- Q[[2]]
    trend <- Q[-2]
    Q <- eval(expression, data, environment(trend))
  }
  tiling <- merge_arguments(arguments[c("nd", "eps")], check_list(arguments[["quad.args"]], "quad.args"))
  response <- settle_response(fitted_pattern_from(Q, name), arguments[["clipwin"]], name, for_ppm)
  data <- with_height(without_pointers(data), response$X)
  c(response, list(
    trend = settle_trend(trend, data), data = data, covfunargs = check_list(arguments[["covfunargs"]], "covfunargs"),
    tiling = Filter(Negate(is.null), tiling), subset = settle_subset(arguments[["subset"]], data, caller),
    original = if (is.ppp(Q) && !identical(Q, response$X)) Q, name = short_text(expression),
    forcefit = check_flag(arguments[["forcefit"]] %||% FALSE, "forcefit"),
    gcontrol = check_list(arguments[["gcontrol"]], "gcontrol")
  ))
}

# A table's other columns are of no use to a model, which can have only types as marks.
fitted_pattern_from <- function(Q, name) {
  X <- pattern_from(Q, name)
  if (identical(class(X), class(Q)) || is.factor(marks_of_pattern(X))) X else spatstat.geom::unmark(X)
}

# In a box, `z` is a coordinate like `x` and `y`.
with_height <- function(data, X) {
  if (is.ppp(X)) {
    return(data)
  }
  planar <- names(Filter(function(value) is_spatial(value) && !is.function(value), data))
  if (length(planar) > 0) {
    abort_argument("data", "has `", planar[1], "`, which has only two dimensions. Use a function of `x`, `y` and `z`")
  }
  merge_arguments(list(z = height), as.list(data))
}

height <- function(x, y, z) {
  z
}

# The pattern `X`, and the user's `scheme` if there is one. Logistic schemes and boxes are only `for_ppm`.
settle_response <- function(Q, clipwin, name, for_ppm = FALSE) {
  if (for_ppm && inherits(Q, "pp3") && is.null(clipwin)) {
    return(list(X = check_fitted_marks(with_marks_field(check_pp3(Q, name)), name), scheme = NULL))
  }
  if (!inherits(Q, c("ppp", "quad")) || all(inherits(Q, "logiquad"), !for_ppm)) {
    refuse_value(Q, name, "a planar point pattern or a quadrature scheme, or a formula with one on its left")
  }
  if (!is.null(clipwin)) {
    Q <- Q[check_window(clipwin, "clipwin")]
  }
  scheme <- if (!is.ppp(Q)) check_scheme(Q)
  list(X = check_fitted_marks(check_pattern(scheme$data %||% Q, name), name), scheme = scheme)
}

check_fitted_marks <- function(X, name) {
  if (!is.null(X$marks) && !is.factor(X$marks)) {
    abort_argument(name, "has marks that are not a factor. Make types with `factor()`, or remove them with `unmark()`")
  }
  if (anyNA(X$marks)) {
    abort_argument(
      name, "has ", sum(is.na(X$marks)), " point(s) whose type is missing. Leave them out with `X[!is.na(marks(X))]`, ",
      "or give them a type of their own"
    )
  }
  X
}
