# Runs spatstat's help examples without stipple and then with it, and records what each step gives.

steps <- new.env(parent = baseenv())
sys.source("tools/dev/compat-steps.R", steps)
values <- new.env(parent = baseenv())
sys.source("tools/dev/compat-values.R", values)

# Writes the examples of `package` into `folder`, and returns their paths, named by topic.
write_examples <- function(package, pattern, folder) {
  pages <- tools::Rd_db(package)
  names(pages) <- sub("[.]Rd$", "", basename(names(pages)))
  pages <- pages[grepl(pattern, names(pages))]
  topics <- sprintf("%s/%s", sub("spatstat.", "", package, fixed = TRUE), names(pages))
  paths <- stats::setNames(file.path(folder, sprintf("%s-%s.R", package, names(pages))), topics)
  Map(tools::Rd2ex, pages, paths)
  paths[file.exists(paths)]
}

# The names that stipple exports, read without loading it.
masked_names <- function() {
  parseNamespaceFile("stipple", dirname(find.package("stipple")))$exports
}

simulators_among <- function(masked) {
  c(intersect(masked, getNamespaceExports("spatstat.random")), "simulate")
}

is_among <- function(value, others) {
  any(vapply(others, identical, NA, value))
}

# The parts of a step's results, but for those that an earlier step gave and those that are `simulated`.
new_parts <- function(code, outcome, simulated) {
  drawn <- Filter(function(value) !is_among(value, simulated), outcome$drawn)
  others <- Filter(function(variable) !is_among(variable, c(list(outcome$value), simulated)), outcome$changed)
  is_new <- !is.name(code) && !is_among(outcome$value, simulated)
  c(
    if (is_new) c(values$parts_of(outcome$value), values$parts_of(values$classes_of(outcome$value), "class")),
    values$parts_of(unname(drawn), "drawn"), values$parts_of(others),
    values$parts_of(lapply(outcome$simulated, values$form_of), "simulated")
  )
}

record_step <- function(code, outcome, simulated) {
  # Reading a value for the comparison must not count as a hand-over of the example.
  previous <- options(stipple.fallback = "quiet")
  on.exit(options(previous))
  list(
    text = deparse1(code), error = outcome$error, generator = outcome$generator, changed = names(outcome$changed),
    parts = if (is.null(outcome$error)) suppressWarnings(new_parts(code, outcome, simulated))
  )
}

# Random data can be given to the other side. A fit or an envelope cannot: later steps must try stipple's own.
is_plain_data <- function(value) {
  if (inherits(value, c("ppp", "ppx", "psp", "im", "owin", "tess", "quad")) || is.atomic(value)) {
    return(TRUE)
  }
  is_container <- !is.object(value) || inherits(value, c("anylist", "listof", "hyperframe"))
  is_table <- identical(class(value), "data.frame")
  is.list(value) && (is_container || is_table) && all(vapply(as.list(value), is_plain_data, NA))
}

# Puts spatstat's functions where stipple's would be on the search path, and calls `notice` when one is looked up.
watch_names <- function(names, notice) {
  originals <- Filter(Negate(is.null), mget(names, globalenv(), ifnotfound = list(NULL), inherits = TRUE))
  place <- attach(NULL, name = "watched names")
  watch <- function(name, original) {
    force(original)
    makeActiveBinding(name, function() {
      notice()
      original
    }, place)
  }
  Map(watch, names(originals), originals)
}

# Returns the `steps`, and whether the example `reaches` one of the names that stipple would mask.
run_without_stipple <- function(path, masked) {
  stopifnot(!isNamespaceLoaded("stipple"))
  records <- list()
  reaches <- FALSE
  watch_names(masked, function() reaches <<- TRUE)
  steps$walk_steps(parse(path, keep.source = FALSE), function(code) {
    number <- length(records) + 1
    outcome <- steps$evaluate_step(code, number, simulators_among(masked))
    records[[number]] <<- c(
      record_step(code, outcome, outcome$simulated),
      list(simulated = outcome$simulated, data = Filter(is_plain_data, outcome$changed))
    )
    outcome$value
  })
  list(steps = records, reaches = reaches)
}

# Our image or vector with spatstat's numbers in it. A difference is then reported where it arises, and does not
# blur the comparison of all that is computed from it.
with_their_numbers <- function(ours, theirs) {
  are_both <- function(test) test(ours) && test(theirs) && identical(dim(ours), dim(theirs))
  if (are_both(spatstat.geom::is.im)) {
    ours$v <- theirs$v
  } else if (are_both(is.double) && length(ours) == length(theirs)) {
    ours[] <- as.vector(theirs)
  }
  ours
}

names_read_by <- function(code) {
  is_plain_assignment <- steps$is_call_to(code, c("<-", "=")) && is.name(code[[2]])
  all.names(if (is_plain_assignment) code[[3]] else code)
}

# Returns the `steps` and the `reasons` for hand-overs. A step `is_random` if the two sides drew different random
# numbers in it, outside a simulator. It `has_random_input` if it uses a variable that such a step left unequal.
run_with_stipple <- function(path, reference, masked) {
  records <- list()
  unequal <- character()
  state <- asNamespace("stipple")$state
  state$announced <- character()
  steps$walk_steps(parse(path, keep.source = FALSE), function(code) {
    number <- length(records) + 1
    theirs <- reference$steps[number][[1]]
    outcome <- steps$evaluate_step(code, number, simulators_among(masked), given = theirs$simulated)
    step <- record_step(code, outcome, theirs$simulated)
    step$is_random <- !identical(step$generator, theirs$generator)
    step$has_random_input <- any(names_read_by(code) %in% unequal)
    changed <- union(step$changed, theirs$changed)
    unequal <<- setdiff(unequal, changed)
    if (step$is_random || step$has_random_input) {
      list2env(as.list(theirs$data), globalenv())
      unequal <<- union(unequal, setdiff(changed, names(theirs$data)))
    } else {
      shared <- intersect(step$changed, names(theirs$data))
      list2env(Map(with_their_numbers, outcome$changed[shared], theirs$data[shared]), globalenv())
    }
    records[[number]] <<- step
    outcome$value
  })
  list(steps = records, reasons = state$announced)
}

attach_stipple <- function() {
  suppressMessages(library(stipple))
  options(stipple.fallback = "inform", stipple.progress = Inf, stipple.threads = 1)
}

# For each example, the records of `spatstat` and, if it reaches one of our functions, those of `stipple`.
# It leaves stipple attached, so a process can call it only once.
run_both_sides <- function(paths) {
  masked <- masked_names()
  references <- lapply(paths, function(path) steps$in_clean_session(run_without_stipple(path, masked)))
  attach_stipple()
  add_our_side <- function(path, reference) {
    ours <- if (reference$reaches) steps$in_clean_session(run_with_stipple(path, reference, masked))
    list(spatstat = reference, stipple = ours)
  }
  Map(add_our_side, paths, references)
}

# Deals the `paths` out among processes, and returns what `work` gives for each path. The shares are fixed
# beforehand, so the load on the machine does not decide which examples follow each other.
in_processes <- function(paths, work) {
  loadNamespace("parallel")
  processes <- getOption("mc.cores", 2)
  shares <- unname(split(paths, seq_along(paths) %% processes))
  results <- parallel::mclapply(shares, work, mc.cores = processes)
  for (result in results) {
    if (!is.list(result)) {
      cause <- if (is.null(result)) "it crashed. Narrow the pattern to find the example" else result
      stop("A process did not finish its examples: ", cause, call. = FALSE)
    }
  }
  do.call(c, results)[names(paths)]
}
