#' Interactions of Gibbs models
#'
#' The interactions that [ppm()], [ppmBayes()] and [profilepl()] fit, and that [rmh()] and [rPerfect()] simulate.
#'
#' The density of a Gibbs process is proportional to \eqn{\prod_i \beta(x_i)}, where \eqn{\beta} is the trend, times the
#' factors of its interaction. A *pairwise* interaction has a factor \eqn{h(d)} for each pair of points at distance
#' \eqn{d}, which is 1 beyond its range. A factor below 1 repels, and one above 1 attracts.
#'
#' A fit takes an object such as `Strauss(r)`, whose arguments are known, and estimates the *coefficients* named below.
#' An `hc`, `delta`, `hradii` or `sigma0` that is left out comes from the closest pair of the data. A simulation takes a
#' fit, or a *cif*, the string by which [rmh()] names a conditional intensity function, with its parameters.
#' [spatstat.model::Hybrid()], or several cifs, multiply their factors. A hybrid with a hard core exists however
#' strongly its other components attract. One with triplets and \eqn{\gamma < 1} exists even if pairs attract.
#'
#' Unless its section says otherwise, an interaction has these methods and samplers:
#'
#' | Interactions | Fitted by | Simulated by |
#' |---|---|---|
#' | All | `"mpl"`, `"logi"`, `"tf"`, `"mle"`, [ppmBayes()] | [rmh()], and [rPerfect()] if attraction is bounded |
#' | Pairwise | Also `"ot"`, and in a box | Also in a box |
#'
#' Duplicated points count as a pair at distance zero, with a warning, and are an error if \eqn{h(0) = 0}. The edge
#' corrections `"translate"` and `"isotropic"` do nothing for triplets, areas and connected components. `Ord`,
#' `OrdThresh` and `Saturated` are handed over to spatstat.
#' @name interactions
NULL

# Each interaction has one record, which a file `potential-NAME.R` defines. Its statistics are in the engine's
# `interaction/NAME.rs`. A model is a list of *parts*: plain lists with the `name` of a record and its parameters.

interaction_records <- new.env()

# How spatstat's objects, by their `creator`, and the cifs of `rmhmodel()` become parts. Records add to both.
object_builders <- list2env(list(Poisson = list(parts = function(object, X) list())))
cif_builders <- list2env(list(poisson = function(setting) list()))

# A record states every property, as a value of this type or as a function of a part that gives one.
interaction_properties <- c(
  is_pairwise = "logical", # Whether it is a sum over pairs.
  is_stepped = "logical", # Whether its potential is constant between its `breaks`, so that its statistics count pairs.
  is_smooth = "logical", # Whether its potential is without jumps.
  is_steep = "logical", # Whether its potential may fall without bound, which makes the closest pairs rare.
  is_multitype = "logical", # Whether it depends on the types of the points.
  has_finite_range = "logical", # If not, a part's `range` is only a cut-off, or the length of a link.
  powers = "numeric", # For each statistic that is a power of `scale / d`, that power.
  hard_core = "numeric", # The longest distance at which some pair is forbidden, whatever the coefficients.
  breaks = "numeric", # Other distances within its range at which the potential jumps or changes its scale.
  lacks = "character", # Any of the `interaction_features`.
  # The functions for the next two also take the part's coefficients, and that for `crowding` the dimension.
  attracts = "logical", # Whether it favours clusters.
  crowding = "logical", # Any of the effects that `broken_condition()` weighs, by name.
  rule = "character" # When it is a point process by itself, as a phrase.
)

interaction_features <- c("edge weights", "small torus", "perfect simulation", "joint density")

# `...` has the properties. Each of the `objects` is a function of one of spatstat's objects and the pattern, and
# gives a list of parts. `start` takes the same, and first fills in what the object left to the data, or is `NULL`.
# Each of the `cifs` takes a `setting` and the parameters, checks these, and gives a list of `cif_part()`s.
define_interaction <- function(name, ..., objects, start, cifs) {
  record <- list(...)
  is_sound <- function(property) is.function(record[[property]]) || has_property_type(record[[property]], property)
  expected <- names(interaction_properties)
  faults <- c(setdiff(names(record), expected), Filter(Negate(is_sound), expected))
  if (length(faults) > 0) {
    stop("The interaction ", name, " has missing, unknown or mistyped properties: ", toString(faults))
  }
  list2env(lapply(objects, function(parts) list(parts = parts, start = start)), object_builders)
  list2env(cifs, cif_builders)
  assign(name, record, interaction_records)
}

has_property_type <- function(value, property) {
  mode(value) == interaction_properties[[property]] && (property != "lacks" || all(value %in% interaction_features))
}

# `range` is how far the engine looks for neighbours, and `terms` the number of statistics. Beside its parameters, a
# part may have `labels` for these, say which have a coefficient of one (`is_offset`), and have a `title` for messages.
new_part <- function(name, ..., range, terms = 1) {
  list(name = name, range = range, terms = terms, ...)
}

# `...` has the further arguments of a property that takes some.
part_property <- function(part, property, ...) {
  value <- interaction_records[[part$name]][[property]]
  if (is.function(value)) {
    value <- value(part, ...)
  }
  stopifnot(has_property_type(value, property))
  value
}

# One value for each part.
part_properties <- function(parts, property) {
  vapply(parts, part_property, vector(interaction_properties[[property]], 1), property)
}

parts_lacking <- function(parts, feature) {
  feature <- match.arg(feature, interaction_features)
  Filter(function(part) feature %in% part_property(part, "lacks"), parts)
}
