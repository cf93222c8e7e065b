# What the fitters and samplers ask about a list of parts.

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

# Zero, and the distances between which the potential of a pair changes smoothly.
potential_breaks <- function(parts) {
  of_part <- function(part) c(part_property(part, "breaks"), part_property(part, "hard_core"), part$range)
  sort(unique(c(0, pmin(unlist(lapply(parts, of_part)), range_of_parts(parts)))))
}

# The distance beyond which the potential `(sigma / d)^power` sums to a thousandth, at this `density` of points.
power_cutoff <- function(sigma, power, density, region) {
  dimension <- length(axes_of(region))
  whole <- longest_distance(region)
  if (power <= dimension) {
    return(whole)
  }
  beyond_sigma <- dimension * unit_ball_volume(dimension) * density * sigma^dimension / (power - dimension)
  min(whole, sigma * max(3, (1000 * beyond_sigma)^(1 / (power - dimension))))
}

check_parts_suit <- function(parts, region, periodic, name) {
  if (length(axes_of(region)) != 2 && !all(part_properties(parts, "is_pairwise"))) {
    abort_argument(name, "has an interaction that is not pairwise, and only pairwise ones work in a box")
  }
  if (periodic && !is_box(region) && !is.rectangle(region)) {
    abort_argument(name, "is to be periodic, which needs a rectangular window")
  }
  if (periodic && 2 * range_of_parts(parts_lacking(parts, "small torus")) > min(region_sides(region))) {
    abort_argument(name, "has discs so large that two would meet on both sides of the periodic window")
  }
}

# Refuses a model that lacks a `feature` which some `use` of it needs.
check_parts_have <- function(parts, feature, name, use) {
  lacking <- parts_lacking(parts, feature)
  if (length(lacking) > 0) {
    abort_argument(name, "has the ", lacking[[1]]$title, " interaction, for which there is no ", feature, use)
  }
}

# The logarithm of the factor that a lone pair gives the conditional intensity of its first point. `types` are codes.
pair_potential <- function(parts, coefficients, distances, types = c(1, 1)) {
  request <- list(parts = parts, coefficients = as.double(coefficients), distances = distances + 0, kinds = types)
  run_job(start_pair_potential, request)
}

# The largest distance at which the potential of a pair is further than `epsilon` from zero. Only powers of the
# distance fade before their range, and they go on beyond it unless they are `cut_off`.
fading_range <- function(parts, coefficients, epsilon, cut_off = TRUE) {
  of_part <- function(part, values) {
    powers <- part_property(part, "powers")
    end <- if (cut_off || part_property(part, "has_finite_range")) part$range else Inf
    if (length(powers) == 0) end else min(end, max(0, part$scale * (abs(values) / epsilon)^(1 / powers), na.rm = TRUE))
  }
  max(0, unlist(Map(of_part, parts, by_part(parts, coefficients))))
}
