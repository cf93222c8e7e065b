#' Fast analysis of spatial point patterns
#'
#' stipple masks functions of spatstat with faster ones that take the same arguments and return the
#' same classes. Attach it after spatstat, or in its place, and run your script as it is.
#' `vignette("differences", "stipple")` lists where the answers differ, and why.
#'
#' @section Options:
#' \describe{
#'   \item{`stipple.threads`}{The number of threads. The default is
#'     [parallelly::availableCores()]. Results do not depend on it.}
#'   \item{`stipple.fallback`}{What happens at a *hand-over*, when a call uses a feature that only spatstat has and so
#'     runs there. `"inform"`, the default, says so once for each reason.
#'     `"quiet"` says nothing. `"error"` refuses the call.}
#'   \item{`stipple.engine`}{`"stipple"`, the default, or `"spatstat"`. With `"spatstat"`, every function that masks
#'     one of spatstat's runs spatstat's own code and draws its random numbers, so you can check a result or reproduce
#'     an old one. Tables and maps in that call are still converted, though not in a later `update()` or `predict()` of
#'     spatstat's fit. spatstat ignores or refuses what only stipple has, such as `method = "mle"`. A fit that stipple
#'     made earlier keeps its own methods, such as `predict()`. Writing `spatstat.model::ppm(X ~ x)` is not enough:
#'     spatstat's `ppm()`, `kppm()` and `dppm()` call their own names again from your workspace, and so reach
#'     stipple's.}
#'   \item{`stipple.progress`}{The seconds of work after which a progress bar appears. The default
#'     is 2, and `Inf` turns the bars off.}
#'   \item{`stipple.future`}{Whether envelopes, batches and chains go to the workers of your
#'     `future::plan()`, if you have set one. The default is `TRUE`. Results do not depend on it.}
#'   \item{`stipple.size.limit`}{The most points or function values that one call may create,
#'     `1e8` by default. A call may also have at most a hundredth of this many distances or
#'     simulations. A point takes up to 48 bytes while it is being made, and R ends abruptly if the
#'     engine runs out of memory, so raise the limit with care.}
#'   \item{`stipple.types.limit`}{The most types that [alltypes()], [batchSummary()] and [relrisk()] work through,
#'     400 by default. More are usually identifiers of the points.}
#' }
#'
#' @section Random numbers:
#' Each call draws one seed from R's generator, so [set.seed()] fixes the result, bit for bit, on
#' any number of threads. The patterns are not those that spatstat draws from the same seed.
#'
#' @section Conditions:
#' stipple's own errors have the class `stipple_error`, and name the argument at fault in their `argument` field.
#' Warnings have the class `stipple_warning`. A hand-over to spatstat is a message, or an error, of
#' class `stipple_hand_over`. A message that says what was assumed of a table has the class `stipple_guess`.
#' An interrupt stops the engine and returns to the prompt.
#'
#' @examples
#' previous <- options(stipple.threads = 1, stipple.fallback = "error")
#' Kest(cells)
#' options(previous)
#' @useDynLib stipple, .registration = TRUE
#' @importFrom spatstat.geom Frame Window area as.owin box3 diameter is.im is.mask is.ppp is.rectangle
#' @importFrom spatstat.geom npoints owin shortside spatstat.options square unit.square unitname
#' @importFrom spatstat.geom domain intensity is.marked is.multitype
#' @importFrom spatstat.explore as.fv fv fvnames fvnames<-
#' @importFrom spatstat.random is.poisson is.stationary reach
#' @importFrom spatstat.model Kmodel as.interact emend fitin is.hybrid parameters pcfmodel response valid
#' @importFrom stats AIC anova coef deviance extractAIC fitted formula logLik model.matrix nobs predict residuals
#' @importFrom stats confint getCall terms update vcov
"_PACKAGE"

# What one R process remembers between calls. No result is ever kept here.
state <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  default_thread_count()
}

.onAttach <- function(libname, pkgname) {
  # Masking is the purpose of the package, so the list of masked names would be noise.
  assign(".conflicts.OK", TRUE, envir = as.environment(paste0("package:", pkgname)))
  follow_s4_density()
  packageStartupMessage(
    "stipple ", utils::packageVersion(pkgname), ": faster versions of spatstat functions, see ?stipple"
  )
}

`%||%` <- function(value, otherwise) {
  if (is.null(value)) otherwise else value
}
