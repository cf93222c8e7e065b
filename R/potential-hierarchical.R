#' @section Hierarchical:
#' In `HierStrauss(radii, archy = )`, `HierHard(hradii)` and `HierStraussHard(iradii, hradii)`, the types have the order
#' `archy`, and each is a Gibbs process given the earlier ones. A point of type \eqn{j} has the factor \eqn{\gamma_{ij}}
#' for each neighbour within `radii[i, j]` whose type \eqn{i} is the same or earlier, and may have none within
#' `hradii[i, j]`. They exist if \eqn{\gamma_{ii} \le 1} for each type without a hard core. These conditional models
#' have no joint density of closed form, so only `"mpl"`, `"logi"` and `"tf"` can fit them, and stipple does not
#' simulate them.
#' @name interactions
NULL

hierarchical_part <- function(par, radii = NA, hradii = NA) {
  acts <- unname(par$archy$relation)
  radii <- ifelse(acts, as.double(radii), NA_real_)
  hradii <- ifelse(acts, as.double(hradii), NA_real_)
  new_part(
    "hierarchical", range = max(0, radii, hradii, na.rm = TRUE), terms = sum(!is.na(radii)), radii = radii,
    hradii = hradii, labels = type_pair_labels(!is.na(radii), par$types)
  )
}

# spatstat's creator turns the user's order of the types into its own record of it.
started_hierarchy <- function(object, X) {
  object <- started_multitype(object, X, is_symmetric = FALSE)
  types <- object$par$types
  object$par$archy <- spatstat.model::HierStrauss(diag(length(types)), types, object$par$archy)$par$archy
  object
}

# The earlier types are fixed, so only attraction within a type can pile points up.
hierarchical_crowding <- function(part, values, dimension) {
  log_gamma <- replace(array(0, dim(part$radii)), !is.na(part$radii), values)
  has_hard_core <- !is.na(diag(part$hradii)) & diag(part$hradii) > 0
  c(attract = any(diag(log_gamma) > 0 & !has_hard_core), exclude = all(has_hard_core))
}

define_interaction(
  "hierarchical",
  is_pairwise = TRUE, is_stepped = TRUE, is_smooth = FALSE, is_steep = FALSE, is_multitype = TRUE,
  has_finite_range = TRUE, powers = numeric(), hard_core = function(part) max(0, part$hradii, na.rm = TRUE),
  breaks = function(part) c(part$radii, part$hradii), lacks = "joint density", attracts = has_positive_coefficient,
  crowding = hierarchical_crowding, rule = "gamma[i, i] <= 1 within each type",
  objects = list(
    HierStrauss = function(object, X) list(hierarchical_part(object$par, object$par$radii)),
    HierHard = function(object, X) list(hierarchical_part(object$par, hradii = object$par$hradii)),
    HierStraussHard = function(object, X) list(hierarchical_part(object$par, object$par$iradii, object$par$hradii))
  ),
  start = started_hierarchy, cifs = list()
)
