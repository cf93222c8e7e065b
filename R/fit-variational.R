# The variational estimator (Baddeley and Dereudre 2013).
#
# For a smooth field g that vanishes at the edge, the sum over the data of `div g + g . grad log lambda` has mean
# zero. That is linear in the coefficients and needs no integral. Here g is the gradient of each of the
# interaction's statistics, tapered where the potential ends and towards the edge. It is also damped where the
# potential is steep, or the closest few pairs would decide everything. The identity says nothing of the level of
# the trend, which comes from the pseudolikelihood given the interaction.

solve_variational <- function(core, design, frame) {
  check_smooth(core)
  core <- starting_fit(core, design)
  columns <- interaction_columns(core$gibbs)
  terms <- variational_terms(core)
  slopes <- Reduce(`+`, Map(crossprod, terms$fields, terms$gradients))
  if (!isTRUE(rcond(stats::cov2cor(crossprod(slopes[, columns, drop = FALSE]))) > 1e-15)) {
    abort_argument("interaction", "reaches too few pairs of points for the variational method. Use `method = \"mpl\"`")
  }
  coefficients <- core$coefficients
  for (round in 1:50) {
    before <- coefficients
    known <- colSums(terms$constant) + slopes[, -columns, drop = FALSE] %*% coefficients[-columns]
    coefficients[columns] <- -solve(slopes[, columns, drop = FALSE], known, tol = 0)
    coefficients[-columns] <- trend_given_interaction(core, design, coefficients)
    if (all(slopes[, -columns] == 0) || isTRUE(all.equal(before, coefficients, tolerance = 1e-9))) {
      break
    }
  }
  core$coefficients <- coefficients
  list(coefficients = coefficients, variance_root = variational_root(core, design, terms, slopes))
}

check_smooth <- function(core) {
  gibbs <- core$gibbs
  if (!is_gibbs_core(core) || !all(part_field(gibbs$parts, "is_smooth")) || any(gibbs$is_offset)) {
    abort_argument(
      "method", "is \"variational\", which needs a pair potential without jumps or offsets, such as `LennardJones()`, ",
      "`Softcore()`, `DiggleGratton()` or `Penttinen()`"
    )
  }
  if (gibbs$correction %in% c("translate", "isotropic")) {
    abort_argument("correction", "must be \"border\", \"periodic\" or \"none\" for the variational method")
  }
  if (has_pointwise_covariates(core) || !is.null(core$subset) || core$has_gaps) {
    abort_argument("method", "is \"variational\", which needs covariates known throughout the window, and no `subset`")
  }
}

# For the data that are used: a matrix for each axis of the test `fields`, and of the `gradients` of the model's
# columns, and the `constant` part of each equation.
variational_terms <- function(core) {
  count <- length(core$gibbs$labels)
  axes <- seq_len(dimension_of(core$X))
  reach <- fading_range(core$gibbs$parts, pmax(abs(interaction_coefficients(core)), 1), 1e-5)
  sums <- sum_over_pairs(core, seq_len(npoints(core$X)), reach, function(pairs) sums_by_point(core, pairs, reach))
  sums <- sums[used_data(core), , drop = FALSE]
  block <- function(k) sums[, (k - 1) * count + seq_len(count), drop = FALSE]
  points <- lapply(sites_of(core$X), `[`, used_data(core))
  taper <- edge_taper(core)
  shares <- taper(points)
  constant <- block(1) * shares
  gradients <- list()
  for (axis in axes) {
    trend <- trend_gradient(core, points, axis)
    rise <- central_difference(taper, points, axis, 1e-6 * min(region_sides(region_of(core$X))))
    constant <- constant + block(1 + axis) * (rise + shares * trend[, 1])
    gradients[[axis]] <- trend[, -1, drop = FALSE]
    gradients[[axis]][, interaction_columns(core$gibbs)] <- block(1 + length(axes) + axis)
  }
  list(constant = constant, fields = lapply(axes, function(axis) block(1 + axis) * shares), gradients = gradients)
}

# For every point, blocks of columns: the divergence of the fields, their part along each axis, and likewise the
# gradients of the statistics.
sums_by_point <- function(core, pairs, reach) {
  distances <- sqrt(rowSums(pairs$steps^2))
  radial <- radial_derivatives(core, pairs, distances, reach)
  along <- function(values) do.call(cbind, lapply(asplit(pairs$steps / distances, 2), function(unit) c(unit) * values))
  divergence <- radial$bend + (ncol(pairs$steps) - 1) * radial$field / distances
  odd <- cbind(along(radial$field), along(radial$slope))
  both <- rbind(cbind(divergence, -odd), cbind(divergence, odd))
  sums <- array(0, c(npoints(core$X), ncol(both)))
  sums[sort(unique(c(pairs$from, pairs$to))), ] <- rowsum(both, c(pairs$from, pairs$to))
  sums
}

# For each pair and statistic: its `slope` in the distance, the tapered slope or `field`, and the slope of that.
radial_derivatives <- function(core, pairs, distances, reach) {
  parts <- core$gibbs$parts
  codes <- as.integer(core$X$marks %||% rep(1, npoints(core$X)))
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
  found <- unlist(Map(of_part, parts, by_part(parts, interaction_coefficients(core))), recursive = FALSE)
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
edge_taper <- function(core) {
  region <- region_of(core$X)
  if (core$gibbs$correction == "periodic" && is_stationary_core(core)) {
    return(function(points) rep(1, length(points$x)))
  }
  region <- if (!is_box(region) && is.mask(region)) spatstat.geom::as.polygonal(region) else region
  width <- (max(boundary_depths(points_spec(core$X), region)) - core$border) / 5
  function(points) sin(pi / 2 * pmin(pmax(boundary_depths(points, region) - core$border, 0) / width, 1))^2
}

central_difference <- function(f, points, axis, step) {
  at <- function(shift) f(replace(points, axis, list(points[[axis]] + shift)))
  (at(step) - at(-step)) / (2 * step)
}

# The slope along an axis of the offset, and then of each column of the model. An image is differenced across a
# pixel, and where that leaves it the slope counts as zero.
trend_gradient <- function(core, points, axis) {
  pixels <- vapply(Filter(is.im, core$recipe$covariates), function(image) c(image$xstep, image$ystep)[axis], 0)
  columns <- function(points) {
    design <- model_design(core, points)
    in_all_rows(cbind(design$offset %||% 0, design$matrix), design$rows)
  }
  slopes <- central_difference(columns, points, axis, max(pixels, 1e-6 * region_sides(region_of(core$X))[axis]))
  replace(slopes, !is.finite(slopes), 0)
}

# The sandwich, with the variance of the equations taken from their sums over blocks of the window.
variational_root <- function(core, design, terms, slopes) {
  columns <- interaction_columns(core$gibbs)
  masses <- rows_of(core$quadrature$w, core$used) * design_intensity(design, core$coefficients)
  is_data <- seq_along(masses) <= core$points_used
  trend <- qr.Q(qr(design$matrix[, -columns, drop = FALSE], tol = 0))
  drift <- Map(function(field, gradient) field * c(gradient %*% core$coefficients), terms$fields, terms$gradients)
  blocks <- block_numbers(core, lapply(scheme_points(core$quadrature), rows_of, core$used))
  equations <- array(0, c(length(masses), length(columns)))
  equations[is_data, ] <- Reduce(`+`, drift, terms$constant)
  sums <- rowsum(cbind(trend * (is_data - masses), equations), blocks)
  sensitivity <- rbind(-crossprod(trend * masses, design$matrix), slopes) %*% core$variance_root
  scales <- sqrt(rowSums(sensitivity^2))
  root <- solve(sensitivity / scales, t(sums) / scales, tol = 0) * sqrt(nrow(sums) / max(nrow(sums) - ncol(sums), 0))
  if (!all(is.finite(root))) {
    return(core$variance_root * NA)
  }
  spectrum <- eigen(tcrossprod(root), symmetric = TRUE)
  core$variance_root %*% spectrum$vectors %*% diag(sqrt(pmax(spectrum$values, 0)), nrow(root))
}

# Blocks of about a hundred points, but at least 25 of them.
block_numbers <- function(core, points) {
  ranges <- region_ranges(region_of(core$X)) + c(core$border, -core$border)
  sides <- drop(diff(ranges))
  side <- (eroded_size(region_of(core$X), core$border) / max(25, core$points_used / 100))^(1 / length(sides))
  counts <- pmax(1, round(sides / side))
  along <- function(axis) pmin(floor((points[[axis]] - ranges[1, axis]) / sides[axis] * counts[axis]), counts[axis] - 1)
  Reduce(function(number, axis) number * counts[axis] + along(axis), seq_along(sides), 0)
}
