#' @section Penttinen:
#' `Penttinen(r)` has \eqn{h(d) = \gamma^{A(d)}}, where \eqn{A(d)} is the share by which discs of radius \eqn{r} about
#' the two points overlap. The coefficient is \eqn{\log \gamma}, and it exists if \eqn{\gamma \le 1}. The cif is
#' `"penttinen"` (`gamma`, `r`). The variational method can fit it.
#' @name interactions
NULL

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
