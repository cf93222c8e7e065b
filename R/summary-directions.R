#' Directional K functions
#'
#' K functions that count only the neighbours in part of the ball about each point, and so reveal the directions in
#' which a pattern is clustered or regular. `Ksector()` counts those in a sector of the plane. `Kcylinder()` counts
#' those in a cylinder, and is large along columns of points. `Kcone()` counts those in a double cone, and rises first
#' in the direction in which a regular pattern was compressed.
#'
#' For the region \eqn{S(r)} about the origin, and the edge weights \eqn{e_{ij}} of [Kest()],
#' \deqn{\hat K(r) = \frac{|W|}{n (n - 1)} \sum_i \sum_{j \ne i} 1(x_j - x_i \in S(r)) \, e_{ij}.}
#' Its Poisson value is the size of the region, which includes its boundary:
#'
#' | Region | In the plane | In space |
#' |---|---|---|
#' | Sector of opening \eqn{\theta} | \eqn{\theta r^2 / 2} | |
#' | Cylinder of radius \eqn{a} and half-length \eqn{r} | \eqn{4 a r} | \eqn{2 \pi a^2 r} |
#' | Double cone of half-angle \eqn{\alpha} | \eqn{2 \alpha r^2} | \eqn{\frac{4}{3} \pi r^3 (1 - \cos \alpha)} |
#'
#' A pair of duplicated points has no direction, so in a sector or a cone it counts for the fraction of the ball that
#' the region covers.
#'
#' The cylinder and the cone have the translation correction. They are `NA` once the region holds a shift at which the
#' window may no longer overlap itself.
#'
#' @inheritParams Kest
#' @param X A point pattern, of class `"ppp"`. `Kcylinder()` and `Kcone()` also take a `"pp3"`.
#' @param begin,end Numbers: the sector's edges, anticlockwise from the \eqn{x} axis. A sector that ends at a full turn
#'   has the angle 0 only if it also begins there.
#' @param units A string: the unit of the angles. The default is `"degrees"` for `Ksector()`, as in spatstat, and
#'   `"radians"` for the others.
#' @param verbose Logical: whether to warn of a sector so narrow that radians were probably meant.
#' @param direction The axis: a numeric vector with one value per dimension, of any length. In the plane it may be an
#'   angle from the \eqn{x} axis.
#' @param radius A number: the cylinder's radius.
#' @param angle A number: the angle between the cone's axis and its surface, up to a right angle.
#' @param correction A character vector of edge corrections. The cylinder and the cone take `"translate"` and `"none"`,
#'   and the sector all those of [Kest()] but `"periodic"`.
#' @param ... Any argument here hands a call of `Ksector()` over to spatstat: see [stipple-package].
#' @inherit Kest return
#' @references
#' \enc{Møller}{Moller}, J., Safavimanesh, F. and Rasmussen, J. G. (2016). The cylindrical K-function and Poisson line
#' cluster point processes. *Biometrika* 103, 937-954.
#'
#' Redenbach, C., \enc{Särkkä}{Sarkka}, A., Freitag, J. and Schladitz, K. (2009). Anisotropy analysis of pressed point
#' processes. *Advances in Statistical Analysis* 93, 237-261.
#' @seealso [Kmeasure()] for a map of all directions
#' @examples
#' plot(Ksector(redwood, 0, 90))
#'
#' # Twenty vertical columns of points
#' feet <- runifpoint(20, square(0.98))
#' above <- function(values) rep(values, 15) + runif(300, 0, 0.02)
#' X <- pp3(above(feet$x), above(feet$y), runif(300), box3())
#' plot(envelope(X, Kcylinder, direction = c(0, 0, 1), radius = 0.03))
#' plot(Kcone(X, c(0, 0, 1), pi / 8))
#' @export
Ksector <- function(X, begin = 0, end = 360, ..., units = c("degrees", "radians"), r = NULL, breaks = NULL,
                    rmax = NULL, correction = c("border", "isotropic", "Ripley", "translate"), domain = NULL,
                    ratio = FALSE, verbose = TRUE) {
  X <- pattern_from(X)
  reason <- unknown_setting(list(...)) %||% missing_pattern(X)
  if (!is.null(reason)) {
    return(hand_over(spatstat.explore::Ksector, reason))
  }
  half_turn <- half_turns[[check_choice(units, c("degrees", "radians"))]]
  end <- if (missing(end)) 2 * half_turn else end
  sector <- settle_sector(begin, end, half_turn, check_flag(verbose))
  layout <- setdiff(homogeneous_layouts$general, "periodic")
  plan <- plan_k_between(check_pattern(X), NULL, r, rmax, breaks, if (!missing(correction)) correction, layout)
  plan$domain <- check_domain(domain, Window(X))
  fname <- c("K", paste0("list(sector,", signif(begin, 3), ",", signif(end, 3), ")"))
  area <- pi * (end - begin) / half_turn / 2 * plan$distances$r^2
  k_table(X, plan, fname, check_flag(ratio), theory = area, kind = "directional", region = sector)
}

#' @rdname Ksector
#' @export
Kcylinder <- function(X, direction, radius, r = NULL, ..., rmax = NULL, units = c("radians", "degrees"),
                      correction = "translate", ratio = FALSE) {
  X <- pattern_from(X)
  plan <- plan_axial_k(X, direction, r, rmax, units, correction, list(...))
  radius <- check_length(if (!missing(radius)) radius, "radius")
  across <- sqrt(pmax(1 - plan$axis^2, 0))
  limits <- axial_limits(X, plan, function(sides) min(pmax(sides - radius * across, 0) / abs(plan$axis), na.rm = TRUE))
  volume <- 2 * plan$distances$r * ball_volume(radius, dimension_of(X) - 1)
  cylinder <- list(kind = "cylinder", axis = plan$axis, radius = radius, share = 1)
  k_table(X, plan, c("K", "cylinder"), check_flag(ratio), limits, volume, kind = "directional", region = cylinder)
}

#' @rdname Ksector
#' @export
Kcone <- function(X, direction, angle, r = NULL, ..., rmax = NULL, units = c("radians", "degrees"),
                  correction = "translate", ratio = FALSE) {
  X <- pattern_from(X)
  plan <- plan_axial_k(X, direction, r, rmax, units, correction, list(...))
  angle <- pi * check_positive(if (!missing(angle)) angle, "angle") / plan$half_turn
  if (angle > pi / 2 * (1 + 1e-12)) {
    abort_argument("angle", "is measured from the axis, and must be at most a right angle. For degrees, set `units`")
  }
  angles_to_sides <- pmax(acos(pmin(abs(plan$axis), 1)) - angle, 0)
  limits <- axial_limits(X, plan, function(sides) min(sides / cos(angles_to_sides)))
  share <- if (dimension_of(X) == 2) 2 * angle / pi else 2 * sin(angle / 2)^2
  volume <- share * ball_volume(plan$distances$r, dimension_of(X))
  cone <- list(kind = "cone", axis = plan$axis, sine = sin(angle), share = share)
  k_table(X, plan, c("K", "cone"), check_flag(ratio), limits, volume, kind = "directional", region = cone)
}

half_turns <- c(degrees = 180, radians = pi)

unit_vector <- function(angle, half_turn) {
  c(cospi(angle / half_turn), sinpi(angle / half_turn))
}

settle_sector <- function(begin, end, half_turn, verbose) {
  opening <- check_number(end) - check_number(begin, least = -half_turn)
  if (opening <= 0 || max(end, opening) > 2 * half_turn * (1 + 1e-12)) {
    abort_argument("end", "must be above `begin`, and at most a full turn from both `begin` and 0, but is ", end)
  }
  if (verbose && half_turn == 180 && opening <= 2 * pi) {
    warn_argument(
      "end", "is only ", opening, " degrees from `begin`. For radians, set `units`", class = "stipple_caution"
    )
  }
  list(
    kind = "sector", begin = unit_vector(begin, half_turn), end = unit_vector(end, half_turn),
    is_reflex = opening > half_turn, has_zero = begin <= 0, share = opening / (2 * half_turn)
  )
}

plan_axial_k <- function(X, direction, r, rmax, units, correction, dots) {
  refuse_dots(dots, "is not an argument of this function", allowed = c("zerocor", "nrval"))
  dimension <- dimension_of(check_any_pattern(X))
  if (!dimension %in% 2:3) {
    abort_argument("X", "must have two or three dimensions, not ", dimension)
  }
  half_turn <- half_turns[[check_choice(units, c("radians", "degrees"))]]
  layout <- c("none", "translate")
  corrections <- intersect(layout, sub("best|good", "translate", parse_corrections(correction, layout)))
  list(
    axis = settle_axis(if (!missing(direction)) direction, dimension, half_turn), half_turn = half_turn,
    distances = settle_distances(X, counted_distances(X, r, rmax, dots), rmax),
    corrections = corrections, preferred = utils::tail(corrections, 1)
  )
}

settle_axis <- function(direction, dimension, half_turn) {
  if (dimension == 2 && is.numeric(direction) && isTRUE(is.finite(direction))) {
    return(unit_vector(direction, half_turn))
  }
  largest <- if (is.numeric(direction)) max(abs(direction), 0) else NA
  if (length(direction) != dimension || !is.finite(log(largest))) {
    refuse_value(direction, "direction", paste(dimension, "finite numbers that are not all zero"))
  }
  scaled <- as.double(direction) / largest
  scaled / sqrt(sum(scaled^2))
}

# The distance from which each correction is `NA`. `in_box(sides)` is that at which the region first spans a side of a
# box. In other windows the engine finds it.
axial_limits <- function(X, plan, in_box) {
  region <- region_of(X)
  sides <- if (is_box(region)) region_sides(region) else if (is.rectangle(region)) spatstat.geom::sidelengths(region)
  ifelse(plan$corrections == "none", Inf, if (is.null(sides)) NaN else in_box(sides))
}

# Refuses the first of `dots` whose name is not `allowed`.
refuse_dots <- function(dots, cause, allowed = character()) {
  others <- setdiff(names(dots) %||% character(length(dots)), allowed)
  if (length(others) > 0) {
    abort_argument(if (nzchar(others[1])) others[1] else "...", cause)
  }
}

register_summary(c("Ksector", "Kcylinder", "Kcone"))
