# Work spread over the user's `future::plan()`. Each part has its own random streams, so the results are those
# of a local run.

# The number of workers, which is 0 without a plan.
worker_count <- function() {
  is_wanted <- check_flag(getOption("stipple.future", TRUE), "options(stipple.future)")
  if (!is_wanted || !isNamespaceLoaded("future") || isTRUE(state$is_worker)) {
    return(0)
  }
  # A scheduler claims to have any number.
  if (inherits(future::plan("next"), c("sequential", "uniprocess"))) 0 else min(future::nbrOfWorkers(), 100)
}

# Runs a job whose request has `parallel` fields, with one entry for each of its results, and joins those.
run_split_job <- function(start, request, parallel, label = "Computing", report = local_progress(label)) {
  count <- length(request[[parallel[1]]])
  if (worker_count() == 0 || count < 2) {
    return(run_job(start, request, report = report))
  }
  share <- function(part) replace(request, parallel, lapply(request[parallel], `[`, part))
  do.call(c, spread_calls(run_request, lapply(even_parts(count), share), list(start = start), report))
}

run_request <- function(request, start) {
  run_job(start, request)
}

even_parts <- function(count) {
  unname(split(seq_len(count), ceiling(seq_len(count) * min(worker_count(), count) / count)))
}

# `work(task, ...)` for each of the `tasks`, with `arguments` as its `...`. `functions` are the user's own that it
# calls, whose variables must travel too. If a worker fails, the error has the `results` of the others.
spread_calls <- function(work, tasks, arguments, report, functions = list()) {
  kept <- get0(".Random.seed", globalenv())
  on.exit(if (!is.null(kept)) assign(".Random.seed", kept, globalenv()))
  needs <- variables_of(functions)
  setting <- worker_setting(min(worker_count(), length(tasks)))
  futures <- list()
  failure <- NULL
  for (task in tasks) {
    job <- list(work = work, task = task, arguments = arguments, setting = setting, run = run_on_worker)
    launched <- tryCatch(launch_future(job, needs), error = identity)
    if (inherits(launched, "error")) {
      failure <- launched
      break
    }
    futures <- c(futures, list(launched))
    report(max(0, length(futures) - setting$workers) / length(tasks))
  }
  gather_futures(futures, length(tasks), failure)
}

launch_future <- function(job, needs) {
  # The data are the user's to send, whatever their size.
  previous <- options(future.globals.maxSize = getOption("future.globals.maxSize", Inf))
  on.exit(options(previous))
  future::future(
    quote(.stipple_job$run(.stipple_job)), substitute = FALSE, seed = NULL,
    globals = c(list(.stipple_job = job), needs$globals), packages = union(needs$packages, "stipple")
  )
}

gather_futures <- function(futures, count, failure) {
  outcomes <- lapply(futures, function(future) tryCatch(future::value(future), error = identity))
  is_lost <- vapply(outcomes, inherits, NA, "error")
  failure <- Find(function(outcome) inherits(outcome, "error"), outcomes) %||% failure
  failed <- Find(function(outcome) !is.null(outcome[["error"]]), outcomes[!is_lost])
  if (!is.null(failed)) {
    stop(failed[["error"]])
  }
  results <- replace(vector("list", count), which(!is_lost), lapply(outcomes[!is_lost], `[[`, "value"))
  if (!is.null(failure)) {
    text <- paste0(
      "A worker of `future::plan()` failed, with ", sum(!is_lost), " of ", count, " parts finished. It may have been ",
      "killed, run out of memory, or lack stipple. Set the plan again before going on. The cause was: ",
      conditionMessage(failure)
    )
    stop(errorCondition(text, results = results, class = c("stipple_worker_lost", "stipple_error")))
  }
  results
}

# The `globals` and `packages` that the user's functions need.
variables_of <- function(functions) {
  functions <- functions_within(functions)
  if (length(functions) == 0) {
    return(list())
  }
  names(functions) <- paste0(".stipple_function", seq_along(functions))
  uses <- as.call(c(quote(list), lapply(names(functions), as.name)))
  found <- future::getGlobalsAndPackages(uses, list2env(functions, parent = globalenv()), maxSize = Inf)
  list(globals = unclass(found$globals)[names(found$globals)], packages = found$packages)
}

# The user's functions in `x`, which may be deep in a fit. A formula counts as one, since it can call others.
functions_within <- function(x) {
  if (inherits(x, "formula")) {
    x <- as.function(list(x[[length(x)]]), environment(x) %||% globalenv())
  }
  if (is.function(x)) {
    return(if (!isNamespace(environment(x) %||% .BaseNamespaceEnv)) list(x))
  }
  if (is.list(x) && !is_pattern(x) && !is.data.frame(x)) unlist(lapply(unclass(x), functions_within), use.names = FALSE)
}

worker_setting <- function(workers) {
  list(
    workers = workers, host = Sys.info()[["nodename"]], threads = max(1, thread_count() %/% workers),
    is_scheduled = inherits(future::plan("next"), "batchtools"), version = getNamespaceVersion("stipple"),
    options = shared_options(), spatstat = spatstat.options(), generator = RNGkind()
  )
}

# All of our options that are set, but for the two that each process has for itself.
shared_options <- function() {
  all <- options()
  all[setdiff(names(all)[startsWith(names(all), "stipple.")], c("stipple.threads", "stipple.progress"))]
}

# Workers on this machine share its threads. Elsewhere only a scheduler says how many cores are a worker's own.
worker_threads <- function(setting) {
  if (identical(Sys.info()[["nodename"]], setting$host)) {
    setting$threads
  } else {
    getOption("stipple.threads") %||% if (setting$is_scheduled) default_thread_count() else 1
  }
}

# Returns the `value` or the `error`, so that an error of the work itself is not taken for a lost worker.
run_on_worker <- function(job) {
  setting <- job$setting
  if (!identical(getNamespaceVersion("stipple"), setting$version)) {
    stop("it has version ", getNamespaceVersion("stipple"), " of stipple, not ", setting$version, call. = FALSE)
  }
  unset <- lapply(shared_options(), function(value) NULL)
  own <- list(stipple.threads = worker_threads(setting), stipple.progress = Inf)
  previous <- options(merge_arguments(own, setting$options, unset))
  # Another version of spatstat may have other options.
  previous_spatstat <- spatstat.options(setting$spatstat[names(setting$spatstat) %in% names(spatstat.options())])
  state$is_worker <- TRUE
  on.exit({
    options(previous)
    spatstat.options(previous_spatstat)
    state$is_worker <- NULL
  })
  suppressWarnings(do.call(RNGkind, as.list(setting$generator)))
  work <- function(...) job$work(job$task, ...)
  tryCatch(list(value = do.call(work, job$arguments, quote = TRUE)), error = function(error) list(error = error))
}
