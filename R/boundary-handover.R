# The route to spatstat: for calls that use a feature we lack, and for all under `options(stipple.engine)`.

# Calls `original`, a function of spatstat, with the arguments that the calling function was given.
# Call it before changing any of them. `reason` is a phrase, and `extra` holds further arguments.
hand_over <- function(original, reason, extra = list()) {
  frame <- parent.frame()
  named <- setdiff(names(formals(sys.function(sys.parent()))), c("...", names(extra)))
  is_given <- function(name) !eval(call("missing", as.name(name)), frame) && !is.null(frame[[name]])
  given <- Filter(is_given, named)
  announce_hand_over(reason)
  # A generic's own arguments say nothing of its methods'.
  is_generic <- methods::is(original, "genericFunction") || utils::isS3stdGeneric(original)
  if (!is_generic) {
    refuse_given(
      given, setdiff(given, names(formals(original))), "is unknown to your version of spatstat, which must handle ",
      reason, ". Leave one of the two out, or update spatstat"
    )
  }
  for (name in given) {
    assign(name, for_spatstat(frame[[name]], name), frame)
  }
  arguments <- c(sapply(given, as.name, simplify = FALSE), extra, quote(...))
  eval(as.call(c(substitute(original), arguments)), frame)
}

# A value in a class that spatstat knows.
for_spatstat <- function(value, name) {
  if (is_own_fit(value)) {
    view_of(value)
  } else if (is_map_raster(value)) {
    image_from(value, name)
  } else if (is_map_region(value)) {
    check_window(value, name)
  } else if (is_plain_list(value) && any(vapply(value, is_foreign_to_spatstat, NA))) {
    replace(value, TRUE, lapply(value, for_spatstat, name))
  } else {
    value
  }
}

is_foreign_to_spatstat <- function(value) {
  is_own_fit(value) || is_map_raster(value) || is_map_region(value)
}

# Runs the user's `call` of a namesake in the function that it masks. Each argument is evaluated once, and as late as
# may be, so that random numbers are drawn in spatstat's order.
call_original <- function(namesake, call, caller, takes_pattern) {
  relay <- function(...) {
    first <- if (...length() > 0) ..1
    is_table <- takes_pattern && is_point_table(first)
    is_s4 <- isS4(first) && !is_table && namesake %in% names(dispatched_classes)
    original <- as_called_from(masked_generic(namesake, is_s4), caller)
    if (is_s4 || !(is_table || has_foreign_argument(...))) {
      return(original(...))
    }
    arguments <- list(...)
    if (is_table) {
      arguments[[1]] <- typed_pattern_from(first)
    }
    do.call(original, Map(for_spatstat, arguments, ...names() %||% "..."), quote = TRUE)
  }
  arguments <- as.list(call)[-1]
  with_density_call(eval(as.call(c(relay, arguments)), with_originals(arguments, caller)), call, caller)
}

# Only the first argument is evaluated, unless there can be a map among the others.
has_foreign_argument <- function(...) {
  may_have_maps <- any(c("sf", "terra") %in% loadedNamespaces())
  any(vapply(if (may_have_maps || ...length() == 0) list(...) else list(..1), is_foreign_to_spatstat, NA))
}

# spatstat recognises some functions that it is given, such as `Kest`, only if they are its own. Returns where to
# evaluate the `arguments` so that they are.
with_originals <- function(arguments, caller) {
  variables <- setdiff(as.character(Filter(is.name, arguments)), c("", "..."))
  masked <- unlist(sapply(variables, function(variable) namesake_name(get0(variable, caller)), simplify = FALSE))
  if (length(masked) == 0) caller else list2env(lapply(masked, function(name) eval(original_of(name))), parent = caller)
}

announce_hand_over <- function(reason) {
  modes <- c("inform", "quiet", "error")
  mode <- check_choice(getOption("stipple.fallback"), modes, "options(stipple.fallback)")
  if (mode == "error") {
    abort_argument(
      "options(stipple.fallback)", "is \"error\", and only spatstat can handle ", reason,
      class = "stipple_hand_over"
    )
  }
  if (mode == "inform" && !reason %in% state$announced) {
    state$announced <- c(state$announced, reason)
    note <- simpleMessage(paste0("stipple leaves ", reason, " to spatstat, at spatstat's speed.\n"))
    class(note) <- c("stipple_hand_over", class(note))
    message(note)
  }
}

# The reason to hand over a call that has these `...` arguments, or `NULL` if all are `known`.
unknown_argument <- function(dots, known = character()) {
  unknown <- setdiff(names(dots) %||% character(length(dots)), known)
  if (length(unknown) > 0) {
    if (nzchar(unknown[1])) paste0("the argument `", unknown[1], "`") else "an extra unnamed argument"
  }
}

# The same, where `dots` may also hold some arguments at their `usual` values.
unusual_argument <- function(dots, usual, known = character()) {
  is_usual <- vapply(names(usual), function(name) identical(dots[[name]], usual[[name]]), NA)
  unknown_argument(dots, c(known, names(usual)[is_usual]))
}

# The same for a summary function. `envelope()` may give any of them the pcf's `zerocor`.
unknown_setting <- function(dots, known = character()) {
  unknown_argument(dots, c(known, "zerocor"))
}

# The first of the named reasons that is `TRUE`, or `NULL`.
first_reason <- function(...) {
  reasons <- c(...)
  if (any(reasons)) names(reasons)[reasons][1]
}

# A function that calls `fun`, or the function that this expression names, as if from `caller`. So spatstat's
# methods find the user's variables where they expect them.
as_called_from <- function(fun, caller) {
  eval(bquote(function(...) .(fun)(...)), caller)
}

# Recent versions of spatstat let a placeholder stand for a pattern that was not observed.
missing_pattern <- function(X) {
  if (inherits(X, "NAobject")) "a missing pattern"
}
