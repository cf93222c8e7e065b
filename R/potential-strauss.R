#' @section Strauss and piecewise:
#' `Strauss(r)` has \eqn{h(d) = \gamma} for \eqn{d \le r}, and its coefficient is \eqn{\log \gamma}.
#' `StraussHard(r, hc)` adds a hard core. `PairPiece(r)` has \eqn{h(d) = \gamma_k} for \eqn{r_{k-1} \le d < r_k}, where
#' \eqn{r_0 = 0}. Without a hard core they exist if every \eqn{\gamma \le 1}. The cifs are `"strauss"` (`gamma`, `r`),
#' `"straush"` (`gamma`, `r`, `hc`) and `"lookup"`, with the factors `h` and their distances `r`, or a step function `h`
#' alone.
#' @name interactions
NULL

# A pair at exactly a radius is within it, unless the part `is_open`.
strauss_part <- function(radii, is_open = FALSE) {
  new_part("strauss", range = max(radii), terms = length(radii), radii = as.double(radii), is_open = is_open)
}

strauss_cif <- function(setting, gamma, r) {
  list(cif_part(strauss_part(check_radius(r)), log(check_number(gamma))))
}

# `h[k]` holds up to the distance `r[k]`. Or `h` is a step function that ends at one.
lookup_cif <- function(setting, h, r = NULL) {
  if (is.null(r) && stats::is.stepfun(h)) {
    r <- stats::knots(h)
    if (!isTRUE(all.equal(h(2 * max(r)), 1))) {
      abort_argument("h", "must be 1 beyond its last jump")
    }
    h <- h((c(0, r[-length(r)]) + r) / 2)
  }
  check_lookup_table(h, r)
  list(cif_part(strauss_part(r, is_open = TRUE), log(h)))
}

check_lookup_table <- function(h, r) {
  if (!is.numeric(r) || length(r) == 0 || !all(is.finite(r) & diff(c(0, r)) > 0)) {
    refuse_value(r, "r", "positive, increasing distances, unless `h` is a step function")
  }
  if (!is.numeric(h) || length(h) != length(r) || !all(is.finite(h) & h >= 0)) {
    refuse_value(h, "h", "a finite, non-negative number for each distance in `r`")
  }
}

define_interaction(
  "strauss",
  is_pairwise = TRUE, is_stepped = TRUE, is_smooth = FALSE, is_steep = FALSE, is_multitype = FALSE,
  has_finite_range = TRUE, powers = numeric(), hard_core = 0, breaks = function(part) part$radii, lacks = character(),
  attracts = has_positive_coefficient,
  crowding = function(part, values, dimension) c(attract = any(values > 0), exclude = values[1] == -Inf),
  rule = function(part) if (part$is_open) "gamma <= 1, or h <= 1, at every distance" else "gamma <= 1",
  objects = list(
    Strauss = function(object, X) list(strauss_part(object$par$r)),
    StraussHard = function(object, X) list(hard_core_part(object$par$hc), strauss_part(object$par$r)),
    PairPiece = function(object, X) list(strauss_part(object$par$r, is_open = TRUE))
  ),
  start = function(object, X) started_distance(object, X, "hc"),
  cifs = list(
    strauss = strauss_cif, lookup = lookup_cif,
    straush = function(setting, gamma, r, hc) c(hard_core_cif(setting, hc), strauss_cif(setting, gamma, r))
  )
)
