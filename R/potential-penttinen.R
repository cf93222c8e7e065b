# Penttinen's interaction: a pair has the factor gamma to the power of the share by which discs of radius `r` overlap.

penttinen_part <- function(r, region) {
  new_part("penttinen", range = 2 * r, r = r, in_space = length(axes_of(region)) == 3)
}

define_interaction(
  "penttinen",
  is_pairwise = TRUE, is_stepped = FALSE, is_smooth = TRUE, is_steep = FALSE, is_multitype = FALSE,
  has_finite_range = TRUE, powers = numeric(), hard_core = 0, breaks = numeric(), lacks = character(),
  attracts = has_positive_coefficient, rule = "gamma <= 1",
  crowding = function(part, values, dimension) c(attract = values > 0, exclude = values == -Inf),
  objects = list(Penttinen = function(object, X) list(penttinen_part(object$par$r, region_of(X)))), start = NULL,
  cifs = list(penttinen = function(setting, gamma, r) {
    list(cif_part(penttinen_part(check_radius(r), setting$region), log(check_number(gamma))))
  })
)
