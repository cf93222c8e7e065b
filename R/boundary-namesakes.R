# Namesakes: the functions of ours that mask one of spatstat's or of R's, and what each does on entry.

namesakes_by_home <- list(
  stats = c("density", "simulate"),
  spatstat.explore = c(
    "allstats", "alltypes", "bw.CvL", "bw.diggle", "bw.ppl", "bw.relrisk", "bw.smoothppp", "dclf.test", "envelope",
    "F3est", "Fest", "Finhom", "G3est", "Gcross", "Gdot", "Gest", "Ginhom", "Gmulti", "Jcross", "Jdot", "Jest",
    "Jinhom", "Jmulti", "K3est", "Kcross", "Kcross.inhom", "Kdot", "Kdot.inhom", "Kest", "Kinhom", "Kmark", "Kmeasure",
    "Kmulti", "Kmulti.inhom", "Ksector", "Lcross", "Lcross.inhom", "Ldot", "Ldot.inhom", "Lest", "Linhom", "lohboot",
    "mad.test", "markcorr", "markvario", "pcf", "pcf3est", "pcfcross", "pcfcross.inhom", "pcfdot", "pcfdot.inhom",
    "pcfinhom", "pcfmulti", "pcfmulti.inhom", "relrisk", "Smooth"
  ),
  spatstat.random = c(
    "rCauchy", "rDiggleGratton", "rHardcore", "rLGCP", "rMatClust", "rMaternI", "rMaternII", "rmh", "rmpoispp",
    "rNeymanScott", "rPenttinen", "rpoint", "rpoispp", "rpoispp3", "rSSI", "rStrauss", "rStraussHard", "rthin",
    "rThomas", "runifpoint", "runifpoint3", "rVarGamma"
  ),
  spatstat.model = c("dppm", "kppm", "ppm", "profilepl")
)

namesake_homes <- stats::setNames(
  rep(names(namesakes_by_home), lengths(namesakes_by_home)), unlist(namesakes_by_home, use.names = FALSE)
)

# An expression, such as `spatstat.explore::Kest`, for the function that a namesake masks.
original_of <- function(name) {
  call("::", as.name(namesake_homes[[name]]), as.name(name))
}

# The name of `fun` if it is a namesake, or else `NULL`.
namesake_name <- function(fun) {
  if (is.function(fun)) Find(function(name) identical(fun, get(name)), names(namesake_homes))
}

uses_spatstat <- function() {
  engine <- getOption("stipple.engine")
  !is.null(engine) && check_choice(engine, c("stipple", "spatstat"), "options(stipple.engine)") == "spatstat"
}

# Gives `fun` a first step that may send the call another way. `namesake` is its name, or `NULL` for a method.
with_door <- function(fun, namesake = NULL) {
  door <- bquote({
    detour <- detour_at_door(.(namesake))
    if (!is.null(detour)) {
      return(detour())
    }
  })
  body(fun) <- as.call(c(as.list(door), as.list(body(fun))[-1]))
  fun
}

# A function that answers the caller's call in its place, or `NULL` if the caller should go on. No argument has been
# evaluated yet, but for the object of a method.
detour_at_door <- function(namesake) {
  frame <- parent.frame()
  caller <- parent.frame(2)
  fun <- sys.function(sys.parent())
  call <- sys.call(sys.parent())
  first <- names(formals(fun))[1]
  is_fitter <- isTRUE(namesake %in% namesakes_by_home$spatstat.model)
  matched <- if (is_fitter) as_written(fun, call, caller) else match.call(fun, call, envir = caller)
  complete <- without_absent_arguments(matched, caller)
  if (!is.null(complete)) {
    if (exists(".Generic", frame, inherits = FALSE) && first %in% names(complete)) {
      complete[[first]] <- frame[[first]]
    }
    return(function() eval(as.call(c(fun, as.list(complete)[-1])), caller))
  }
  if (is.null(namesake) || !uses_spatstat()) {
    NULL
  } else if (is_fitter) {
    function() call_fitter(as.name(namesake), new_entry(frame, caller, fun, call))
  } else {
    function() call_original(namesake, call, caller, takes_pattern = first %in% c("X", "x", "Y"))
  }
}

# A wrapper may pass on an argument that it was not given. spatstat then uses the default, as if the argument had been
# left out. Returns the `call` without such arguments, or `NULL` if it has none.
without_absent_arguments <- function(call, caller) {
  is_missing <- function(value) missing(value)
  is_absent <- function(argument) is.name(argument) && eval(as.call(list(is_missing, argument)), caller)
  absent <- c(FALSE, vapply(as.list(call)[-1], is_absent, NA))
  if (!any(absent)) {
    return(NULL)
  }
  # Among the dots, an argument with no name holds the position of those after it.
  is_unnamed <- !nzchar(names(call) %||% character(length(call)))
  holds_position <- absent & seq_along(call) < max(which(is_unnamed & !absent))
  call[holds_position & is_unnamed] <- list(NULL)
  call[!absent | (holds_position & is_unnamed)]
}
