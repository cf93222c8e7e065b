#' @section Fiksel:
#' `Fiksel(r, hc, kappa)` has \eqn{h(d) = \exp(a e^{-\kappa d})} between a hard core `hc` and \eqn{r}. The coefficient
#' is \eqn{a}, and a positive one attracts. The cif is `"fiksel"` (`r`, `hc`, `kappa`, `a`).
#' @name interactions
NULL

fiksel_part <- function(r, kappa, name) {
  if (!is.finite(exp(-kappa * r))) {
    abort_argument(name, "makes `exp(-kappa * r)` overflow")
  }
  new_part("fiksel", range = r, r = r, kappa = kappa)
}

fiksel_cif <- function(setting, r, hc, kappa, a) {
  if (check_radius(hc) >= check_number(r)) {
    abort_argument("hc", "must be less than `r`")
  }
  part <- fiksel_part(r, check_number(kappa, least = -Inf), "kappa")
  c(hard_core_cif(setting, hc), list(cif_part(part, check_number(a, least = -Inf))))
}

define_interaction(
  "fiksel",
  is_pairwise = TRUE, is_stepped = FALSE, is_smooth = FALSE, is_steep = FALSE, is_multitype = FALSE,
  has_finite_range = TRUE, powers = numeric(), hard_core = 0, breaks = numeric(), lacks = character(),
  attracts = has_positive_coefficient, rule = "a <= 0",
  crowding = function(part, values, dimension) c(attract = values > 0),
  objects = list(Fiksel = function(object, X) {
    list(hard_core_part(object$par$hc), fiksel_part(object$par$r, object$par$kappa, "interaction"))
  }),
  start = function(object, X) started_distance(object, X, "hc"), cifs = list(fiksel = fiksel_cif)
)
