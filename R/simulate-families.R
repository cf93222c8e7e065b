# What the cluster simulators share: varying rates, conditioning on the count, and saved parents.
#
# A draw is a list of coordinates. With its parents, it also has each point's `parent` number, and their
# coordinates and weights as the attribute `parents`. With marks, it has each point's `row` of the
# attribute `marks`.

draw_families <- function(process, window, nsim, name, with_parents) {
  process$keeps_parents <- if (with_parents) TRUE
  draws <- simulate_coordinates(process, window, nsim, name, reveal = with_parents)
  if (!with_parents) {
    return(draws)
  }
  lapply(draws, function(draw) {
    latent <- draw$latent %||% list(centres = no_coordinates(window), weights = numeric(0), sizes = numeric(0))
    points <- c(draw[axes_of(window)], list(parent = rep.int(seq_along(latent$sizes), latent$sizes)))
    structure(points, parents = c(latent$centres, list(weight = latent$weights)))
  })
}

# A rate has a `bound`, and a `density` function of coordinates unless it is constant. `region` is where
# to look for the bound of a function.
settle_rate <- function(rate, bound, name, region) {
  if (is.function(rate)) {
    return(list(density = checked_density(rate, name), bound = bound, name = paste0(name, "max"), region = region))
  }
  if (is.im(rate) && !is_box(region)) {
    density <- function(points) pmax(0, pixel_values(rate, points, near = FALSE), na.rm = TRUE)
    return(list(density = density, bound = max(0, check_density_image(rate, name)$v, na.rm = TRUE), name = name))
  }
  if (!is_number(rate) || rate < 0 || rate == Inf) {
    refuse_value(rate, name, "one finite, non-negative number, a function or, in the plane, a pixel image")
  }
  list(bound = rate)
}

check_image_covers <- function(image, window, name) {
  raster <- new_raster(window, pmin(pmax(2 * round(region_sides(window) / c(image$xstep, image$ystep)), 64), 512))
  warn_if_missing(raster, fill_raster(raster, pixel_values(image, raster_centres(raster), near = FALSE)), name)
  image
}

# `kappa` as a rate over the `surroundings` of the window, where most parents are.
settle_parents <- function(kappa, kappamax, window, surroundings) {
  rate <- settle_rate(kappa, kappamax, "kappa", surroundings)
  if (is.im(kappa)) {
    check_image_covers(with_edge_pixels(kappa, window), window, "kappa")
  }
  rate
}

# The same for `mu`, whose `image` the engine can read by itself.
settle_offspring <- function(mu, mumax, window) {
  if (is.im(mu) && !is_box(window)) {
    mu <- check_image_covers(with_edge_pixels(crop_image(check_density_image(mu, "mu"), window), window), window, "mu")
  }
  c(settle_rate(mu, mumax, "mu", window), list(image = if (is.im(mu)) mu))
}

# Slivers along the boundary are not worth a warning.
warn_if_missing <- function(raster, values, name) {
  warn_of_missing_share(missing_share(raster, values), name)
}

warn_of_missing_share <- function(share, name) {
  if (share > 0.002) {
    warn_argument(
      name, "has no value in ", signif(100 * share, 2), "% of the window, where it counts as zero",
      class = "stipple_gaps"
    )
  }
}

# Calls `draw(bound)`, and thins each draw by the rate at the places that `thin_draw(draw, thin)` picks.
with_rate <- function(rate, draw, thin_draw) {
  if (is.null(rate$density)) {
    return(draw(rate$bound))
  }
  with_valid_bound(rate$density, rate$bound, rate$name, rate$region, function(thin, bound) {
    lapply(draw(bound), function(draw) replace(draw, names(draw), thin_draw(draw, thin)))
  })
}

with_offspring_rate <- function(rate, draw) {
  with_rate(rate, draw, function(draw, thin) thin(draw))
}

with_parent_rate <- function(rate, draw) {
  first <- NULL
  draw_if_bounded <- function(bound) {
    first <<- first %||% bound
    if (first > 0 && bound > 100 * first) {
      abort_argument(
        "kappa", "reaches ", signif(bound, 2), " far from the window, where parents can still send points into it. ",
        "It must be bounded: cap it with `pmin()`, and give the cap as `kappamax`"
      )
    }
    draw(bound)
  }
  with_rate(rate, draw_if_bounded, function(draw, thin) {
    parents <- attr(draw, "parents")
    lapply(draw, `[`, draw$parent %in% thin(c(parents, list(number = seq_along(parents$x))))$number)
  })
}

# `NULL`, or the `count` that is wanted in a `part` of the window.
settle_condition <- function(n.cond, w.cond, window) {
  if (is.null(n.cond)) {
    return(NULL)
  }
  check_size(check_count(n.cond), "n.cond", "points")
  part <- if (!is.null(w.cond)) check_region(w.cond, "w.cond")
  if (!is.null(part) && !is_part_of(part, window)) {
    abort_argument("w.cond", "must lie inside the window")
  }
  list(count = n.cond, part = part)
}

is_part_of <- function(part, whole) {
  if (!is_box(part) && !is_box(whole)) {
    # Rounding can put a shared boundary on either side.
    shared <- function() area(spatstat.geom::intersect.owin(part, whole, fatal = FALSE)) / area(part)
    return(spatstat.geom::is.subset.owin(part, whole) || shared() > 1 - 1e-6)
  }
  identical(axes_of(part), axes_of(whole)) && all((region_ranges(part) - region_ranges(whole)) * c(1, -1) >= 0)
}

count_points <- function(draws, part) {
  counts <- lengths(lapply(draws, `[[`, "x"))
  if (is.null(part)) {
    return(counts)
  }
  tabulate(rep.int(seq_along(draws), counts)[is_inside(join_coordinates(draws, axes_of(part)), part)], length(draws))
}

# The first `nsim` results of `draw(batch)` that meet the condition.
draw_given <- function(draw, nsim, condition) {
  kept <- list()
  misses <- numeric(0)
  batch <- 1
  report <- local_progress("Simulating")
  while (length(kept) < nsim) {
    draws <- draw(batch)
    counts <- count_points(draws, condition$part)
    kept <- c(kept, draws[counts == condition$count])
    misses <- if (any(counts == condition$count)) numeric(0) else check_misses(c(misses, counts), condition$count)
    batch <- min(4 * batch, ceiling(1e6 / (mean(count_points(draws, NULL)) + 200)))
    report(min(1, length(kept) / nsim))
  }
  kept[seq_len(nsim)]
}

check_misses <- function(counts, wanted) {
  is_far <- length(counts) >= 1000 && abs(wanted - mean(counts)) > 8 * stats::sd(counts)
  if (is_far || length(counts) >= 1e5) {
    abort_argument(
      "n.cond", "is too unlikely under this model: ", length(counts), " patterns in a row missed it, with ",
      signif(mean(counts), 3), " points on average. Choose a count nearer that"
    )
  }
  counts
}

# `draw(nsim)` gives so many draws. `saved` names what to keep of the parents beside their coordinates.
cluster_result <- function(draw, run, saved = character()) {
  draws <- if (is.null(run$condition)) draw(run$nsim) else draw_given(draw, run$nsim, run$condition)
  patterns <- Map(with_marks, as_patterns(draws, run$window), lapply(draws, attr, "marks"), lapply(draws, `[[`, "row"))
  if (run$saveparents) {
    patterns <- Map(with_parents, patterns, draws, list(c(axes_of(run$window), saved)))
  }
  simulation_result(patterns, run$drop)
}

with_parents <- function(X, draw, fields) {
  present <- unique(draw$parent)
  structure(X, parents = lapply(attr(draw, "parents")[fields], `[`, present), parentid = match(draw$parent, present))
}
