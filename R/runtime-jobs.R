# Running the engine. Its threads work in the background while R waits here, so interrupts, time
# limits and progress bars all behave as they do for R code.

# `start` is one of the engine's `start_*` functions, and `request` is a list of plain vectors.
# `report` is a function that takes the fraction done. By default the job has a bar of its own.
run_job <- function(start, request, label = "Computing", report = NULL) {
  if (is.null(report)) {
    report <- local_progress(label)
  }
  request$threads <- thread_count()
  job <- start(request)
  on.exit(job_cancel(job), add = TRUE)
  repeat {
    status <- job_wait(job)
    if (is.null(status$progress)) {
      break
    }
    report(status$progress)
    # This is where R notices an interrupt.
    Sys.sleep(0)
  }
  if (!is.null(status$error)) {
    stop(engine_condition(status$error))
  }
  status$value
}

# Returns a function that takes the fraction done. The bar lasts as long as `frame`.
local_progress <- function(label, wanted = TRUE, frame = parent.frame()) {
  force(frame)
  delay <- check_number(getOption("stipple.progress", 2), "options(stipple.progress)", infinite = TRUE)
  due <- if (wanted) proc.time()[[3]] + delay else Inf
  bar <- NULL
  function(fraction) {
    if (proc.time()[[3]] >= due) {
      is_new <- is.null(bar)
      if (is_new) {
        bar <<- cli::cli_progress_bar(label, total = 1000, current = FALSE, .envir = frame)
      }
      cli::cli_progress_update(set = floor(999 * fraction), id = bar, force = is_new, .envir = frame)
    }
  }
}

thread_count <- function() {
  most_threads <- 1024
  threads <- getOption("stipple.threads") %||% min(default_thread_count(), most_threads)
  if (check_count(threads, "options(stipple.threads)", 1) > most_threads) {
    refuse_value(threads, "options(stipple.threads)", paste("at most", most_threads))
  }
  threads
}

# Counting cores takes longer than a small K function, so it is redone only when it may have changed.
default_thread_count <- function() {
  situation <- list(Sys.getpid(), getOption("mc.cores"))
  if (!identical(situation, state$core_situation)) {
    state$cores <- as.numeric(parallelly::availableCores())
    state$core_situation <- situation
  }
  state$cores
}

# Sixty-four bits, in four parts.
draw_seed <- function() {
  floor(stats::runif(4) * 65536)
}
