# Calls that spatstat answers: those that use a feature we lack, and those for other classes.

# Calls `original`, a function of spatstat, with the arguments that the calling function was given.
# Call it before changing any of them. `reason` is a phrase, and `extra` holds further arguments.
hand_over <- function(original, reason, extra = list()) {
  frame <- parent.frame()
  named <- setdiff(names(formals(sys.function(sys.parent()))), c("...", names(extra)))
  is_given <- function(name) !eval(call("missing", as.name(name)), frame) && !is.null(frame[[name]])
  given <- Filter(is_given, named)
  announce_hand_over(reason)
  # A generic's own arguments say nothing of its methods'.
  for (name in if (!utils::isS3stdGeneric(original)) setdiff(given, names(formals(original)))) {
    abort_argument(
      name, "is unknown to your version of spatstat, which must handle ", reason,
      ". Leave one of the two out, or update spatstat"
    )
  }
  arguments <- c(sapply(given, as.name, simplify = FALSE), extra, quote(...))
  eval(as.call(c(substitute(original), arguments)), frame)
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

# A function that calls `generic` as if from `caller`, so that spatstat's methods find the user's
# variables where they expect them.
as_called_from <- function(generic, caller) {
  eval(bquote(function(...) .(substitute(generic))(...)), caller)
}

# Recent versions of spatstat let a placeholder stand for a pattern that was not observed.
missing_pattern <- function(X) {
  if (inherits(X, "NAobject")) "a missing pattern"
}
