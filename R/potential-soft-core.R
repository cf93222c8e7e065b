#' @section Soft core:
#' `Softcore(kappa, sigma0)` has \eqn{h(d) = \exp(-(\sigma / d)^{2 / \kappa})} at all distances. The coefficient is
#' \eqn{(\sigma / \sigma_0)^{2 / \kappa}}, where \eqn{\sigma_0} is a first guess. The cif is `"sftcr"` (`sigma`,
#' `kappa`). In simulations, and in fits to over 2,000 points, it is cut off where the rest would change the conditional
#' intensity by about a thousandth. The variational method can fit it.
#' @name interactions
NULL

# Pairs within `hc` are forbidden, which only keeps the statistic from overflowing.
soft_core_part <- function(scale, kappa, hc, range) {
  new_part("soft_core", range = range, scale = scale, power = 2 / kappa, hc = hc)
}

# A small pattern can afford every pair. In a large one, sigma is taken to be most of the mean spacing.
soft_core_object <- function(object, X) {
  kappa <- object$par$kappa
  scale <- object$par$sigma0
  region <- region_of(X)
  density <- npoints(X) / region_size(region)
  sigma <- max(scale, 0.6 * density^(-1 / dimension_of(X)))
  range <- if (npoints(X) <= 2000) longest_distance(region) else power_cutoff(sigma, 2 / kappa, density, region)
  # spatstat's definition forbids a statistic below -25.
  list(soft_core_part(scale, kappa, scale * 25^(-kappa / 2), range))
}

soft_core_cif <- function(setting, sigma, kappa) {
  packed <- 2 * check_number(sigma)^-length(axes_of(setting$region))
  range <- power_cutoff(sigma, 2 / check_between(kappa, 0, 1), min(setting$activity, packed), setting$region)
  list(cif_part(soft_core_part(sigma, kappa, 0, range), 1))
}

define_interaction(
  "soft_core",
  is_pairwise = TRUE, is_stepped = FALSE, is_smooth = TRUE, is_steep = TRUE, is_multitype = FALSE,
  has_finite_range = FALSE, powers = function(part) part$power, hard_core = 0, breaks = function(part) 3 * part$scale,
  lacks = character(), attracts = FALSE, rule = "a coefficient of at least 0, so that sigma is real",
  crowding = function(part, values, dimension) c(unsound = values < 0, limit = values > 0 && part$power > dimension),
  objects = list(Softcore = soft_core_object), cifs = list(sftcr = soft_core_cif),
  start = function(object, X) started_distance(object, X, "sigma0", is_hard_core = FALSE)
)
