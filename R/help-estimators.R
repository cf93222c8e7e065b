# A help page for each estimator of `ppm()`.

#' Maximum pseudolikelihood for a Gibbs model
#'
#' `ppm(method = "mpl")` maximises the Poisson log-likelihood with the conditional intensity in place of the intensity:
#' \deqn{\sum_i \log \lambda(x_i \mid x \setminus x_i) - \int_W \lambda(u \mid x) \, du.}
#'
#' The integral is a sum over spatstat's quadrature scheme, so the estimates are spatstat's. That scheme biases an
#' interaction towards attraction, and lowers the trend beside a hard core, by an amount that does not fall as the
#' pattern grows. A fit warns when the bias is above about two standard errors, and `anova()` when it is above half of
#' one in an interaction that is tested. Then raise `nd`, or use the [logistic likelihood][ppm-logistic].
#'
#' A pseudolikelihood is no likelihood. Standard errors allow for the dependence between close pairs
#' ([fit-variance]), and `anova()` and `AIC()` are adjusted to match ([fit-anova]).
#' @seealso [ppm()]
#' @examples
#' ppm(swedishpines ~ 1, Strauss(7))
#' @name ppm-pseudolikelihood
NULL

#' Logistic likelihood for a Poisson or Gibbs model
#'
#' `ppm(method = "logi")` scatters random dummy points of a known intensity \eqn{\rho}. It then fits a logistic
#' regression in which a point at \eqn{u} is one of the data with the probability
#' \eqn{\lambda(u \mid x) / (\lambda(u \mid x) + \rho)}.
#'
#' Its estimating equations are unbiased however few the dummy points, so it lacks the bias of the
#' [pseudolikelihood][ppm-pseudolikelihood]. By default one dummy point is uniform in each cell of an `nd` by `nd` grid.
#' They add some variance, which the standard errors include. Use [set.seed()] to repeat a fit. `update()` keeps the
#' dummy points while the data stay the same, so that the two fits can be compared.
#' @references
#' Baddeley, A., Coeurjolly, J.-F., Rubak, E. and Waagepetersen, R. (2014). Logistic regression for spatial Gibbs
#' point processes. *Biometrika* 101, 377-392.
#' @seealso [ppm()]
#' @examples
#' ppm(swedishpines ~ 1, Strauss(7), method = "logi")
#' @name ppm-logistic
NULL

#' Takacs-Fiksel estimation for a Gibbs model
#'
#' `ppm(method = "tf")` solves one equation for each test function \eqn{h}:
#' \deqn{\sum_i h(x_i, x \setminus x_i) = \int_W h(u, x) \, \lambda(u \mid x) \, du.}
#' Both sides have the same mean under the true model. The integral uses at least 256 by 256 dummy points.
#'
#' For `Strauss`, `StraussHard` and `PairPiece` the default functions give a closed form. If \eqn{N_k} points and an
#' area \eqn{A_k} have \eqn{k} neighbours, the Strauss estimates are \eqn{\beta = N_0 / A_0} and
#' \eqn{\gamma = N_1 A_0 / (N_0 A_1)}. For other models the defaults are the model's own statistics.
#'
#' @section Your own test functions:
#' `testfuns` is a function or a list of them. Each gives a number for each location, or a row of numbers, and takes any
#' of these arguments:
#' \describe{
#'   \item{`x`, `y`, `z`, `marks`}{The locations and their types.}
#'   \item{`lambda`}{The conditional intensity there.}
#'   \item{`statistics`}{The model matrix there.}
#'   \item{`neighbours`}{A function. Given a distance, it counts the data points within it of each location. Given an
#'     interaction, it gives that one's statistics.}
#' }
#' More equations than coefficients are solved by least squares. There is no `logLik()`, and `anova()` gives Wald tests.
#' @seealso [ppm()]
#' @examples
#' ppm(swedishpines ~ 1, Strauss(7), method = "tf")
#' tests <- function(neighbours) cbind(1, neighbours(7) == 0)
#' ppm(swedishpines ~ 1, Strauss(7), method = "tf", testfuns = tests)
#' @name ppm-takacs-fiksel
NULL

#' The variational estimator for a Gibbs model
#'
#' `ppm(method = "variational")` is for pair potentials without jumps, such as `LennardJones`, `Softcore`,
#' `DiggleGratton` and `Penttinen`. For a smooth vector field \eqn{g} that vanishes at the boundary, the sum
#' \deqn{\sum_i \{\mathrm{div}\, g(x_i) + g(x_i) \cdot \nabla \log \lambda(x_i \mid x \setminus x_i)\}}
#' has mean zero. That is linear in the interaction's coefficients, and needs no integral.
#'
#' Here \eqn{g} is the tapered gradient of each statistic of the interaction. The equations say nothing of the level of
#' the trend, which is fitted by pseudolikelihood with the interaction held fixed. The estimates have two or three times
#' the standard deviation of the pseudolikelihood's. Standard errors come from the spread of the equations between
#' blocks of the window. There is no `logLik()`, and `anova()` gives Wald tests.
#' @references
#' Baddeley, A. and Dereudre, D. (2013). Variational estimators for the parameters of Gibbs point process models.
#' *Bernoulli* 19, 905-930.
#' @seealso [ppm()]
#' @examples
#' ppm(swedishpines ~ 1, Penttinen(5), method = "variational")
#' @name ppm-variational
NULL

#' Maximum likelihood for a Gibbs model
#'
#' `ppm(method = "mle")` maximises the likelihood itself, whose normalising constant is estimated by simulation. For a
#' Poisson model it needs no simulation, and integrates the intensity over the covariates' own pixels.
#'
#' It starts from the pseudolikelihood's estimate, and simulates patterns there with four Metropolis-Hastings chains.
#' Importance sampling turns these into the likelihood at nearby coefficients. Newton's method climbs that for as long
#' as the effective sample size stays high, and then new patterns are simulated. The estimate is held to the region
#' where the process exists.
#'
#' @section Arguments of ppm:
#' `likelihood` says what lies beyond the boundary:
#' \describe{
#'   \item{`"border"`}{The default in the plane. The likelihood is conditional on the points within `rbord` of the
#'     boundary.}
#'   \item{`"free"`}{There are no points outside the window. This is the default in a box.}
#'   \item{`"periodic"`}{Opposite sides of a rectangle meet.}
#'   \item{`"missing"`, `"missing.periodic"`}{The process fills the window's frame and a `margin` around it, by default
#'     twice the range of the interaction, with a free or a periodic boundary. The points outside the window are missing
#'     data.}
#' }
#' `nsim` is how many patterns the last step simulates. Missing data raise that to at least 700 times the squared ratio
#' of the areas with and without the margin, up to 20,000.
#'
#' @section Errors and tests:
#' Standard errors come from the Fisher information, and the column `MC.S.E.` has the Monte Carlo error of each
#' estimate. `logLik()` comes from path sampling, and `summary()` gives its error, which is about 0.4 for 100 points and
#' grows as their square root. `anova()` follows a path between the two fits, which has far less error. A term for which
#' the data have no pair is an error. Importance weights that keep collapsing, or chains that do not mix, give a
#' warning.
#' @references
#' Geyer, C. J. and Thompson, E. A. (1992). Constrained Monte Carlo maximum likelihood for dependent data. *Journal
#' of the Royal Statistical Society B* 54, 657-699.
#' @seealso [ppm()], [ppmBayes()]
#' @examples
#' ppm(swedishpines ~ 1, Strauss(7), method = "mle")
#' @name ppm-likelihood
NULL

#' The Ogata-Tanemura approximation to a Gibbs likelihood
#'
#' `ppm(method = "ot")` is for pairwise interactions in small, sparse patterns. It finds the normalising constant as if
#' the pairs of points were independent, and so needs no simulation. With \eqn{m} the integral of the trend, and \eqn{q}
#' the mean factor that a random pair gives the density, the constant is \eqn{\sum_n m^n q^{n (n - 1) / 2} / n!}.
#'
#' The `likelihood` is `"free"`, the default, or `"periodic"`, as in [ppm-likelihood]. If the interaction adds or
#' removes \eqn{k} neighbours for each point, its coefficients have a relative bias of about \eqn{k / 3}. A warning says
#' when that may exceed the standard errors.
#' @references
#' Ogata, Y. and Tanemura, M. (1981). Estimation of interaction potentials of spatial point patterns through the
#' maximum likelihood procedure. *Annals of the Institute of Statistical Mathematics* 33, 315-338.
#' @seealso [ppm()]
#' @examples
#' ppm(swedishpines ~ 1, Strauss(4), method = "ot")
#' @name ppm-ogata-tanemura
NULL
