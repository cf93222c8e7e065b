# Evaluates an example a step at a time, and catches the values that each step draws or simulates.
# A step is a top-level expression, or one inside a top-level `if` or braces.

# This only ends a step that would never finish. It counts CPU time, so a busy machine does not reach it.
longest_seconds <- 300
drawing_functions <- c("plot", "lines", "points", "contour", "image", "persp", "hist", "pairs")

is_call_to <- function(code, names) {
  is.call(code) && is.name(code[[1]]) && as.character(code[[1]]) %in% names
}

# Calls `visit` on each step of `code`. A condition is a step too, and `visit` returns its value.
walk_steps <- function(code, visit) {
  if (is.expression(code)) {
    lapply(code, walk_steps, visit)
  } else if (is_call_to(code, "{")) {
    lapply(as.list(code)[-1], walk_steps, visit)
  } else if (is_call_to(code, "if")) {
    branch <- if (isTRUE(as.logical(visit(code[[2]])))) 3 else 4
    if (branch <= length(code)) walk_steps(code[[branch]], visit)
  } else {
    visit(code)
  }
}

draws_a_call <- function(code) {
  is_call_to(code, drawing_functions) && length(code) > 1 && is.call(code[[2]]) && !is_call_to(code[[2]], "~")
}

# Turns `plot(Kest(rpoispp(9)))` into `plot(.drawn(Kest(.simulated(rpoispp(9)))))`.
with_hooks <- function(code, simulators) {
  if (!is.call(code) || is_call_to(code, c("function", "~", "quote", "expression"))) {
    return(code)
  }
  for (i in which(vapply(as.list(code), is.call, NA))) {
    code[[i]] <- with_hooks(code[[i]], simulators)
  }
  if (draws_a_call(code)) {
    code[[2]] <- call(".drawn", code[[2]])
  }
  if (is_call_to(code, simulators)) call(".simulated", code) else code
}

changed_variables <- function(before) {
  now <- as.list(globalenv(), sorted = TRUE)
  is_same <- vapply(names(now), function(name) identical(now[[name]], before[[name]]), NA)
  now[!is_same]
}

# Returns a function that seeds the generator afresh, and gives its state if it has moved since the last call.
generator_watch <- function(seed) {
  seeded_state <- NULL
  function() {
    state <- globalenv()$.Random.seed
    has_moved <- !is.null(seeded_state) && !identical(state, seeded_state)
    seed <<- seed + 1
    set.seed(seed)
    seeded_state <<- globalenv()$.Random.seed
    if (has_moved) state
  }
}

# Evaluates the step with this `number` as the console would. Its calls to `simulators` are run, but then
# return the patterns `given`, if there are any, so that both sides go on with the same data.
# Returns the `value` or the `error`, the variables `changed`, the values `drawn` and `simulated`, and the
# states of the `generator` after any other use of it.
evaluate_step <- function(code, number, simulators, given = list()) {
  outcome <- list(drawn = list(), simulated = list(), generator = list())
  keep <- function(field, value) outcome[[field]] <<- c(outcome[[field]], list(value))
  reseed <- generator_watch(1000 * number)
  hooks <- list(
    .drawn = function(value) {
      force(value)
      keep("drawn", value)
      value
    },
    .simulated = function(value) {
      state <- reseed()
      force(value)
      reseed()
      keep("generator", state)
      keep("simulated", value)
      count <- length(outcome$simulated)
      if (count <= length(given)) given[[count]] else value
    }
  )
  list2env(hooks, globalenv())
  before <- as.list(globalenv())
  run <- function() {
    setTimeLimit(cpu = longest_seconds)
    on.exit(setTimeLimit())
    reseed()
    result <- withVisible(eval(with_hooks(code, simulators), globalenv()))
    keep("generator", reseed())
    if (result$visible) print(result$value)
    list(value = result$value)
  }
  ending <- tryCatch(
    suppressWarnings(suppressMessages(run())),
    error = function(error) list(error = conditionMessage(error))
  )
  c(outcome, ending, list(changed = changed_variables(before)))
}

# Evaluates `code` with its output thrown away, and then undoes what an example may have changed.
in_clean_session <- function(code) {
  attached <- search()
  settings <- options()
  nowhere <- file(nullfile(), "w")
  on.exit({
    sink()
    close(nowhere)
    grDevices::graphics.off()
    rm(list = ls(globalenv(), all.names = TRUE), envir = globalenv())
    lapply(setdiff(search(), attached), detach, character.only = TRUE)
    spatstat.geom::reset.spatstat.options()
    options(settings)
  })
  sink(nowhere)
  options(device = function(...) grDevices::pdf(NULL))
  code
}
