#' @section Lennard-Jones:
#' `LennardJones(sigma0)` has \eqn{h(d) = \exp(-4 \epsilon ((\sigma / d)^{12} - (\sigma / d)^6))}, which repels within
#' \eqn{\sigma} and attracts beyond it. The coefficients are \eqn{4 \epsilon (\sigma / \sigma_0)^{12}} and
#' \eqn{4 \epsilon (\sigma / \sigma_0)^6}. A fit ignores pairs beyond \eqn{4 \sigma_0}, and the cif `"lennard"`
#' (`sigma`, `epsilon`) is cut off as a soft core is. The variational method can fit it. [rPerfect()] cannot simulate
#' it.
#' @name interactions
NULL

# Pairs within `hc` are forbidden, which only keeps the statistics from overflowing.
lennard_jones_part <- function(scale, hc, range) {
  new_part("lennard_jones", range = range, terms = 2, scale = scale, hc = hc)
}

lennard_jones_cif <- function(setting, sigma, epsilon) {
  # Attraction can pack the points, however low their activity.
  packed <- 1.2 * check_number(sigma)^-length(axes_of(setting$region))
  density <- min(packed, setting$activity * exp(6 * check_number(epsilon)))
  range <- power_cutoff(sigma * (4 * epsilon)^(1 / 6), 6, density, setting$region)
  list(cif_part(lennard_jones_part(sigma, 0, max(range, 3 * sigma)), rep(4 * epsilon, 2)))
}

define_interaction(
  "lennard_jones",
  is_pairwise = TRUE, is_stepped = FALSE, is_smooth = TRUE, is_steep = TRUE, is_multitype = FALSE,
  has_finite_range = FALSE, powers = c(12, 6), hard_core = 0, breaks = function(part) 3 * part$scale,
  lacks = character(), attracts = function(part, values) values[2] > 0,
  crowding = function(part, values, dimension) {
    c(unsound = values[1] < 0, attract = values[2] > 0, limit = values[1] > 0)
  },
  rule = "a positive coefficient for the repulsive term",
  # Both ends are part of spatstat's definition.
  objects = list(LennardJones = function(object, X) {
    list(lennard_jones_part(object$par$sigma0, object$par$sigma0 / 4, 4 * object$par$sigma0))
  }),
  start = function(object, X) started_distance(object, X, "sigma0", is_hard_core = FALSE),
  cifs = list(lennard = lennard_jones_cif)
)
