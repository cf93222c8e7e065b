# The variational estimator (Baddeley and Dereudre 2013). Its equations hold derivatives at the data. The engine finds
# those of the interaction, and those of the trend and of the taper at the edge are found here.

solve_variational <- function(record, design, frame) {
  check_smooth(record)
  record <- starting_fit(record, design)
  start <- record$estimate$coefficients
  weights <- used_weights(record)
  points <- lapply(sites_of(record$data$X), `[`, used_data(record))
  taper <- edge_taper(record)
  slopes_along <- function(axis) {
    step <- 1e-6 * min(region_sides(region_of(record$data$X)))
    c(trend_slopes(record, points, axis), list(taper = central_difference(taper, points, axis, step)))
  }
  found <- run_job(start_variational_fit, label = "Fitting", list(
    sums = variational_sums(record), taper = taper(points),
    slopes = lapply(seq_len(dimension_of(record$data$X)), slopes_along),
    design = design$matrix, offsets = design$offset %||% numeric(length(weights)), weights = weights,
    columns = interaction_columns(record$interaction), blocks = block_numbers(record),
    start = start, basis = record$estimate$variance_root
  ))
  if (is.null(found)) {
    refuse_few_pairs()
  }
  list(
    coefficients = stats::setNames(found$coefficients, names(start)),
    variance_root = matrix(found$variance_root %||% NA_real_, length(start), length(start))
  )
}

refuse_few_pairs <- function() {
  abort_argument("interaction", "reaches too few pairs of points for the variational method. Use `method = \"mpl\"`")
}

check_smooth <- function(record) {
  gibbs <- record$interaction
  if (!is_gibbs_record(record) || !all(part_properties(gibbs$parts, "is_smooth")) || any(gibbs$is_offset)) {
    abort_argument(
      "method", "is \"variational\", which needs a pair potential without jumps or offsets, such as `LennardJones()`, ",
      "`Softcore()`, `DiggleGratton()` or `Penttinen()`"
    )
  }
  if (gibbs$correction %in% c("translate", "isotropic")) {
    abort_argument("correction", "must be \"border\", \"periodic\" or \"none\" for the variational method")
  }
  if (!is_known_throughout(record)) {
    abort_argument("method", "is \"variational\", which needs covariates known throughout the window, and no `subset`")
  }
}

# The engine's sums over pairs, with a row for each point that is used.
variational_sums <- function(record) {
  X <- record$data$X
  parts <- record$interaction$parts
  coefficients <- interaction_coefficients(record)
  reach <- fading_range(parts, pmax(abs(coefficients), 1), 1e-5)
  potential_of <- function(part, coefficients) {
    list(
      parts = list(part), coefficients = coefficients, start = part_property(part, "hard_core"),
      # The taper ends before the differences can reach across the end of the potential.
      end = 0.99 * min(part$range, reach),
      # A power of the distance is told best by the pairs in its tail.
      power = if (length(part_property(part, "powers")) > 0) 3 else 1
    )
  }
  request <- list(
    potentials = Map(potential_of, parts, by_part(parts, coefficients)), marks = X$marks %||% rep(1, npoints(X))
  )
  of_pairs <- function(pairs) {
    if (length(pairs$from) == 0) 0 else run_job(start_variational_sums, c(request, pairs[c("from", "to", "steps")]))
  }
  sums <- sum_over_pairs(record, seq_len(npoints(X)), reach, of_pairs)
  if (all(sums == 0)) {
    refuse_few_pairs()
  }
  matrix(sums, npoints(X))[used_data(record), ]
}

# A function of points that rises smoothly from zero at the edge of the part of the window that is used.
edge_taper <- function(record) {
  if (record$interaction$correction == "periodic" && is_stationary_record(record)) {
    return(function(points) rep(1, length(points$x)))
  }
  region <- region_of(record$data$X)
  if (!is_box(region) && is.mask(region)) {
    region <- spatstat.geom::as.polygonal(region)
  }
  beyond_border <- function(points) boundary_distances(points, region) - record$quadrature$border
  width <- max(beyond_border(points_spec(record$data$X))) / 5
  function(points) sin(pi / 2 * pmin(pmax(beyond_border(points), 0) / width, 1))^2
}

central_difference <- function(f, points, axis, step) {
  at <- function(shift) f(replace(points, axis, list(points[[axis]] + shift)))
  (at(step) - at(-step)) / (2 * step)
}

# The slopes along an axis of the `offsets` and of the `design`. An image is differenced across a pixel, and where
# that leaves it the slope counts as zero.
trend_slopes <- function(record, points, axis) {
  images <- Filter(is.im, record$trend$recipe$covariates)
  pixels <- vapply(images, function(image) c(image$xstep, image$ystep)[axis], 0)
  step <- max(pixels, 1e-6 * region_sides(region_of(record$data$X))[axis])
  columns <- function(points) {
    design <- model_design(record, points)
    in_all_rows(cbind(design$offset %||% 0, design$matrix), design$rows)
  }
  slopes <- central_difference(columns, points, axis, step)
  slopes[!is.finite(slopes)] <- 0
  list(offsets = slopes[, 1], design = slopes[, -1])
}

# For the variance, the block of each quadrature point. They hold about a hundred points, but there are at least 25.
block_numbers <- function(record) {
  region <- region_of(record$data$X)
  border <- record$quadrature$border
  points <- lapply(scheme_points(record$quadrature$scheme), rows_of, record$quadrature$used)
  ranges <- region_ranges(region) + c(border, -border)
  sides <- drop(diff(ranges))
  block_size <- eroded_size(region, border) / max(25, record$quadrature$points_used / 100)
  counts <- pmax(1, round(sides / block_size^(1 / length(sides))))
  numbers <- 0
  for (axis in seq_along(sides)) {
    along <- floor((points[[axis]] - ranges[1, axis]) / sides[axis] * counts[axis])
    numbers <- numbers * counts[axis] + pmin(along, counts[axis] - 1)
  }
  match(numbers, unique(numbers))
}
