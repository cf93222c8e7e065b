# What spatstat's generics ask about the interaction of a fit.

#' @export
as.interact.stipple_ppm <- function(object) {
  core_of(object)$gibbs$interaction %||% spatstat.model::Poisson()
}

#' @export
is.hybrid.stipple_ppm <- function(x) {
  identical(as.interact(x)$creator, "Hybrid")
}

# An object of spatstat's class "fii", which its functions print and plot.
#' @export
fitin.stipple_ppm <- function(object) {
  core <- core_of(object)
  interaction <- as.interact(object)
  fitted <- list(
    interaction = interaction, coefs = if (is_gibbs_core(core)) core$coefficients else numeric(0),
    Vnames = as.character(core$gibbs$labels), IsOffset = as.logical(core$gibbs$is_offset),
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
  core <- core_of(x)
  law <- without_idle_parts(list(parts = as.list(core$gibbs$parts), coefficients = interaction_coefficients(core)))
  if (check_number(epsilon) == 0 && any(part_field(law$parts, "kind", "") %in% c("power", "two powers"))) {
    return(Inf)
  }
  unbounded <- lapply(law$parts, function(part) if (is.null(part$scale)) part else replace(part, "range", Inf))
  fading_range(unbounded, law$coefficients, epsilon)
}

#' @export
valid.stipple_ppm <- function(object, ...) {
  all(is.finite(stats::coef(object))) && is.null(fitted_condition(core_of(object)))
}

#' @export
emend.stipple_ppm <- function(object, ..., fatal = FALSE, trace = FALSE) {
  if (anyNA(stats::coef(object)) || check_flag(trace)) {
    return(hand_over(emend, "this way of emending a fit"))
  }
  core <- core_of(object)
  if (is.null(fitted_condition(core))) object else new_ppm(emended(core), structure(core$call, updated = TRUE))
}

# The interaction's parameters as its creator reads them from the coefficients: a list with `param`, and with
# `printable` values that have `inames`.
interpreted <- function(core) {
  interaction <- core$gibbs$interaction
  if (is.function(interaction$interpret)) {
    interaction$interpret(core$coefficients[interaction_columns(core$gibbs)], interaction)
  }
}
