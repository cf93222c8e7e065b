# Interactions as the engine knows them: lists of parts, each of one `kind` and with its `range`.
#
# `terms` counts the statistics of a part. Only a part that `is_pairwise` takes edge weights, and only one that
# `is_smooth` has a potential without jumps. `rule` says when it is a model by itself.

new_part <- function(kind, ..., range, terms = 1, is_pairwise = TRUE, is_smooth = FALSE, rule = NULL) {
  list(kind = kind, range = range, terms = terms, ..., is_pairwise = is_pairwise, is_smooth = is_smooth, rule = rule)
}

# A pair at exactly a radius is within it, unless the part `is_open`.
rings_part <- function(radii, is_open = FALSE, rule = "gamma <= 1") {
  new_part(
    "rings", range = max(radii), terms = length(radii), radii = as.double(radii), is_open = if (is_open) TRUE,
    rule = rule
  )
}

# `radii` is one number, or a matrix with NA for none.
hard_core_part <- function(radii, is_open = FALSE) {
  new_part("hard core", range = max(0, radii, na.rm = TRUE), terms = 0, radii = radii + 0, is_open = if (is_open) TRUE)
}

typed_part <- function(radii, is_open = FALSE) {
  new_part(
    "typed", range = max(0, radii, na.rm = TRUE), terms = sum(typed_cells(radii)), radii = radii + 0,
    is_open = if (is_open) TRUE,
    rule = "gamma[i, j] <= 1 for all types"
  )
}

# The entries of a matrix over pairs of types that have a coefficient.
typed_cells <- function(radii) {
  upper.tri(radii, diag = TRUE) & !is.na(radii)
}

overlap_part <- function(r, region) {
  new_part(
    "overlap", range = 2 * r, r = r, in_space = length(axes_of(region)) == 3, is_smooth = TRUE, rule = "gamma <= 1"
  )
}

ramp_part <- function(delta, rho) {
  new_part("ramp", range = rho, delta = delta, rho = rho, is_smooth = TRUE, rule = "kappa >= 0")
}

power_part <- function(scale, kappa, core, range) {
  rule <- "a coefficient of at least 0, so that sigma is real"
  new_part("power", range = range, scale = scale, power = 2 / kappa, core = core, is_smooth = TRUE, rule = rule)
}

two_powers_part <- function(scale, core, range) {
  rule <- "a positive coefficient for the repulsive term"
  new_part("two powers", range = range, terms = 2, scale = scale, core = core, is_smooth = TRUE, rule = rule)
}

saturation_part <- function(r, sat) {
  new_part(
    "saturation", range = 2 * r, r = r, sat = as.double(sat), is_pairwise = FALSE, rule = "gamma <= 1 or a finite sat"
  )
}

triplets_part <- function(r) {
  new_part("triplets", range = r, r = r, is_pairwise = FALSE, rule = "gamma <= 1")
}

area_part <- function(r) {
  new_part("area", range = 2 * r, r = r, is_pairwise = FALSE)
}

part_field <- function(parts, field, type = NA) {
  vapply(parts, `[[`, type, field)
}

range_of_parts <- function(parts) {
  max(0, part_field(parts, "range", 0))
}

# The coefficients of each part.
by_part <- function(parts, coefficients) {
  owners <- factor(rep(seq_along(parts), part_field(parts, "terms", 0)), seq_along(parts))
  unname(split(unname(coefficients), owners))
}

# The distance beyond which the potential `(sigma / d)^power` of so `dense` a pattern sums to a thousandth.
power_cutoff <- function(sigma, power, dense, region) {
  dimension <- length(axes_of(region))
  whole <- longest_distance(region)
  if (power <= dimension) {
    return(whole)
  }
  beyond_sigma <- dimension * unit_ball_volume(dimension) * dense * sigma^dimension / (power - dimension)
  min(whole, sigma * max(3, (1000 * beyond_sigma)^(1 / (power - dimension))))
}

check_parts_suit <- function(parts, region, periodic, name) {
  if (length(axes_of(region)) != 2 && !all(part_field(parts, "is_pairwise"))) {
    abort_argument(name, "has an interaction that is not pairwise, and only pairwise ones work in a box")
  }
  if (periodic && !is_box(region) && !is.rectangle(region)) {
    abort_argument(name, "is to be periodic, which needs a rectangular window")
  }
  discs <- Filter(function(part) part$kind == "area", parts)
  if (periodic && 2 * range_of_parts(discs) > min(region_sides(region))) {
    abort_argument(name, "has discs so large that two would meet on both sides of the periodic window")
  }
}

# The logarithm of the factor that a lone pair of these `kinds` gives the density.
pair_potential <- function(parts, coefficients, distances, kinds = c(1, 1)) {
  request <- list(parts = parts, coefficients = as.double(coefficients), distances = distances + 0, kinds = kinds)
  run_job(start_pair_potential, request)
}

# The largest distance at which the potential of a pair is further than `epsilon` from zero. Only powers of
# the distance fade before their range.
fading_range <- function(parts, coefficients, epsilon) {
  of_part <- function(part, values) {
    powers <- switch(part$kind, power = part$power, "two powers" = c(12, 6))
    if (is.null(powers)) part$range else min(part$range, max(part$scale * (abs(values) / epsilon)^(1 / powers)))
  }
  max(0, unlist(Map(of_part, parts, by_part(parts, coefficients))))
}
