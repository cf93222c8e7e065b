# Whether a Gibbs model is a point process at all. If attraction is unchecked, its density has no integral.

# The condition that the model breaks, as a phrase, or `NULL` if it exists.
#
# A part's `crowding` says what it does to a crowd of points in one place. It may "attract" pairs, "attract triples",
# "limit" the attraction of pairs, "exclude" crowds altogether, or be "unsound" whatever else is there.
broken_condition <- function(parts, coefficients, region) {
  effects_of <- function(part, values) names(which(part_property(part, "crowding", values, length(axes_of(region)))))
  effects <- Map(effects_of, parts, by_part(parts, coefficients))
  has <- function(effect) effect %in% unlist(effects)
  faults <- c("unsound", if (!has("exclude")) c("attract triples", if (!has("limit")) "attract"))
  k <- Position(function(effects) any(effects %in% faults), effects)
  if (!is.na(k)) {
    remedy <- if (!"unsound" %in% effects[[k]]) ", or else a hard core"
    paste0("the ", parts[[k]]$title, " interaction needs ", part_property(parts[[k]], "rule"), remedy)
  }
}

check_existence <- function(parts, coefficients, region, name) {
  condition <- broken_condition(parts, coefficients, region)
  if (!is.null(condition)) {
    abort_argument(name, "describes no point process: ", condition)
  }
}

# Whether a part `attracts`, if its statistics rise with the number of neighbours.
has_positive_coefficient <- function(part, values) {
  any(values > 0)
}
