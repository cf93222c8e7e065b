# Draws envelopes for two real patterns into the folder named on the command line.

suppressPackageStartupMessages(library(stipple))
folder <- commandArgs(trailingOnly = TRUE)[1]
dir.create(folder, showWarnings = FALSE)

patterns <- list(bei = spatstat.data::bei, clmfires = unmark(spatstat.data::clmfires))
set.seed(1)
for (name in names(patterns)) {
  X <- patterns[[name]]
  seconds <- system.time(E <- envelope(X, Lest, nsim = 199, correction = "isotropic"))[["elapsed"]]
  file <- file.path(folder, paste0(name, ".png"))
  png(file, width = 1400, height = 650, res = 110)
  par(mfrow = c(1, 2))
  plot(X, pch = ".", main = name)
  plot(E, main = "L function and 199 simulations")
  dev.off()
  cat(sprintf("%s: %d points, %.1f s, plotted in %s\n", name, npoints(X), seconds, file))
}
