# What spatstat's generics ask about the interaction of a fit.

#' @export
as.interact.stipple_ppm <- function(object) {
  record_of(object)$interaction$object %||% spatstat.model::Poisson()
}

#' @export
is.hybrid.stipple_ppm <- function(x) {
  identical(as.interact(x)$creator, "Hybrid")
}

# An object of spatstat's class "fii", which its functions print and plot.
#' @export
fitin.stipple_ppm <- function(object) {
  record <- record_of(object)
  interaction <- as.interact(object)
  labels <- as.character(record$interaction$labels)
  hard_cores <- setdiff(offset_labels(interaction), labels)
  fitted <- list(
    interaction = interaction, coefs = if (is_gibbs_record(record)) record$estimate$coefficients else numeric(0),
    Vnames = c(labels, hard_cores), IsOffset = c(record$interaction$is_offset, rep(TRUE, length(hard_cores))),
    hasInf = !isFALSE(interaction$hasInf), vnameprefix = ""
  )
  spatstat.geom::`unitname<-`(structure(fitted, class = c("fii", "list")), unitname(object))
}

# The terms of the pair potentials that have no coefficient. spatstat counts a hard core among them, and we do not.
offset_labels <- function(interaction) {
  of_component <- function(component, name) {
    if (!component$creator %in% c("Poisson", "Pairwise") && names(formals(component$pot))[1] == "d") {
      values <- call_potential(component, 1, component$par$types, 1, 1)
      labels <- component_labels(dimnames(values)[3][[1]], length(values), name)
      make.names(labels[attr(values, "IsOffset") %||% FALSE])
    }
  }
  components <- components_of(interaction)
  as.character(unlist(Map(of_component, components, names(components) %||% "")))
}

#' @export
reach.stipple_ppm <- function(x, ..., epsilon = 0) {
  record <- record_of(x)
  model <- list(parts = as.list(record$interaction$parts), coefficients = interaction_coefficients(record))
  active <- without_idle_parts(model)
  fading_range(active$parts, active$coefficients, check_number(epsilon), cut_off = FALSE)
}

#' @export
valid.stipple_ppm <- function(object, ...) {
  all(is.finite(stats::coef(object))) && is.null(fitted_condition(record_of(object)))
}

#' @export
emend.stipple_ppm <- function(object, ..., fatal = FALSE, trace = FALSE) {
  if (anyNA(stats::coef(object)) || check_flag(trace)) {
    return(hand_over(emend, "this way of emending a fit"))
  }
  record <- record_of(object)
  if (is.null(fitted_condition(record))) object else new_ppm(emended(record), structure(record$call, updated = TRUE))
}

# The interaction's parameters as its creator reads them from the coefficients: a list with `param`, and with
# `printable` values that have `inames`.
interpreted <- function(record) {
  interaction <- record$interaction$object
  if (is.function(interaction$interpret)) {
    interaction$interpret(record$estimate$coefficients[interaction_columns(record$interaction)], interaction)
  }
}
