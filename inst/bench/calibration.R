# Simulation-based calibration of each sampler, Laplace's method beside a long chain, and effective draws a second.
# Usage: Rscript calibration.R [REPLICATES [PART ...]], where a part is a case, "laplace" or "speed". It fails if a
# sampler is not calibrated.

suppressMessages(library(stipple))
options(stipple.threads = 2, stipple.fallback = "error", stipple.progress = Inf)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
checks <- new.env()
source(file.path(dirname(script), "posterior-checks.R"), local = checks)

arguments <- commandArgs(trailingOnly = TRUE)
replicates <- as.numeric(c(arguments, 1000)[1])
parts <- if (length(arguments) > 1) arguments[-1] else c(names(checks$calibration_cases), "laplace", "speed")

is_calibrated <- function(name) {
  set.seed(1)
  scores <- checks$calibration_scores(checks$calibration_cases[[name]], replicates, 200)
  chances <- apply(scores, 2, function(values) stats::ks.test(values, "pnorm")$p.value)
  cat(sprintf(
    "%-11s %-12s mean %5.2f  sd %4.2f  coverage %4.2f  p %5.3f\n", name, colnames(scores), colMeans(scores),
    apply(scores, 2, stats::sd), colMeans(abs(scores) < stats::qnorm(0.975)), chances
  ), sep = "")
  min(chances) > 0.001
}

report_speed <- function(call) {
  set.seed(1)
  seconds <- system.time(fit <- eval(call))[["elapsed"]]
  size <- min(summary(fit)$ess)
  cat(sprintf("%-70s %5.1f s %5.0f effective draws, %6.1f a second\n", deparse1(call), seconds, size, size / seconds))
}

passed <- vapply(intersect(parts, names(checks$calibration_cases)), is_calibrated, NA)
if ("laplace" %in% parts) {
  set.seed(1)
  print(checks$laplace_errors(spatstat.geom::shift(redwood, c(0, 1)), 20, 30000), digits = 2)
}
if ("speed" %in% parts) {
  invisible(lapply(expression(
    ppmBayes(bei ~ elev + grad, data = bei.extra), ppmBayes(swedishpines ~ 1, Strauss(4)),
    ppmBayes(swedishpines ~ 1, Strauss(7)), kppmBayes(redwood ~ 1, "Thomas"), kppmBayes(redwood ~ 1, "ShotNoise"),
    kppmBayes(redwood ~ 1, "MatClust"), kppmBayes(redwood ~ 1, "LGCP"),
    kppmBayes(bei ~ elev + grad, "LGCP", data = bei.extra)
  ), report_speed))
  writeLines(if (file.exists("/proc/self/status")) grep("VmHWM", readLines("/proc/self/status"), value = TRUE) else "")
}
quit(status = as.integer(!all(passed)))
