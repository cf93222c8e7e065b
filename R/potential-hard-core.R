#' @section Hard core:
#' `Hardcore(hc)` has \eqn{h(d) = 0} for \eqn{d \le hc}, and no coefficient. `MultiHard(hradii)` forbids points of types
#' \eqn{i} and \eqn{j} to be closer than `hradii[i, j]`. The cifs are `"hardcore"` (`hc`) and `"multihard"` (`hradii`).
#' @name interactions
NULL

# `radii` is one number, or a matrix with NA for none. A pair at exactly that distance is allowed if the part `is_open`.
hard_core_part <- function(radii, is_open = FALSE) {
  new_part("hard_core", range = max(0, radii, na.rm = TRUE), terms = 0, radii = radii + 0, is_open = is_open)
}

hard_core_cif <- function(setting, hc) {
  list(cif_part(hard_core_part(check_radius(hc))))
}

multitype_hard_core_cif <- function(setting, hradii) {
  list(cif_part(hard_core_part(check_type_matrix(hradii, setting$types))))
}

define_interaction(
  "hard_core",
  is_pairwise = TRUE, is_stepped = TRUE, is_smooth = FALSE, is_steep = FALSE,
  is_multitype = function(part) is.matrix(part$radii), has_finite_range = TRUE, powers = numeric(),
  hard_core = function(part) part$range, breaks = function(part) c(part$radii), lacks = character(), attracts = FALSE,
  crowding = function(part, values, dimension) c(exclude = isTRUE(all(diag(as.matrix(part$radii)) > 0))),
  rule = character(),
  objects = list(
    Hardcore = function(object, X) list(hard_core_part(object$par$hc)),
    MultiHard = function(object, X) list(hard_core_part(object$par$hradii, is_open = TRUE))
  ),
  start = function(object, X) {
    if (object$creator == "MultiHard") started_multitype(object, X) else started_distance(object, X, "hc")
  },
  cifs = list(hardcore = hard_core_cif, multihard = multitype_hard_core_cif)
)
