# The connected component interaction: points within `r` are linked, and the density has the factor eta to the power
# of the number of points less the number of components.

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
