# The intensity and pair correlation of a Gibbs model, which have no closed form, by the Poisson-saddlepoint
# approximation (Baddeley and Nair 2012). It solves `lambda = E[conditional intensity]` with the mean taken under a
# Poisson process of intensity `lambda`.

# A fit that is a point process: itself, or else the nearest, with a warning.
existing_record <- function(record) {
  for (condition in fitted_condition(record)) {
    warn_argument(
      "model", "is no point process, since ", condition, ". The nearest model that is one, from `emend()`, is used",
      class = "stipple_bad_fit"
    )
  }
  emended(record)
}

# `activities` has a row for each place and a column for each type, and so has the result.
saddlepoint_intensity <- function(record, activities) {
  known <- which(rowSums(activities) > 0)
  if (!is_gibbs_record(record) || length(known) == 0) {
    return(activities)
  }
  solver <- if (all(part_field(record$interaction$parts, "is_pairwise"))) pairwise_saddlepoint else sampled_saddlepoint
  activities[known, ] <- solver(record, activities[known, , drop = FALSE])
  activities
}

# Rings on which the potential is nearly constant, and exactly so if it is a step function: their `outer` radii,
# and the `excess` over one of the factor of a pair of these `kinds`.
potential_rings <- function(record, each, kinds = c(1, 1)) {
  parts <- record$interaction$parts
  is_stepped <- all(part_field(parts, "kind", "") %in% c("rings", "hard core", "typed"))
  ends <- lapply(parts, function(part) c(part$radii, part$delta, part$scale * 3, part$range, forbidden_range(part)))
  ends <- sort(unique(c(0, pmin(unlist(ends), range_of_parts(parts)))))
  shares <- if (is_stepped) 1 else seq_len(each) / each
  between <- function(low, high) if (low > 0) low * (high / low)^shares else high * shares
  outer <- unlist(Map(between, utils::head(ends, -1), ends[-1]))
  middles <- (c(0, utils::head(outer, -1)) + outer) / 2
  list(outer = outer, excess = expm1(pair_potential(parts, interaction_coefficients(record), middles, kinds)))
}

# With pairs alone the mean is `beta exp(-G lambda)`, where G integrates one less the factor of a pair.
pairwise_saddlepoint <- function(record, activities) {
  dimension <- dimension_of(record$data$X)
  mayer <- function(i, j) {
    rings <- potential_rings(record, 4000, c(i, j))
    -unit_ball_volume(dimension) * sum(diff(c(0, rings$outer^dimension)) * rings$excess)
  }
  integrals <- outer(seq_len(ncol(activities)), seq_len(ncol(activities)), Vectorize(mayer))
  lambda <- activities / (1 + activities %*% pmax(integrals, 0))
  for (step in 1:5000) {
    gap <- log(activities) - lambda %*% integrals - log(lambda)
    gap[activities == 0] <- 0
    if (!isTRUE(max(abs(gap)) >= 1e-12)) {
      break
    }
    lambda <- lambda * exp(pmin(gap / (1 + lambda %*% abs(integrals)), 1))
  }
  if (!isTRUE(max(abs(gap)) < 1e-6)) refuse_saddlepoint() else lambda
}

refuse_saddlepoint <- function() {
  abort_argument(
    "X", "attracts so strongly that the saddlepoint equation has no solution. Average `simulate()` instead"
  )
}

# Other interactions do not see the types. Their mean factor is sampled, with a fixed seed, at intensities that
# span those wanted.
sampled_saddlepoint <- function(record, activities) {
  if ("typed" %in% part_field(record$interaction$parts, "kind", "") || length(record$interaction$object$par$types) > 0) {
    abort_argument("X", "has both typed and higher-order interactions, which the approximation lacks. Use `simulate()`")
  }
  totals <- log(rowSums(activities))
  log_activity <- function(level) level - log_mean_factor(record, exp(level))
  levels <- log(npoints(record$data$X) / region_size(region_of(record$data$X)))
  values <- log_activity(levels)
  while (min(values) > min(totals) || max(values) < max(totals) || length(levels) < 3) {
    level <- if (max(values) < max(totals) || length(levels) == 1) {
      max(levels) + 0.15
    } else {
      min(levels) - 0.15 * (1 + length(levels) %/% 12)
    }
    if (exp(level) * range_of_parts(record$interaction$parts)^2 > 300) {
      refuse_saddlepoint()
    }
    levels <- c(levels, level)
    values <- c(values, log_activity(level))
  }
  is_rising <- diff(c(-Inf, cummax(values[order(levels)]))) > 0
  solution <- stats::splinefun(values[order(levels)][is_rising], sort(levels)[is_rising], "monoH.FC")(totals)
  activities * exp(solution - totals)
}

log_mean_factor <- function(record, lambda) {
  range <- range_of_parts(record$interaction$parts)
  count <- ceiling(max(5e4, 9 * lambda * range^2))
  side <- sqrt(count / lambda)
  X <- as_patterns(draw_coordinates(independent_points(count, TRUE), square(side), 1, numeric(4)), square(side))[[1]]
  places <- stats::setNames(lapply(even_sequence(1e5, 2), `*`, side), c("x", "y"))
  found <- interaction_at(replace(record$interaction, "correction", "periodic"), X, places)
  factors <- design_intensity(list(matrix = do.call(cbind, found$columns)), interaction_coefficients(record))
  log(mean(replace(factors, found$forbidden, 0)))
}

# The intensity at `points`, of their own types if they have any.
gibbs_intensity_at <- function(record, points) {
  types <- levels(record$data$X$marks)
  places <- points[names(points) != "marks"]
  activities <- vapply(types %||% list(NULL), function(type) intensity_at(record, of_type(places, type, record)), places$x)
  lambda <- saddlepoint_intensity(record, matrix(activities, length(places$x)))
  lambda[cbind(seq_along(places$x), as.integer(points$marks %||% 1))]
}

# The pair correlation as a function: the factor of a pair, times the exponential of `lambda` times the
# convolution of its excess with itself.
gibbs_pair_correlation <- function(record) {
  is_plain <- is.null(record$data$X$marks) && is.ppp(record$data$X) && is_stationary_record(record)
  if (!is_plain || !all(part_field(record$interaction$parts, "is_pairwise"))) {
    abort_argument(
      "model", "must be a stationary, pairwise model of one type in the plane. For others, use `simulate()`"
    )
  }
  rings <- potential_rings(record, 60)
  # The excess is a sum of discs, each with the fall at its rim.
  discs <- list(radii = rings$outer, heights = -diff(c(rings$excess, 0)))
  pair_correlation_function(
    discs, record$interaction$parts, interaction_coefficients(record), gibbs_intensity_at(record, list(x = 0, y = 0))
  )
}

pair_correlation_function <- function(discs, parts, coefficients, lambda) {
  pairs <- expand.grid(one = which(discs$heights != 0), other = which(discs$heights != 0))
  heights <- discs$heights[pairs$one] * discs$heights[pairs$other]
  force(list(parts, coefficients, lambda))
  function(r) {
    if (!is.numeric(r) || !all(is.finite(r) & r >= 0)) {
      refuse_value(r, "r", "finite, non-negative distances")
    }
    convolution <- vapply(
      r, function(r) sum(heights * lens_area(discs$radii[pairs$one], discs$radii[pairs$other], r)), 0
    )
    exp(pair_potential(parts, coefficients, r) + lambda * convolution)
  }
}

# The area shared by discs of radii `a` and `b` whose centres are `d` apart.
lens_area <- function(a, b, d) {
  cap <- function(own, other) {
    angle <- acos(pmin(pmax((d^2 + own^2 - other^2) / (2 * d * own), -1), 1))
    own^2 * (angle - sin(2 * angle) / 2)
  }
  if (d == 0) pi * pmin(a, b)^2 else cap(a, b) + cap(b, a)
}

# `breaks` are where the pair correlation may jump. Beyond twice the last of them it is one.
integrated_pair_correlation <- function(pcf, breaks) {
  knots <- sort(unique(c(breaks, 2 * max(breaks) * (0:1000 / 1000)^2)))
  excess <- cumsum(c(0, pi * diff(knots^2) * (pcf(utils::head(knots, -1) + diff(knots) / 2) - 1)))
  function(r) pi * r^2 + stats::approx(knots^2, excess, r^2, rule = 2)$y
}
