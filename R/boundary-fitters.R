# The calls of the fitting functions. spatstat updates a fit by editing its call, so the call is kept as the user wrote
# it, and is what a hand-over runs.

# The `call` of the calling function, the `values` of its arguments in the same order, its `caller`, and whether
# evaluating them `has_drawn` random numbers. A `subset` is left as an expression.
new_entry <- function(frame = parent.frame(), caller = parent.frame(2), fitter = sys.function(sys.parent()),
                      call = sys.call(sys.parent())) {
  call <- as_written(fitter, call, caller)
  seed <- get0(".Random.seed", globalenv())
  # Matching the arguments' positions shows which formal argument, or which of the dots, has each.
  positions <- stats::setNames(as.list(seq_along(call[-1])), names(call)[-1])
  matched <- as.list(match.call(fitter, as.call(c(quote(fitter), positions)), expand.dots = FALSE))[-1]
  holders <- character(length(positions))
  holders[unlist(matched[names(matched) != "..."])] <- setdiff(names(matched), "...")
  holders[unlist(matched[["..."]])] <- sprintf("..%d", seq_along(matched[["..."]]))
  value_of <- function(holder, name) {
    if (name != "subset") eval(as.name(holder), frame) else eval(call("substitute", as.name(holder)), frame)
  }
  values <- stats::setNames(Map(value_of, holders, names(positions)), names(positions))
  if (isTRUE(startsWith(holders[match("subset", names(values))], ".."))) {
    values["subset"] <- as.list(eval(quote(substitute(list(...))), frame))["subset"]
  }
  list(call = call, values = values, caller = caller, has_drawn = !identical(seed, get0(".Random.seed", globalenv())))
}

# Only the first argument is given its name, since what the second means depends on the first.
as_written <- function(fitter, call, caller) {
  first <- names(formals(fitter))[1]
  match.call(as.function(c(formals(fitter)[c(first, "...")], list(NULL))), call, envir = caller)
}

# The `arguments` under the names that they have in the `fitter`, but for the first. A formula there holds the trend,
# so the arguments that have no name move up one place.
named_arguments <- function(fitter, arguments, is_formula) {
  if (is_formula) {
    formals(fitter)$trend <- NULL
  }
  matched <- as.list(match.call(fitter, as.call(c(quote(fitter), arguments))))[-1]
  matched[names(matched) != names(formals(fitter))[1]]
}

hand_over_fit <- function(fitter, entry, reason) {
  announce_hand_over(reason)
  call_fitter(fitter, entry)
}

# Runs the call in spatstat's `fitter`. An argument is replaced by its value if that must be converted, or if to
# evaluate it again would draw other random numbers.
call_fitter <- function(fitter, entry) {
  call <- entry$call
  call[[1]] <- fitter
  variables <- list()
  for (k in which(names(entry$values) != "subset")) {
    value <- entry$values[[k]]
    converted <- fit_argument_for_spatstat(value, names(entry$values)[k])
    if (inherits(value, "formula")) {
      variables <- c(variables, converted_variables(value))
      environment(converted) <- list2env(variables, parent = environment(value) %||% entry$caller)
    }
    is_changed <- if (inherits(value, "formula")) length(variables) > 0 else !identical(converted, value)
    if (is_changed || (entry$has_drawn && is.call(call[[k + 1]]))) {
      call[k + 1] <- list(converted)
    }
  }
  eval(call, spatstat_scope(entry$caller, variables))
}

fit_argument_for_spatstat <- function(value, name) {
  if (name %in% c("Q", "X", "formula", "") && is_point_table(value)) {
    fitted_pattern_from(value, name)
  } else if (name %in% c("data", "covariates") && is_map_raster(value)) {
    raster_layers(value, name)
  } else {
    for_spatstat(value, name)
  }
}

# Those variables of a formula that are tables of points or maps, in spatstat's classes.
converted_variables <- function(formula) {
  variables <- mget(all.vars(formula), environment(formula) %||% emptyenv(), ifnotfound = list(NULL), inherits = TRUE)
  response <- if (length(formula) == 3 && is.name(formula[[2]])) as.character(formula[[2]])
  tables <- Filter(is_point_table, variables[response])
  covariates <- setdiff(all.vars(formula[[length(formula)]]), c(response, reserved_variables))
  maps <- Filter(is_foreign_to_spatstat, variables[covariates])
  c(Map(fitted_pattern_from, tables, names(tables)), Map(for_spatstat, maps, names(maps)))
}

# spatstat's fitting functions call their own names in the caller's frame. Here they find each other, and not ours.
spatstat_scope <- function(parent, values = list()) {
  list2env(c(values, mget(namesakes_by_home$spatstat.model, asNamespace("spatstat.model"))), parent = parent)
}
