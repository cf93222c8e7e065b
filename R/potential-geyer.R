#' @section Geyer and Baddeley-Geyer:
#' `Geyer(r, sat)` gives each point the factor \eqn{\gamma^{\min(sat, t)}}, where \eqn{t} counts its neighbours within
#' \eqn{r}. The coefficient is \eqn{\log \gamma}, and the range \eqn{2r}. It exists for any \eqn{\gamma} if `sat` is
#' finite. `BadGey(r, sat)` is the product of these for vectors `r` and `sat`. The cifs are `"geyer"` and `"badgey"`
#' (`gamma`, `r`, `sat`).
#' @name interactions
NULL

geyer_part <- function(r, sat) {
  new_part("geyer", range = 2 * r, r = r, sat = as.double(sat))
}

geyer_cif <- function(setting, gamma, r, sat) {
  list(cif_part(geyer_part(check_radius(r), check_number(sat, infinite = TRUE)), log(check_number(gamma))))
}

baddeley_geyer_cif <- function(setting, gamma, r, sat) {
  if (length(r) == 0 || length(gamma) != length(r) || !length(sat) %in% c(1, length(r))) {
    abort_argument("par", "must have a `gamma` for each radius in `r`, and a `sat` for each or one for all")
  }
  unlist(Map(geyer_cif, list(setting), replace(gamma, is.na(gamma), 1), r, sat), recursive = FALSE)
}

define_interaction(
  "geyer",
  is_pairwise = FALSE, is_stepped = FALSE, is_smooth = FALSE, is_steep = FALSE, is_multitype = FALSE,
  has_finite_range = TRUE, powers = numeric(), hard_core = 0, breaks = numeric(), lacks = character(),
  attracts = has_positive_coefficient, rule = "gamma <= 1 or a finite sat",
  crowding = function(part, values, dimension) c(attract = part$sat == Inf && values > 0),
  objects = list(
    Geyer = function(object, X) list(geyer_part(object$par$r, object$par$sat)),
    BadGey = function(object, X) Map(geyer_part, unname(object$par$r), object$par$sat)
  ),
  start = NULL, cifs = list(geyer = geyer_cif, badgey = baddeley_geyer_cif)
)
