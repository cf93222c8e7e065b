# Awkward settings, far from the unit square: map coordinates, holes, masks, and rasters on grids of their own.

map_corner <- c(512000, 6210000)

on_map <- function(shape) {
  shift(affine(shape, diag(1000, 2)), map_corner)
}

map_raster <- function(values, margin) {
  im(values, xrange = map_corner[1] + c(-margin, 1000 + 2 * margin), yrange = map_corner[2] + c(-margin, 1000 + margin))
}

estate <- on_map(owin(poly = list(
  list(x = c(0, 0.9, 1, 0.55, 0.05), y = c(0.1, 0, 0.8, 1, 0.85)),
  list(x = c(0.35, 0.4, 0.65, 0.6), y = c(0.35, 0.6, 0.55, 0.3))
)))

awkward_windows <- list(
  rectangle = on_map(square(1)), polygon = estate, mask = as.mask(estate, dimyx = c(53, 47))
)

# Hedges one pixel wide, and a speckle of wood, on pixels that line up with no window.
habitat <- withr::with_seed(1, {
  codes <- matrix(sample(1:2, 211 * 227, TRUE, c(0.7, 0.3)), 211)
  codes[row(codes) %% 19 == 0 | col(codes) %% 23 == 0] <- 3
  map_raster(structure(factor(codes, 1:3, c("field", "wood", "hedge")), dim = dim(codes)), 37)
})

habitat_effects <- c(field = 0, wood = 0.8, hedge = 2)

# A quarter of the pixels have nobody.
population <- withr::with_seed(2, map_raster(matrix(rbinom(41 * 37, 1, 0.75) * runif(41 * 37, 0.5, 2), 41), 13))

awkward_covariates <- list(habitat = habitat, population = population)

awkward_trend <- function(x, y) {
  places <- list(x = x, y = y)
  exp(unname(habitat_effects)[habitat[places, drop = FALSE]]) * population[places, drop = FALSE]
}

# Keeps the points of `X` in proportion to that trend, by spatstat's lookups and none of ours.
thinned_to_trend <- function(X) {
  X[stats::runif(npoints(X)) * 2 * exp(2) < awkward_trend(X$x, X$y)]
}

# The integral of a function over a window, from a lattice that is turned against every grid.
lattice_integral <- function(f, window, count = 1e6) {
  frame <- Frame(window)
  k <- seq_len(count) - 0.5
  x <- frame$xrange[1] + diff(frame$xrange) * k / count
  y <- frame$yrange[1] + diff(frame$yrange) * (k * (sqrt(5) - 1) / 2) %% 1
  inside <- inside.owin(x, y, window)
  colSums(as.matrix(f(x[inside], y[inside]))) * area(frame) / count
}

# `scores` has a row for each replicate, and a column for each parameter, which should be standard normal. Together they
# must be enough to show a variance that is a quarter too small.
expect_standard_scores <- function(scores) {
  scores <- as.matrix(scores)
  replicates <- nrow(scores)
  expect_true(all(is.finite(scores)))
  expect_lt(max(abs(colMeans(scores))), 3.5 / sqrt(replicates))
  expect_lt(max(abs(log(apply(scores, 2, stats::var)))), 3.8 * sqrt(2 / replicates))
  squares <- rowMeans(sweep(scores, 2, colMeans(scores))^2)
  error <- stats::sd(squares) / sqrt(replicates)
  expect_lt(abs(mean(squares) - 1), 3 * error)
  expect_lt(error, 0.075)
}

# A pattern in `window` with that trend, whose `kind` of process is thinned from a stationary one. It has about 450
# points in the rectangle. The field has few pixels, so that a fit can have the same ones and still be quick.
awkward_pattern <- function(kind, window) {
  peak <- 2 * exp(2 + awkward_truth[[1]])
  thinned_to_trend(switch(kind,
    Poisson = rpoispp(peak, win = window),
    Thomas = rThomas(1.2e-4, 20, peak / 1.2e-4, win = window),
    LGCP = rLGCP("exponential", log(peak) - 0.3, var = 0.6, scale = 50, win = window, dimyx = 24, saveLambda = FALSE)
  ))
}

awkward_truth <- c(-8.3, unname(habitat_effects[-1]))

awkward_formula <- function(X) {
  X ~ habitat + offset(log(population))
}

# The errors of the first coefficients of a fit or a posterior, in its standard errors.
scores_of <- function(fit, truth, columns = seq_along(truth)) {
  (coef(fit)[columns] - truth) / sqrt(diag(vcov(fit)))[columns]
}

# A row for each replicate, which go round the awkward windows.
in_awkward_windows <- function(replicates, scores_in) {
  do.call(rbind, lapply(rep_len(awkward_windows, replicates), scores_in))
}
