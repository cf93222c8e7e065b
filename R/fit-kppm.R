#' Fit a cluster or log-Gaussian Cox process
#'
#' Fits the intensity as [ppm()] does, and then the strength and scale of the clustering from the pairs of
#' points. The models are those of [rThomas()] and [rLGCP()].
#'
#' With \eqn{g} the model's pair correlation, \eqn{w} a weight, and sums over ordered pairs of points, the
#' methods are:
#' \describe{
#'   \item{`"mincon"`}{Minimises the mean of \eqn{|S(r)^q - \hat S(r)^q|^p} from `rmin` to `rmax`, where
#'     \eqn{S} is K or the pair correlation. With a trend, \eqn{\hat S} is the inhomogeneous estimate.}
#'   \item{`"clik2"`}{Maximises \eqn{\sum w(d_{ij}) \log(g(d_{ij}) / E[w(D) g(D)])}, where \eqn{D} is the
#'     distance between two independent points of the fitted intensity.}
#'   \item{`"palm"`}{Maximises \eqn{\sum w(d_{ij}) \log(\lambda(x_j) g(d_{ij})) -
#'     \sum_i \int_W w(|u - x_i|) \lambda(u) g(|u - x_i|) \, du}.}
#' }
#' For the last two, pairs are binned by distance, with bins narrower than 1% of it, and
#' the integrals come from pixels.
#'
#' The search is Nelder and Mead's, on logarithms, from the best of a coarse grid at three ranges of scale.
#'
#' @section Maximum likelihood:
#' `method = "mle"` fits the trend and the clustering together, by the methods of [kppmBayes()] with flat priors. The
#' two parameters follow the trend's in `coef()`, `vcov()`, `confint()` and `summary()`, with intervals that are
#' symmetric in the logarithm.
#'
#' For `"Thomas"` and `"MatClust"`, the method is data cloning: the chains run on two to eight copies of the data, so
#' that their mean is near the maximum and their spread gives the information. `MC.S.E.` is the Monte Carlo error, and
#' there is no `logLik()`. The other kernels have tails too long for these chains. For `"LGCP"`, Laplace's approximation
#' is maximised, and `AIC()` can compare it with a Poisson model. If the window is only ten scales wide, the intercept's
#' standard error is about a fifth too small: [kppmBayes()] allows for the doubt about the field's parameters.
#'
#' @section Bad fits:
#' Beside those of [ppm()], there is a warning of class `stipple_bad_fit` if the search does not converge, if
#' a parameter runs off to where the data cannot determine it, or if the fitted clustering is within about
#' three standard errors of none. The fit keeps these, and prints them.
#'
#' @inheritSection ppm The rest of spatstat
#' @inheritParams ppm
#' @param X A formula such as `X ~ elev`, whose left side is an unmarked pattern of class `"ppp"`, a table that
#'   [asPattern()] takes, or a quadrature scheme. Or that left side itself.
#' @param trend A formula with no left side. Leave it out if `X` is a formula: the next argument then takes its place,
#'   as in `kppm(X ~ x, "Cauchy")`.
#' @param clusters A string: the kernel of a cluster process, as in [rThomas()], or `"LGCP"` for a log-Gaussian one.
#' @param ... The other arguments of [ppm()] for the trend, and `nu.ker`, `nu.pcf`, `alpha`, `beta` and `covmodel`: see
#'   `nu` and `model`. Anything else, such as `penalised = TRUE`, `improve.type` or `method = "adapcl"`, hands the call
#'   over to spatstat.
#' @param method A string: minimum contrast (`"mincon"`), the second-order composite likelihood (`"clik2"`), the Palm
#'   likelihood (`"palm"`), or maximum likelihood (`"mle"`).
#' @param statistic,statargs For minimum contrast: `"K"` or `"pcf"`, and a list of arguments for its estimate.
#' @param q,p Positive numbers: the two powers in the contrast. A `q` below 1 gives more weight to short distances.
#' @param rmin,rmax Numbers: the shortest distance in the contrast, by default 0 for K and `rmax / 1000` for the pair
#'   correlation, and the longest distance that is used, by default that of [Kest()].
#' @param weightfun A vectorised function of distance: the weight \eqn{w} of a pair. By default it is 1 up to
#'   `rmax / 2` and 0 beyond. `"taper"` makes it fall as the inverse square from there.
#' @param dimyx One or two numbers: the pixels for the integrals of `"clik2"` and `"palm"`, or for `"mle"`.
#' @param startpar A named vector to start the search from: the intensity of parents `kappa` or the variance of the
#'   field `var`, and the `scale`.
#' @param control A list with the most evaluations `maxit`, and the relative tolerance `reltol`.
#' @param nu A number that is not fitted: the shape of the variance-gamma kernel, by default -1/4, which may also be
#'   given as `nu.ker` or `nu.pcf`, or the smoothness of the Matern covariance.
#' @param model A string: the covariance of a log-Gaussian model, with any fixed `alpha` and `beta`, as in [rLGCP()].
#'   They may also be given as a list `covmodel`.
#' @param nsim A whole number: how many draws of the chains give the `"mle"` of a cluster model.
#' @return A fit of class `c("stipple_kppm", "kppm")`. Its field `clustpar` has `kappa` or
#'   `var`, and `scale`. `mu` is the mean size of a cluster or the mean of the field, an image if there is a
#'   trend, and `po` is the Poisson fit.
#' @references
#' Waagepetersen, R. and Guan, Y. (2009). Two-step estimation for inhomogeneous spatial point processes.
#' *Journal of the Royal Statistical Society B* 71, 685-702.
#'
#' Guan, Y. (2006). A composite likelihood approach in fitting spatial point process models. *Journal of the
#' American Statistical Association* 101, 1502-1512.
#'
#' Tanaka, U., Ogata, Y. and Stoyan, D. (2008). Parameter estimation and model selection for Neyman-Scott
#' point processes. *Biometrical Journal* 50, 43-57.
#' @seealso [fit-methods], [Jmodel()], [kppmBayes()]
#' @examples
#' kppm(redwood ~ 1, "Thomas", method = "palm")
#'
#' fit <- kppm(bei ~ elev + grad, "LGCP", data = bei.extra)
#' confint(fit)
#' plot(envelopeRank(fit, Linhom, nsim = 99))
#' @export
kppm <- function(X, trend = ~1, clusters = c("Thomas", "MatClust", "Cauchy", "VarGamma", "LGCP"), data = NULL, ...,
                 covariates = data, covfunargs = list(), subset = NULL, nd = NULL, eps = NULL,
                 method = c("mincon", "clik2", "palm", "mle"), statistic = "K", statargs = list(), q = 1 / 4, p = 2,
                 rmin = NULL, rmax = NULL, weightfun = NULL, dimyx = NULL, startpar = NULL, control = list(), nu = NULL,
                 model = NULL, nsim = 1000) {
  entry <- new_entry()
  arguments <- Filter(Negate(is.null), named_arguments(kppm, entry$values, inherits(X, "formula")))
  reason <- missing_pattern(X) %||% foreign_class(X, "kppm") %||% foreign_kppm(arguments)
  if (!is.null(reason)) {
    check_no_window(X, arguments)
    return(hand_over_fit(quote(kppm), entry, reason))
  }
  settings <- settle_clustering(arguments)
  spec <- poisson_spec(X, substitute(X), replace(arguments, "forcefit", TRUE), entry$caller, "X")
  fit_clustering(spec, settings, entry$call)
}

shape_arguments <- c("nu", "nu.ker", "nu.pcf", "model", "alpha", "beta", "covmodel")
clustering_arguments <- c("clusters", pair_fit_arguments, shape_arguments, "nsim")
pair_only_arguments <- setdiff(pair_fit_arguments, c("method", "dimyx", "startpar"))

foreign_kppm <- function(arguments) {
  method <- check_pair_method(arguments[["method"]])
  reason <- foreign_pair_fit(arguments, method, setdiff(clustering_arguments, if (method != "mle") "nsim"))
  if (!is.null(reason)) {
    check_foreign_method(method, reason)
  }
  reason
}

# `given` keeps the user's own arguments, for `update()`.
settle_clustering <- function(arguments) {
  given <- arguments[names(arguments) %in% clustering_arguments]
  clusters <- check_choice(given[["clusters"]], c(cluster_names, "LGCP"), "clusters")
  settings <- settle_pair_fit(given)
  unusable <- if (settings$method == "mle") c(pair_only_arguments, if (clusters == "LGCP") "nsim")
  refuse_given(names(given), unusable, "has no part in `method = \"mle\"` for ", quote_words(clusters))
  c(settings, list(
    given = given, clusters = clusters, family = settle_family(clusters, given),
    start = settle_start(given[["startpar"]], clusters)
  ))
}

settle_family <- function(clusters, given) {
  shape <- merge_arguments(given[names(given) %in% shape_arguments], check_list(given[["covmodel"]], "covmodel"))
  if (clusters == "LGCP") {
    return(list(is_field = TRUE, shape = settle_covariance(shape[["model"]], shape)))
  }
  of_fields <- c("model", "alpha", "beta")
  refuse_given(names(shape), of_fields, "belongs to a log-Gaussian model, and `clusters` is ", quote_words(clusters))
  list(is_field = FALSE, shape = settle_kernel(clusters, shape))
}

# spatstat's own names for the two parameters. The second is `factor * scale^power`, and is called `plain`
# where it is the scale itself.
native_parameters <- list(
  Thomas = list(names = c("kappa", "sigma2"), factor = 1, power = 2, plain = "sigma", title = "Thomas process"),
  MatClust = list(names = c("kappa", "R"), factor = 1, power = 1, plain = "R", title = "Matern cluster process"),
  Cauchy = list(names = c("kappa", "eta2"), factor = 4, power = 2, plain = "omega", title = "Cauchy process"),
  VarGamma = list(names = c("kappa", "eta"), factor = 1, power = 1, plain = "omega", title = "Variance Gamma process"),
  LGCP = list(names = c("sigma2", "alpha"), factor = 1, power = 1, plain = "alpha", title = "log-Gaussian Cox process")
)

plain_parameters <- function(clusters) {
  c(if (clusters == "LGCP") "var" else "kappa", "scale")
}

# Kappa or the variance, and the scale, from parameters under either set of names.
settle_start <- function(startpar, clusters) {
  if (is.null(startpar)) {
    return(NULL)
  }
  start <- unlist(startpar)
  native <- native_parameters[[clusters]]
  labels <- Find(function(labels) all(labels %in% names(start)), list(plain_parameters(clusters), native$names))
  is_positive_pair <- is.numeric(start) && length(start) == 2 && all(is.finite(start) & start > 0)
  if (!is_positive_pair || length(labels) != length(names(start))) {
    refuse_value(startpar, "startpar", paste("two positive numbers named", quote_words(plain_parameters(clusters))))
  }
  start <- unname(start[labels %||% 1:2])
  list(values = if ("scale" %in% labels) start else c(start[1], (start[2] / native$factor)^(1 / native$power)))
}

new_kppm <- function(po, lambda, record, call) {
  model <- record$estimate$model
  clusters <- record$settings$clusters
  native <- native_parameters[[clusters]]
  mu_of <- function(value) if (model$is_field) log(value) - model$variance / 2 else value / model$kappa
  mu <- transform_intensity(lambda, mu_of)
  nu <- model$shape$nu
  margs <- if (clusters == "VarGamma") list(nu.ker = nu, nu.pcf = 2 * nu + 1) else model$shape[-1]
  estimates <- model_parameters(model)
  fields <- list(
    Xname = record_of(po)$data$name, X = response(po), stationary = !is.im(lambda), clusters = clusters,
    modelname = native$title, isPCP = !model$is_field, po = po, lambda = lambda, mu = mu,
    par = stats::setNames(c(estimates[1], native$factor * model$scale^native$power), native$names),
    clustpar = stats::setNames(estimates, plain_parameters(clusters)), clustargs = model$shape[-1],
    modelpar = stats::setNames(c(estimates, if (is.im(mu)) NA else mu), c(native$names[1], native$plain, "mu")),
    covmodel = list(type = if (model$is_field) "Covariance" else "Kernel", model = model$shape$name, margs = margs),
    call = call, callstring = short_text(call)
  )
  new_fit(fields, c("Fit", "par.canon", "ClusterArgs", "callframe"), record, call, "kppm")
}

transform_intensity <- function(lambda, f) {
  if (is.im(lambda)) {
    lambda$v <- f(lambda$v)
    return(lambda)
  }
  f(lambda)
}
