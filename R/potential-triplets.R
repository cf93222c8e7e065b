#' @section Triplets:
#' `Triplets(r)` has the factor \eqn{\gamma} for each three points that are all within \eqn{r} of each other. The
#' coefficient is \eqn{\log \gamma}, and it exists if \eqn{\gamma \le 1}. The cif is `"triplets"` (`gamma`, `r`).
#' @name interactions
NULL

triplets_part <- function(r) {
  new_part("triplets", range = r, r = r)
}

define_interaction(
  "triplets",
  is_pairwise = FALSE, is_stepped = FALSE, is_smooth = FALSE, is_steep = FALSE, is_multitype = FALSE,
  has_finite_range = TRUE, powers = numeric(), hard_core = 0, breaks = numeric(), lacks = "edge weights",
  attracts = has_positive_coefficient, rule = "gamma <= 1",
  crowding = function(part, values, dimension) c("attract triples" = values > 0, limit = values < 0),
  objects = list(Triplets = function(object, X) list(triplets_part(object$par$r))), start = NULL,
  cifs = list(triplets = function(setting, gamma, r) {
    list(cif_part(triplets_part(check_radius(r)), log(check_number(gamma))))
  })
)
