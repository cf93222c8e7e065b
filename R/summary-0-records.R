# The record of a summary function: what envelopes, arrays and batches need to know of it.
#
# R reads this file before those of the summary functions, each of which ends by registering its own.

registered_summaries <- new.env(parent = emptyenv())

# Each of the functions is written to return its table `with_statistic()`. That version becomes the record's `estimate`,
# and the one that users call returns the table alone. `...` holds those fields of the record that are not as usual.
register_summary <- function(names, ...) {
  package <- parent.frame()
  for (name in names) {
    fun <- package[[name]]
    registered_summaries[[name]] <- list(estimate = fun, ...)
    body(fun) <- call("{", call("without_statistic", body(fun)))
    assign(name, fun, package)
  }
}

# For a summary function that is built on another, and passes on its statistic.
estimator <- function(name) {
  registered_summaries[[name]]$estimate
}

# The record of any function. spatstat's namesakes are pooled as ours are, and others are known by their arguments.
#
#   fun              The function. It is spatstat's if that is the engine.
#   estimate         The same, but its table carries the engine's statistic if there is one.
#   is_known         Whether it is ours or spatstat's namesake, so that the attributes of its tables can be relied on.
#   is_own           Whether it is ours.
#   type_roles       Those of `i` and `j` that it takes.
#   counts_distances Whether it takes its distances as `rmax` and `nrval`, as the functions of three dimensions do.
#   best_arguments   The arguments that ask for its one best estimate.
#   has_ratio        Whether it takes `ratio = TRUE`, and then gives denominators, which are its pooling weights.
#   pooling_weight   Otherwise, the weight of a pattern, as a function of that and the type of the centres.
#   k_function       For an L function, the K function of which it is the transform.
#   all_pairs        If one pass can serve all pairs of types, the function that plans it.
summary_record <- function(fun) {
  spatstat <- asNamespace("spatstat.explore")
  own_name <- registered_name(fun, topenv())
  name <- own_name %||% registered_name(fun, spatstat)
  is_own <- !is.null(own_name) && !(uses_spatstat() && own_name %in% names(namesake_homes))
  if (is.null(name)) {
    return(usual_record(fun, is_own))
  }
  home <- if (is_own) topenv() else spatstat
  declared <- registered_summaries[[name]]
  declared$k_function <- if (!is.null(declared$k_function)) home[[declared$k_function]]
  if (!is_own) {
    declared[c("estimate", "all_pairs")] <- list(fun, NULL)
  }
  merge_arguments(declared, list(is_known = TRUE), usual_record(home[[name]] %||% fun, is_own))
}

registered_name <- function(fun, namespace) {
  Find(function(name) identical(fun, namespace[[name]]), names(registered_summaries))
}

usual_record <- function(fun, is_own) {
  accepted <- names(formals(fun))
  # Older versions of spatstat do not expect `zerocor` among the `...` of their functions.
  dots_take_zerocor <- is_own || "zerocor" %in% names(formals(spatstat.explore::pcf.ppp))
  list(
    fun = fun, estimate = fun, is_known = FALSE, is_own = is_own, type_roles = intersect(c("i", "j"), accepted),
    counts_distances = "nrval" %in% accepted, has_ratio = "ratio" %in% accepted, pooling_weight = centre_count,
    best_arguments = c(
      if (any(c("correction", "...") %in% accepted)) list(correction = "best"),
      if (any(c("zerocor", if (dots_take_zerocor) "...") %in% accepted)) list(zerocor = "best")
    )
  )
}

centre_count <- function(X, type) {
  if (is.na(type)) npoints(X) else sum(X$marks == type)
}

# The empty space function is an average over the window.
window_size <- function(X, type) {
  region_size(region_of(X))
}

find_function <- function(fun, caller) {
  found <- fun
  if (is.character(fun) && length(fun) == 1) {
    found <- get0(fun, caller, mode = "function") %||% if (fun %in% names(registered_summaries)) topenv()[[fun]]
  }
  if (is.function(found)) found else refuse_value(fun, "fun", "a function or the name of one")
}

# Envelopes and batches must set the distances. By default they take the K function for a pattern like `X`.
find_summary_function <- function(fun, caller, X = NULL) {
  found <- find_function(fun %||% if (inherits(X, "pp3")) K3est else Kest, caller)
  if (!any(c("r", "nrval", "...") %in% names(formals(found)))) {
    abort_argument("fun", "must have an argument named `r` or `...`")
  }
  found
}

distance_arguments <- function(r, by_count, argument = "r") {
  if (by_count) list(rmax = max(r), nrval = length(r)) else stats::setNames(list(r), argument)
}
