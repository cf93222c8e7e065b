#' @section Saturated piecewise:
#' `SatPiece(r, sat)` gives each point the factors \eqn{\gamma_k^{\min(sat_k, t_k)}}, where \eqn{t_k} counts its
#' neighbours with \eqn{r_{k-1} \le d < r_k}. The coefficients are the \eqn{\log \gamma_k}. It has no cif, but a fit can
#' be simulated. [rPerfect()] needs \eqn{\gamma_k \le 1} beyond the first piece.
#' @name interactions
NULL

saturated_piece_part <- function(inner, r, sat) {
  new_part("saturated_piece", range = 2 * r, inner = inner, r = r, sat = as.double(sat))
}

define_interaction(
  "saturated_piece",
  is_pairwise = FALSE, is_stepped = FALSE, is_smooth = FALSE, is_steep = FALSE, is_multitype = FALSE,
  has_finite_range = TRUE, powers = numeric(), hard_core = 0, breaks = numeric(), lacks = character(),
  attracts = has_positive_coefficient, rule = "gamma <= 1 or a finite sat at every distance",
  crowding = function(part, values, dimension) c(attract = part$sat == Inf && values > 0),
  objects = list(SatPiece = function(object, X) {
    radii <- unname(object$par$r)
    Map(saturated_piece_part, c(0, utils::head(radii, -1)), radii, object$par$sat)
  }),
  start = NULL, cifs = list()
)
