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
  fitted <- list(
    interaction = interaction, coefs = if (is_gibbs_record(record)) record$estimate$coefficients else numeric(0),
    Vnames = as.character(record$interaction$labels), IsOffset = as.logical(record$interaction$is_offset),
    hasInf = !isFALSE(interaction$hasInf), vnameprefix = ""
  )
  # spatstat gives a hard core a term of its own.
  for (k in which(vapply(components_of(interaction), function(each) each$creator == "Hardcore", NA))) {
    fitted$Vnames <- c(fitted$Vnames, if (is.hybrid(object)) paste0(names(interaction$par)[k], ".") else "Interaction")
    fitted$IsOffset <- c(fitted$IsOffset, TRUE)
  }
  spatstat.geom::`unitname<-`(structure(fitted, class = c("fii", "list")), unitname(object))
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
