#' @section Connected component:
#' `Concom(r)` has the factor \eqn{\eta^{n - C}}, where \eqn{C} is the number of connected components when those of the
#' \eqn{n} points that are within \eqn{r} are linked. The coefficient is \eqn{\log \eta}, and \eqn{\eta > 1} gives
#' clusters. Its range is infinite, so the border correction needs `rbord`. It has no cif, but a fit can be simulated,
#' though not by [rPerfect()]. spatstat 3.8 miscounts the components, so its own diagnostics of such a fit are wrong,
#' and a warning says so.
#' @name interactions
NULL

define_interaction(
  "connected_component",
  is_pairwise = FALSE, is_stepped = FALSE, is_smooth = FALSE, is_steep = FALSE, is_multitype = FALSE,
  has_finite_range = FALSE, powers = numeric(), hard_core = 0, breaks = numeric(),
  lacks = c("edge weights", "perfect simulation"), attracts = has_positive_coefficient, rule = "a finite eta",
  crowding = function(part, values, dimension) c(unsound = values == Inf),
  objects = list(Concom = function(object, X) {
    list(new_part("connected_component", range = object$par$r, r = object$par$r))
  }),
  start = NULL, cifs = list()
)
