# Times the workloads with spatstat alone and with the installed stipple, each in a fresh process.
# The log-Gaussian workload needs a spatstat that can simulate fields by itself, which 3.0 cannot.
# Usage: Rscript compare.R [AREA or WORKLOAD ...]. It fails if any ratio is under its target.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
suite <- new.env()
source(file.path(dirname(script), "workloads.R"), local = suite)

# The process's memory in megabytes: "VmRSS" now, or "VmHWM" at its peak. Only Linux reports these.
megabytes <- function(field) {
  if (!file.exists("/proc/self/status")) {
    return(NA)
  }
  as.numeric(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE))) / 1024
}

attach_side <- function(side) {
  suppressMessages(library(if (side == "stipple") "stipple" else "spatstat.model", character.only = TRUE))
  options(stipple.threads = 2, stipple.fallback = "error", stipple.progress = Inf)
}

draw_data <- function(workload, seed) {
  set.seed(seed)
  X <- eval(workload$data, workload["n"], suite)
  gc()
  X
}

seconds_for <- function(code) {
  start <- Sys.time()
  suppressWarnings(suppressMessages(code))
  as.numeric(Sys.time() - start, units = "secs")
}

# stipple gets the median of five runs, each on new data. spatstat gets one run, and so does work that takes seconds.
measure_workload <- function(name, side, factor) {
  workload <- c(suite$workloads, suite$solos, suite$growths)[[name]]
  workload$n <- factor * workload[["n"]]
  time_once <- function(seed) {
    X <- draw_data(workload, seed)
    seconds_for(eval(workload$run, list(X = X, n = workload$n), suite))
  }
  first <- c(time_once(1), megabytes("VmHWM"))
  c(stats::median(c(first[1], if (side == "stipple" && first[1] < 2) vapply(2:5, time_once, 0))), first[2])
}

measure_counting <- function(name) {
  X <- draw_data(suite$countings[[name]], 1)
  before <- megabytes("VmRSS")
  seconds <- seconds_for(K <- stipple::Kest(X, rmax = suite$countings[[name]]$rmax, correction = "none"))
  c(seconds, megabytes("VmHWM") - before, max(K$un) * X$n * (X$n - 1) / 2)
}

measure_apart <- function(name, side, factor = 1) {
  output <- system2(file.path(R.home("bin"), "Rscript"), c(shQuote(script), "--one", name, side, factor), stdout = TRUE)
  if (is.null(attr(output, "status"))) scan(text = utils::tail(output, 1), quiet = TRUE) else rep(NA, 3)
}

compare <- function(name) {
  ours <- measure_apart(name, "stipple")
  theirs <- measure_apart(name, "spatstat")
  target <- suite$workloads[[name]]$target
  cat(sprintf(
    "%-18s spatstat %6.2f s %5.0f MB   stipple %6.3f s %5.0f MB   %6.1fx of %gx\n",
    name, theirs[1], theirs[2], ours[1], ours[2], theirs[1] / ours[1], target
  ))
  isTRUE(theirs[1] / ours[1] >= target)
}

report_counting <- function(name) {
  found <- measure_apart(name, "stipple")
  cat(sprintf(
    "%-18s %.2g unordered pairs in %6.3f s, %.2g a second, %3.0f MB above R\n",
    name, found[3], found[1], found[3] / found[1], found[2]
  ))
}

report_solo <- function(name) {
  found <- measure_apart(name, "stipple")
  cat(sprintf("%-18s %6.3f s %5.0f MB\n", name, found[1], found[2]))
}

report_growth <- function(name) {
  small <- measure_apart(name, "stipple")
  large <- measure_apart(name, "stipple", 10)
  cat(sprintf(
    "%-18s %7.0f points %6.3f s %5.0f MB   ten times as many %6.2f s %5.0f MB   %5.1fx\n",
    name, suite$growths[[name]]$n, small[1], small[2], large[1], large[2], large[1] / small[1]
  ))
}

chosen <- function(candidates, wanted) {
  areas <- vapply(candidates, `[[`, "", "area")
  names(candidates)[length(wanted) == 0 | areas %in% wanted | names(candidates) %in% wanted]
}

run_all <- function(wanted) {
  if (length(chosen(c(suite$workloads, suite$countings, suite$solos, suite$growths), wanted)) == 0) {
    stop("no such area or workload: ", toString(wanted), call. = FALSE)
  }
  met <- vapply(chosen(suite$workloads, wanted), compare, NA)
  lapply(chosen(suite$countings, wanted), report_counting)
  lapply(chosen(suite$solos, wanted), report_solo)
  lapply(chosen(suite$growths, wanted), report_growth)
  cat(sum(met), "of", length(met), "targets met\n")
  quit(status = as.integer(!all(met)))
}

arguments <- commandArgs(trailingOnly = TRUE)
if (identical(arguments[1], "--one")) {
  name <- arguments[2]
  attach_side(arguments[3])
  is_counting <- name %in% names(suite$countings)
  found <- if (is_counting) measure_counting(name) else measure_workload(name, arguments[3], as.numeric(arguments[4]))
  cat("\n", found, "\n")
} else {
  run_all(arguments)
}
