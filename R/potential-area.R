#' @section Area interaction:
#' `AreaInter(r)` has the factor \eqn{\eta^{n - A / (\pi r^2)}}, where \eqn{A} is the area of the union of discs of
#' radius \eqn{r} about the \eqn{n} points. The coefficient is \eqn{\log \eta}, and \eqn{\eta > 1} gives clusters. Areas
#' are exact. In a fit, a disc that meets another is clipped to the window. The cif is `"areaint"` (`eta`, `r`).
#' @name interactions
NULL

area_part <- function(r) {
  new_part("area", range = 2 * r, r = r)
}

define_interaction(
  "area",
  is_pairwise = FALSE, is_stepped = FALSE, is_smooth = FALSE, is_steep = FALSE, is_multitype = FALSE,
  has_finite_range = TRUE, powers = numeric(), hard_core = 0, breaks = numeric(),
  lacks = c("edge weights", "small torus"), attracts = has_positive_coefficient, rule = "a finite eta",
  crowding = function(part, values, dimension) c(unsound = values == Inf),
  objects = list(AreaInter = function(object, X) list(area_part(object$par$r))), start = NULL,
  cifs = list(areaint = function(setting, eta, r) {
    list(cif_part(area_part(check_radius(r)), log(check_number(eta))))
  })
)
