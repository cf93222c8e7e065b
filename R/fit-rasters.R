# The trend on pixels, for the likelihoods that integrate it again and again.

# The design of the trend in every pixel of a raster. Where it is not known, its offset is minus infinity.
raster_design <- function(core, raster, type = NULL) {
  found <- suppressWarnings(design_at(core$recipe, of_type(raster_centres(raster), type, core)))
  known <- rows_of(raster$touched, found$rows)
  design <- matrix(0, prod(raster$size), ncol(found$matrix), dimnames = list(NULL, colnames(found$matrix)))
  design[known, ] <- found$matrix
  list(matrix = design, offset = replace(rep(-Inf, nrow(design)), known, found$offset %||% 0))
}

# The coarsest pixels that give the integrals of the trend to a tenth of their standard error, or else `most` along
# each axis. A constant trend needs only one.
trend_grid_size <- function(core, most) {
  dimension <- dimension_of(core$X)
  if (is_stationary_core(core)) {
    return(rep(1, dimension))
  }
  sizes <- lapply(round(c(41, 87, 179, most)^(2 / dimension)), rep, dimension)
  finest <- trend_moments(core, sizes[[4]])
  is_fine <- function(size) {
    errors <- trend_moments(core, size)$total - finest$total
    all(diag(finest$triangle) != 0) &&
      sum(backsolve(finest$triangle, errors, transpose = TRUE)^2) * npoints(core$X) / finest$count < 0.01
  }
  Find(function(size) isTRUE(is_fine(size)), sizes[1:3]) %||% sizes[[4]]
}

# For a Poisson process with the trend as its intensity: the mean `count`, the mean `total` of the design over the
# points, and the `triangle` that factors its variance.
trend_moments <- function(core, size) {
  raster <- new_raster(region_of(core$X), size)
  coefficients <- core$coefficients[!seq_along(core$coefficients) %in% interaction_columns(core$gibbs)]
  designs <- lapply(levels(core$X$marks) %||% list(NULL), raster_design, core = core, raster = raster)
  masses <- unlist(lapply(designs, design_intensity, coefficients)) * raster$shares * raster$cell
  design <- do.call(rbind, lapply(designs, `[[`, "matrix"))
  design <- if (ncol(design) == 0) matrix(1, nrow(design)) else design
  list(count = sum(masses), total = colSums(design * masses), triangle = qr.R(qr(design * sqrt(masses), tol = 0)))
}
