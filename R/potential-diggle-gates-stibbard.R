#' @section Diggle-Gates-Stibbard:
#' `DiggleGatesStibbard(rho)` has \eqn{h(d) = \sin^2(\pi d / (2 \rho))} up to \eqn{\rho}, and no coefficient: choose
#' \eqn{\rho} with [profilepl()]. The cif is `"dgs"` (`rho`).
#' @name interactions
NULL

# It has nothing to estimate, so its statistic is an offset.
diggle_gates_stibbard_part <- function(rho) {
  new_part("diggle_gates_stibbard", range = rho, rho = rho, is_offset = TRUE)
}

define_interaction(
  "diggle_gates_stibbard",
  is_pairwise = TRUE, is_stepped = FALSE, is_smooth = TRUE, is_steep = TRUE, is_multitype = FALSE,
  has_finite_range = TRUE, powers = numeric(), hard_core = 0, breaks = numeric(), lacks = character(),
  attracts = FALSE, crowding = logical(), rule = character(),
  objects = list(DiggleGatesStibbard = function(object, X) list(diggle_gates_stibbard_part(object$par$rho))),
  start = NULL,
  cifs = list(dgs = function(setting, rho) list(cif_part(diggle_gates_stibbard_part(check_number(rho)), 1)))
)
