# The estimators written straight from their definitions, over all pairs.

# Matrices of the distances and edge weights of ordered pairs. No point is its own neighbour.
all_pairs <- function(X, correction) {
  distances <- pairdist(X, periodic = correction == "periodic")
  sides <- sidelengths(Frame(X))
  free <- function(values, side) 1 - abs(outer(values, values, "-")) / side
  weights <- switch(correction,
    translate = 1 / (free(X$x, sides[1]) * free(X$y, sides[2])),
    isotropic = spatstat.explore::edge.Ripley(X, distances),
    array(1, dim(distances))
  )
  diag(weights) <- 0
  list(distances = distances, weights = weights)
}

# `centres(r)` says which points count as centres at each distance.
pair_totals <- function(X, r, correction, masses = rep(1, npoints(X)), centres = function(r) TRUE) {
  pairs <- all_pairs(X, correction)
  terms <- pairs$weights * outer(masses, masses)
  vapply(r, function(r) sum(terms * (pairs$distances <= r) * centres(r)), numeric(1))
}

# In a mask, spatstat's distance transform misses the nearest pixel for a few points.
boundary_distances_of <- function(X) {
  window <- Window(X)
  if (!is.mask(window)) {
    return(bdist.points(X))
  }
  centres <- as.ppp(nearest.raster.point(X$x, X$y, window, indices = FALSE), Frame(window), check = FALSE)
  outside <- rasterxy.mask(complement.owin(window), drop = TRUE)
  pmin(apply(crossdist(centres$x, centres$y, outside$x, outside$y), 1, min), bdist.points(centres))
}

k_by_definition <- function(X, r, correction) {
  n <- npoints(X)
  if (correction != "border") {
    return(area(X) * pair_totals(X, r, correction) / (n * (n - 1)))
  }
  deep <- function(r) boundary_distances_of(X) > r
  area(X) * pair_totals(X, r, "none", centres = deep) / (n * vapply(r, function(r) sum(deep(r)), numeric(1)))
}

# Ordered pairs within each distance, from an uncorrected estimate.
pairs_in <- function(K, X) {
  K$un * npoints(X) * (npoints(X) - 1) / area(X)
}

# Kernels of unit half-width, or unit standard deviation for the Gaussian.
unit_kernels <- list(
  epanechnikov = function(u) 0.75 * pmax(1 - u^2, 0),
  gaussian = stats::dnorm,
  rectangular = function(u) (abs(u) <= 1) / 2,
  triangular = function(u) pmax(1 - abs(u), 0),
  biweight = function(u) 15 / 16 * pmax(1 - u^2, 0)^2,
  cosine = function(u) (abs(u) <= 1) * (1 + cos(pi * u)) / 2,
  optcosine = function(u) (abs(u) <= 1) * pi / 4 * cos(pi * u / 2)
)

# The sum over pairs of `term(d)` times the edge weight, over the density of pairs.
pair_mean <- function(X, correction, term) {
  pairs <- all_pairs(X, correction)
  distinct <- pairs$weights > 0
  area(X) * sum(term(pairs$distances[distinct]) * pairs$weights[distinct]) / (npoints(X) * (npoints(X) - 1))
}

# For each row of `places`, the sum of `weights` times a kernel of the squared scaled distance to the points.
kernel_sum <- function(X, places, covariance, weights = 1, shape = function(q) exp(-q / 2) / (2 * pi)) {
  at <- function(x, y) sum(weights * shape(stats::mahalanobis(cbind(X$x, X$y), c(x, y), covariance)))
  mapply(at, places$x, places$y) / sqrt(det(covariance))
}

gaussian_mass <- function(places, window, sigma) {
  along <- function(values, ends, sigma) stats::pnorm(ends[2], values, sigma) - stats::pnorm(ends[1], values, sigma)
  along(places$x, window$xrange, sigma[1]) * along(places$y, window$yrange, rev(sigma)[1])
}

# The steps between the ordered pairs of a pattern in a box, and their translation weights.
box_pairs <- function(X) {
  places <- as.matrix(coords(X))
  sides <- if (is.ppp(X)) sidelengths(Frame(X)) else sidelengths(X$domain)
  pairs <- which(diag(nrow(places)) == 0, arr.ind = TRUE)
  steps <- places[pairs[, 2], , drop = FALSE] - places[pairs[, 1], , drop = FALSE]
  weights <- prod(sides) / apply(abs(steps), 1, function(step) prod(sides - step))
  list(steps = steps, lengths = sqrt(rowSums(steps^2)), weights = weights * prod(sides) / nrow(pairs))
}
