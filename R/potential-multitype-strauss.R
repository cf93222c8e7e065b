#' @section Multitype Strauss:
#' `MultiStrauss(radii)` gives points of types \eqn{i} and \eqn{j} the factor \eqn{\gamma_{ij}} if they are within
#' `radii[i, j]`, where `NA` means no interaction. The coefficients are the \eqn{\log \gamma_{ij}}.
#' `MultiStraussHard(iradii, hradii)` adds hard cores. They exist if every \eqn{\gamma_{ij} \le 1}, or if each type has
#' a hard core with itself. The cifs are `"straussm"` (`gamma`, `radii`) and `"straushm"` (`gamma`, `iradii`, `hradii`).
#' @name interactions
NULL

multitype_strauss_part <- function(radii, types, is_open = FALSE) {
  cells <- estimated_cells(radii)
  new_part(
    "multitype_strauss", range = max(0, radii, na.rm = TRUE), terms = sum(cells), radii = radii + 0, is_open = is_open,
    labels = type_pair_labels(cells, types)
  )
}

# The entries of a symmetric matrix of radii that have a coefficient.
estimated_cells <- function(radii) {
  upper.tri(radii, diag = TRUE) & !is.na(radii)
}

multitype_strauss_cif <- function(setting, gamma, radii) {
  gamma <- check_type_matrix(gamma, setting$types, "gamma")
  radii <- check_type_matrix(radii, setting$types, "radii")
  radii[is.na(gamma) | radii == 0] <- NA
  list(cif_part(multitype_strauss_part(radii, setting$types), log(gamma[estimated_cells(radii)])))
}

define_interaction(
  "multitype_strauss",
  is_pairwise = TRUE, is_stepped = TRUE, is_smooth = FALSE, is_steep = FALSE, is_multitype = TRUE,
  has_finite_range = TRUE, powers = numeric(), hard_core = 0, breaks = function(part) c(part$radii),
  lacks = character(), attracts = has_positive_coefficient,
  crowding = function(part, values, dimension) {
    log_gamma <- replace(array(0, dim(part$radii)), estimated_cells(part$radii), values)
    c(attract = any(values > 0), exclude = all(diag(log_gamma) == -Inf))
  },
  rule = "gamma[i, j] <= 1 for all types",
  objects = list(
    MultiStrauss = function(object, X) list(multitype_strauss_part(object$par$radii, object$par$types)),
    MultiStraussHard = function(object, X) {
      par <- object$par
      list(hard_core_part(par$hradii, is_open = TRUE), multitype_strauss_part(par$iradii, par$types, is_open = TRUE))
    }
  ),
  start = started_multitype,
  cifs = list(straussm = multitype_strauss_cif, straushm = function(setting, gamma, iradii, hradii) {
    iradii <- check_type_matrix(iradii, setting$types, "iradii")
    c(multitype_hard_core_cif(setting, hradii), multitype_strauss_cif(setting, gamma, iradii))
  })
)
