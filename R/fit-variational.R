# The variational estimator (Baddeley and Dereudre 2013).
#
# For a smooth field g that vanishes at the edge, the sum over the data of `div g + g . grad log lambda` has mean
# zero. That is linear in the coefficients and needs no integral. Here g is the gradient of each of the
# interaction's statistics, tapered where the potential ends and towards the edge. It is also damped where the
# potential is steep, or the closest few pairs would decide everything. The identity says nothing of the level of
# the trend, which comes from the pseudolikelihood given the interaction.

solve_variational <- function(record, design, frame) {
  check_smooth(record)
  record <- starting_fit(record, design)
  columns <- interaction_columns(record$interaction)
  terms <- variational_terms(record)
  slopes <- Reduce(`+`, Map(crossprod, terms$fields, terms$gradients))
  if (!isTRUE(rcond(stats::cov2cor(crossprod(slopes[, columns, drop = FALSE]))) > 1e-15)) {
    abort_argument("interaction", "reaches too few pairs of points for the variational method. Use `method = \"mpl\"`")
  }
  coefficients <- record$estimate$coefficients
  for (round in 1:50) {
    before <- coefficients
    known <- colSums(terms$constant) + slopes[, -columns, drop = FALSE] %*% coefficients[-columns]
    coefficients[columns] <- -solve(slopes[, columns, drop = FALSE], known, tol = 0)
    coefficients[-columns] <- trend_given_interaction(record, design, coefficients)
    if (all(slopes[, -columns] == 0) || isTRUE(all.equal(before, coefficients, tolerance = 1e-9))) {
      break
    }
  }
  record$estimate$coefficients <- coefficients
  list(coefficients = coefficients, variance_root = variational_root(record, design, terms, slopes))
}

check_smooth <- function(record) {
  gibbs <- record$interaction
  if (!is_gibbs_record(record) || !all(part_field(gibbs$parts, "is_smooth")) || any(gibbs$is_offset)) {
    abort_argument(
      "method", "is \"variational\", which needs a pair potential without jumps or offsets, such as `LennardJones()`, ",
      "`Softcore()`, `DiggleGratton()` or `Penttinen()`"
    )
  }
  if (gibbs$correction %in% c("translate", "isotropic")) {
    abort_argument("correction", "must be \"border\", \"periodic\" or \"none\" for the variational method")
  }
  if (has_pointwise_covariates(record) || !is.null(record$data$subset) || record$quadrature$has_gaps) {
    abort_argument("method", "is \"variational\", which needs covariates known throughout the window, and no `subset`")
  }
}

# For the data that are used: a matrix for each axis of the test `fields`, and of the `gradients` of the model's
# columns, and the `constant` part of each equation.
variational_terms <- function(record) {
  count <- length(record$interaction$labels)
  axes <- seq_len(dimension_of(record$data$X))
  reach <- fading_range(record$interaction$parts, pmax(abs(interaction_coefficients(record)), 1), 1e-5)
  sums <- sum_over_pairs(record, seq_len(npoints(record$data$X)), reach, function(pairs) sums_by_point(record, pairs, reach))
  sums <- sums[used_data(record), , drop = FALSE]
  block <- function(k) sums[, (k - 1) * count + seq_len(count), drop = FALSE]
  points <- lapply(sites_of(record$data$X), `[`, used_data(record))
  taper <- edge_taper(record)
  shares <- taper(points)
  constant <- block(1) * shares
  gradients <- list()
  for (axis in axes) {
    trend <- trend_gradient(record, points, axis)
    rise <- central_difference(taper, points, axis, 1e-6 * min(region_sides(region_of(record$data$X))))
    constant <- constant + block(1 + axis) * (rise + shares * trend[, 1])
    gradients[[axis]] <- trend[, -1, drop = FALSE]
    gradients[[axis]][, interaction_columns(record$interaction)] <- block(1 + length(axes) + axis)
  }
  list(constant = constant, fields = lapply(axes, function(axis) block(1 + axis) * shares), gradients = gradients)
}

# For every point, blocks of columns: the divergence of the fields, their part along each axis, and likewise the
# gradients of the statistics.
sums_by_point <- function(record, pairs, reach) {
  distances <- sqrt(rowSums(pairs$steps^2))
  radial <- radial_derivatives(record, pairs, distances, reach)
  along <- function(values) do.call(cbind, lapply(asplit(pairs$steps / distances, 2), function(unit) c(unit) * values))
  divergence <- radial$bend + (ncol(pairs$steps) - 1) * radial$field / distances
  odd <- cbind(along(radial$field), along(radial$slope))
  both <- rbind(cbind(divergence, -odd), cbind(divergence, odd))
  sums <- array(0, c(npoints(record$data$X), ncol(both)))
  sums[sort(unique(c(pairs$from, pairs$to))), ] <- rowsum(both, c(pairs$from, pairs$to))
  sums
}

# For each pair and statistic: its `slope` in the distance, the tapered slope or `field`, and the slope of that.
radial_derivatives <- function(record, pairs, distances, reach) {
  parts <- record$interaction$parts
  codes <- as.integer(record$data$X$marks %||% rep(1, npoints(record$data$X)))
  kinds <- cbind(codes[pairs$from], codes[pairs$to])
  of_part <- function(part, start) {
    inner <- part$delta %||% 0
    step <- 3e-3 * pmax(distances - inner, 0)
    around <- outer(step, -1:1) + distances
    values <- lapply(seq_along(start), function(term) part_statistic(part, term, around, kinds))
    steepness <- sqrt(1 + Reduce(`+`, Map(function(values, start) (start * values)^2, values, start)))
    # The taper ends before the differences can reach across the end of the potential.
    end <- 0.99 * min(part$range, reach)
    # A power of the distance is told best by the pairs in its tail.
    rise <- (abs(around - inner) / end)^if (is.null(part$scale)) 1 else 3
    taper <- rise * pmax(1 - (around / end)^4, 0)^2 / steepness
    lapply(values, tapered_derivatives, taper, step)
  }
  found <- unlist(Map(of_part, parts, by_part(parts, interaction_coefficients(record))), recursive = FALSE)
  sapply(c("slope", "field", "bend"), function(name) do.call(cbind, lapply(found, `[[`, name)), simplify = FALSE)
}

# One statistic at a matrix of `distances`, with a row for each pair of `kinds`.
part_statistic <- function(part, term, distances, kinds) {
  for (rows in split(seq_len(nrow(kinds)), kinds[, 1] * (max(0L, kinds) + 1L) + kinds[, 2])) {
    distances[rows, ] <- pair_potential(list(part), seq_len(part$terms) == term, c(distances[rows, ]), kinds[rows[1], ])
  }
  distances
}

# The `values` and the `taper` have columns for a `step` before each distance, at it, and a step beyond.
tapered_derivatives <- function(values, taper, step) {
  slope <- (values[, 3] - values[, 1]) / (2 * step)
  curvature <- (values[, 3] - 2 * values[, 2] + values[, 1]) / step^2
  bend <- curvature * taper[, 2] + slope * (taper[, 3] - taper[, 1]) / (2 * step)
  lapply(
    list(slope = slope, field = slope * taper[, 2], bend = bend), function(each) replace(each, !is.finite(each), 0)
  )
}

# A function of points that rises smoothly from zero at the edge of the part of the window that is used.
edge_taper <- function(record) {
  region <- region_of(record$data$X)
  if (record$interaction$correction == "periodic" && is_stationary_record(record)) {
    return(function(points) rep(1, length(points$x)))
  }
  region <- if (!is_box(region) && is.mask(region)) spatstat.geom::as.polygonal(region) else region
  width <- (max(boundary_depths(points_spec(record$data$X), region)) - record$quadrature$border) / 5
  function(points) sin(pi / 2 * pmin(pmax(boundary_depths(points, region) - record$quadrature$border, 0) / width, 1))^2
}

central_difference <- function(f, points, axis, step) {
  at <- function(shift) f(replace(points, axis, list(points[[axis]] + shift)))
  (at(step) - at(-step)) / (2 * step)
}

# The slope along an axis of the offset, and then of each column of the model. An image is differenced across a
# pixel, and where that leaves it the slope counts as zero.
trend_gradient <- function(record, points, axis) {
  pixels <- vapply(Filter(is.im, record$trend$recipe$covariates), function(image) c(image$xstep, image$ystep)[axis], 0)
  columns <- function(points) {
    design <- model_design(record, points)
    in_all_rows(cbind(design$offset %||% 0, design$matrix), design$rows)
  }
  slopes <- central_difference(columns, points, axis, max(pixels, 1e-6 * region_sides(region_of(record$data$X))[axis]))
  replace(slopes, !is.finite(slopes), 0)
}

# The sandwich, with the variance of the equations taken from their sums over blocks of the window.
variational_root <- function(record, design, terms, slopes) {
  columns <- interaction_columns(record$interaction)
  masses <- used_weights(record) * design_intensity(design, record$estimate$coefficients)
  is_data <- seq_along(masses) <= record$quadrature$points_used
  trend <- qr.Q(qr(design$matrix[, -columns, drop = FALSE], tol = 0))
  drift <- Map(function(field, gradient) field * c(gradient %*% record$estimate$coefficients), terms$fields, terms$gradients)
  blocks <- block_numbers(record, lapply(scheme_points(record$quadrature$scheme), rows_of, record$quadrature$used))
  equations <- array(0, c(length(masses), length(columns)))
  equations[is_data, ] <- Reduce(`+`, drift, terms$constant)
  sums <- rowsum(cbind(trend * (is_data - masses), equations), blocks)
  sensitivity <- rbind(-crossprod(trend * masses, design$matrix), slopes) %*% record$estimate$variance_root
  scales <- sqrt(rowSums(sensitivity^2))
  root <- solve(sensitivity / scales, t(sums) / scales, tol = 0) * sqrt(nrow(sums) / max(nrow(sums) - ncol(sums), 0))
  if (!all(is.finite(root))) {
    return(record$estimate$variance_root * NA)
  }
  spectrum <- eigen(tcrossprod(root), symmetric = TRUE)
  record$estimate$variance_root %*% spectrum$vectors %*% diag(sqrt(pmax(spectrum$values, 0)), nrow(root))
}

# Blocks of about a hundred points, but at least 25 of them.
block_numbers <- function(record, points) {
  ranges <- region_ranges(region_of(record$data$X)) + c(record$quadrature$border, -record$quadrature$border)
  sides <- drop(diff(ranges))
  side <- (eroded_size(region_of(record$data$X), record$quadrature$border) / max(25, record$quadrature$points_used / 100))^(1 / length(sides))
  counts <- pmax(1, round(sides / side))
  along <- function(axis) pmin(floor((points[[axis]] - ranges[1, axis]) / sides[axis] * counts[axis]), counts[axis] - 1)
  Reduce(function(number, axis) number * counts[axis] + along(axis), seq_along(sides), 0)
}
