#' @section Diggle-Gratton:
#' `DiggleGratton(delta, rho)` has \eqn{h(d) = ((d - \delta) / (\rho - \delta))^\kappa} up to \eqn{\rho}, and a hard
#' core at \eqn{\delta}. The coefficient is \eqn{\kappa}, which must not be negative. The cif is `"diggra"` (`kappa`,
#' `delta`, `rho`). The variational method can fit it.
#' @name interactions
NULL

diggle_gratton_part <- function(delta, rho) {
  new_part("diggle_gratton", range = rho, delta = delta, rho = rho)
}

define_interaction(
  "diggle_gratton",
  is_pairwise = TRUE, is_stepped = FALSE, is_smooth = TRUE, is_steep = TRUE, is_multitype = FALSE,
  has_finite_range = TRUE, powers = numeric(), hard_core = function(part) part$delta, breaks = numeric(),
  lacks = character(), attracts = FALSE, rule = "kappa >= 0",
  crowding = function(part, values, dimension) c(unsound = values < 0, exclude = part$delta > 0),
  objects = list(DiggleGratton = function(object, X) list(diggle_gratton_part(object$par$delta, object$par$rho))),
  start = function(object, X) started_distance(object, X, "delta"),
  cifs = list(diggra = function(setting, kappa, delta, rho) {
    if (check_number(delta) >= check_number(rho)) {
      abort_argument("delta", "must be less than `rho`")
    }
    list(cif_part(diggle_gratton_part(delta, rho), check_number(kappa)))
  })
)
