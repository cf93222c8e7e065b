# The intensity and pair correlation of a Gibbs model, which have no closed form, by the Poisson-saddlepoint
# approximation (Baddeley and Nair 2012). It solves `lambda = E[conditional intensity]` with the mean taken under a
# Poisson process of intensity `lambda`.

# A fit that is a point process: itself, or else the nearest, with a warning.
existing_record <- function(record) {
  condition <- fitted_condition(record)
  if (!is.null(condition)) {
    warn_argument(
      "model", "is no point process, since ", condition, ". The nearest model that is one, from `emend()`, is used",
      class = "stipple_bad_fit"
    )
  }
  emended(record)
}

is_pairwise_record <- function(record) {
  all(part_properties(record$interaction$parts, "is_pairwise"))
}

# `activities` has a row for each place and a column for each type, and so has the result.
saddlepoint_intensity <- function(record, activities) {
  known <- which(rowSums(activities) > 0)
  if (!is_gibbs_record(record) || length(known) == 0) {
    return(activities)
  }
  solver <- if (is_pairwise_record(record)) pairwise_saddlepoint else sampled_saddlepoint
  activities[known, ] <- solver(record, activities[known, , drop = FALSE])
  activities
}

# The engine integrates a pair potential over annuli, with `each` of them between two of its breaks.
annuli_request <- function(record, each) {
  parts <- record$interaction$parts
  dimension <- dimension_of(record$data$X)
  list(
    parts = parts, coefficients = interaction_coefficients(record), breaks = potential_breaks(parts),
    each = if (all(part_properties(parts, "is_stepped"))) 1 else each,
    dimension = dimension, volume = unit_ball_volume(dimension)
  )
}

pairwise_saddlepoint <- function(record, activities) {
  request <- c(annuli_request(record, 4000), list(activities = activities, types = ncol(activities)))
  run_job(start_saddlepoint, request) %||% refuse_saddlepoint()
}

refuse_saddlepoint <- function() {
  abort_argument(
    "X", "attracts so strongly that the saddlepoint equation has no solution. Average `simulate()` instead"
  )
}

# Other interactions do not see the types. Their mean factor is sampled, with a fixed seed, at intensities that
# span those wanted.
sampled_saddlepoint <- function(record, activities) {
  if (any(part_properties(record$interaction$parts, "is_multitype"))) {
    abort_argument(
      "X", "has both multitype and higher-order interactions, which the approximation lacks. Use `simulate()`"
    )
  }
  wanted <- log(rowSums(activities))
  curve <- activity_curve(record, range(wanted))
  is_rising <- diff(c(-Inf, cummax(curve$log_activities))) > 0
  inverse <- stats::splinefun(curve$log_activities[is_rising], curve$log_intensities[is_rising], "monoH.FC")
  activities * exp(inverse(wanted) - wanted)
}

# Increasing `log_intensities`, and the `log_activities` that give them, which cover a `span`.
activity_curve <- function(record, span) {
  spacing <- 0.15
  most_neighbours <- 300
  log_activity <- function(level) level - log_mean_factor(record, exp(level))
  levels <- log(npoints(record$data$X) / region_size(region_of(record$data$X)))
  values <- log_activity(levels)
  while (min(values) > min(span) || max(values) < max(span) || length(levels) < 3) {
    is_short_above <- max(values) < max(span) || length(levels) == 1
    level <- if (is_short_above) max(levels) + spacing else min(levels) - spacing * (1 + length(levels) %/% 12)
    if (exp(level) * range_of_parts(record$interaction$parts)^2 > most_neighbours) {
      refuse_saddlepoint()
    }
    levels <- c(levels, level)
    values <- c(values, log_activity(level))
  }
  list(log_intensities = sort(levels), log_activities = values[order(levels)])
}

# The mean, under a Poisson process on a torus, of the factor by which the interaction multiplies the activity.
log_mean_factor <- function(record, lambda) {
  count <- ceiling(max(5e4, 9 * lambda * range_of_parts(record$interaction$parts)^2))
  side <- sqrt(count / lambda)
  drawn <- draw_coordinates(independent_points(count, TRUE), square(side), 1, numeric(4))
  X <- as_patterns(drawn, square(side))[[1]]
  places <- stats::setNames(lapply(even_sequence(1e5, 2), `*`, side), c("x", "y"))
  found <- interaction_at(replace(record$interaction, "correction", "periodic"), X, places)
  factors <- design_intensity(list(matrix = do.call(cbind, found$columns)), interaction_coefficients(record))
  log(mean(replace(factors, found$forbidden, 0)))
}

# The intensity at `points`, of their own types if they have any.
gibbs_intensity_at <- function(record, points) {
  places <- points[names(points) != "marks"]
  activity_of <- function(type) intensity_at(record, of_type(places, type, record))
  activities <- vapply(levels(record$data$X$marks) %||% list(NULL), activity_of, places$x)
  lambda <- saddlepoint_intensity(record, matrix(activities, length(places$x)))
  lambda[cbind(seq_along(places$x), as.integer(points$marks %||% 1))]
}

gibbs_pair_correlation <- function(record) {
  X <- record$data$X
  if (!is.null(X$marks) || !is.ppp(X) || !is_stationary_record(record) || !is_pairwise_record(record)) {
    abort_argument(
      "model", "must be a stationary, pairwise model of one type in the plane. For others, use `simulate()`"
    )
  }
  lambda <- gibbs_intensity_at(record, list(x = 0, y = 0))
  pair_correlation_function(c(annuli_request(record, 60), list(lambda = lambda)))
}

# The function keeps nothing of the fit but the `request`.
pair_correlation_function <- function(request) {
  force(request)
  function(r) {
    if (!is.numeric(r) || !all(is.finite(r) & r >= 0)) {
      refuse_value(r, "r", "finite, non-negative distances")
    }
    stats::setNames(run_job(start_saddlepoint_pcf, c(request, list(r = r))), names(r))
  }
}

# `breaks` are where the pair correlation may jump. Beyond twice the last of them it is one.
integrated_pair_correlation <- function(pcf, breaks) {
  knots <- sort(unique(c(breaks, 2 * max(breaks) * (0:1000 / 1000)^2)))
  middles <- utils::head(knots, -1) + diff(knots) / 2
  excess <- cumsum(c(0, pi * diff(knots^2) * (pcf(middles) - 1)))
  function(r) pi * r^2 + stats::approx(knots^2, excess, r^2, rule = 2)$y
}
