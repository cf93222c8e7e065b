# Whether a Gibbs model is a point process at all. If attraction is unchecked, its density has no integral.

# What a part does, with these coefficients, to a crowd of points in one place. It may "attract" pairs, "attract
# triples", "limit" attraction, "exclude" crowds altogether, be "unsound" whatever else is there, or do nothing.
crowding_effects <- function(part, values, dimension) {
  effects <- switch(part$kind,
    rings = c(attract = any(values > 0), exclude = values[1] == -Inf),
    "hard core" = c(exclude = isTRUE(all(diag(as.matrix(part$radii)) > 0))),
    typed = c(attract = any(values > 0), exclude = is_hard_within_types(part$radii, values)),
    overlap = c(attract = values > 0, exclude = values == -Inf),
    ramp = c(unsound = values < 0, exclude = part$delta > 0),
    power = c(unsound = values < 0, limit = values > 0 && part$power > dimension),
    "two powers" = c(unsound = values[1] < 0, attract = values[2] > 0, limit = values[1] > 0),
    table = table_effects(part, values),
    saturation = c(attract = part$sat == Inf && values > 0),
    triplets = c("attract triples" = values > 0, limit = values < 0),
    area = c(unsound = values == Inf)
  )
  names(which(effects))
}

is_hard_within_types <- function(radii, values) {
  all(diag(replace(array(0, dim(radii)), typed_cells(radii), values)) == -Inf)
}

# The condition that the model breaks, as a phrase, or `NULL` if it exists.
broken_condition <- function(parts, coefficients, region) {
  effects <- Map(crowding_effects, parts, by_part(parts, coefficients), length(axes_of(region)))
  has <- function(effect) any(unlist(effects) %in% effect)
  faults <- c("unsound", if (!has("exclude")) c("attract triples", if (!has("limit")) "attract"))
  for (k in seq_along(parts)) {
    if (any(effects[[k]] %in% faults)) {
      remedy <- if (!"unsound" %in% effects[[k]]) ", or else a hard core"
      return(paste0("the ", parts[[k]]$title, " interaction needs ", parts[[k]]$rule, remedy))
    }
  }
  NULL
}

check_existence <- function(parts, coefficients, region, name) {
  for (condition in broken_condition(parts, coefficients, region)) {
    abort_argument(name, "describes no point process: ", condition)
  }
}
