# Splitting planar patches in which a function jumps or is steep, as along the edge of a polygon.
#
# A patch is judged by its corners, and later takes the value at its centre. A narrow feature can pass between the
# corners, so the first cells are made smaller until their corners see what some witnesses within them see.
#
# `boxes` have the patches' `number`, the middles `x` and `y`, `width` and `height`, and a matrix of the values at their
# `corners`, in the engine's order for children.

# A patch is even if its corners are within this share of the highest.
even_spread <- 0.2
# Splitting stops when the uneven patches leave this share of the integral in doubt. The tolerance grows once there
# have been many splits, which bounds the cost of a long, ragged edge.
doubt_tolerance <- 2e-3
many_splits <- 1e4
most_splits <- 8e4

# The first cells are small enough when they hide no more than this share of the intensity.
hidden_tolerance <- 0.03
# About this share of the doubt ends up on the wrong side of an edge.
misplaced_share <- 1 / 4

corner_signs <- list(x = c(-1, -1, 1, 1), y = c(-1, 1, -1, 1))

# Patches that follow `intensity(points)`, which is non-negative, and NA where it is not known. `edges` and `least` are
# as for `new_patches()`, and `data` are any points that were drawn from such an intensity. The result says which leaves
# still `straddle` an edge beyond which it is zero, and what share of the integral is left in `doubt`.
following_patches <- function(region, intensity, edges = NULL, least = 160, data = NULL) {
  probe <- function(points) {
    values <- intensity(points)
    missing <- which(is.na(values))
    # A function need not be defined outside the window, so no value there is no jump.
    replace(values, missing[is_inside(lapply(points, `[`, missing), region)], 0)
  }
  witnesses <- new_witnesses(region, data, probe)
  for (count in c(least, 400, 1024)) {
    seen <- witness_cells(frame_breaks(region, edges, count), witnesses, probe)
    if (seen$hidden <= hidden_tolerance) {
      break
    }
  }
  patches <- new_patches(region, edges, count)
  if (!seen$are_even) {
    patches <- split_uneven(patches, probe)
  }
  hidden <- if (seen$hidden > hidden_tolerance) seen$hidden else 0
  replace(patches, "doubt", max(patches$doubt, hidden / misplaced_share))
}

# The `points` of a lattice that lines up with nothing and some of the `data`, with their `values`.
new_witnesses <- function(region, data, probe, count = 4000) {
  ranges <- region_ranges(region)
  k <- seq_len(count) - 0.5
  lattice <- list(
    x = ranges[1, 1] + diff(ranges[, 1]) * k / count,
    y = ranges[1, 2] + diff(ranges[, 2]) * (k * (sqrt(5) - 1) / 2) %% 1
  )
  some <- unique(round(seq(1, length(data$x), length.out = min(length(data$x), count / 4))))
  points <- list(x = c(lattice$x, data$x[some]), y = c(lattice$y, data$y[some]))
  inside <- which(is_inside(points, region))
  points <- lapply(points, `[`, inside)
  list(points = points, values = if (length(inside) > 0) probe(points), is_data = inside > count)
}

# Whether the cells that hold the witnesses `are_even`, and what share of the intensity is `hidden` from the corners.
witness_cells <- function(breaks, witnesses, probe) {
  if (length(witnesses$values) == 0) {
    return(list(are_even = FALSE, hidden = 0))
  }
  intervals <- Map(findInterval, witnesses$points, breaks, all.inside = TRUE)
  boxes <- probed_cells(breaks, intervals, probe)
  values <- witnesses$values
  highest <- corner_extreme(boxes, pmax)
  unseen <- pmax(values - highest / (1 - even_spread), corner_extreme(boxes, pmin) * (1 - even_spread) - values, 0)
  on_lattice <- !witnesses$is_data
  of_lattice <- sum(unseen[on_lattice], na.rm = TRUE) / sum(pmax(values, highest)[on_lattice], na.rm = TRUE)
  # The data are already in proportion to the intensity. One or two strays among a few points are no evidence.
  of_data <- (sum((unseen / values)[!on_lattice & values > highest], na.rm = TRUE) - 2) / sum(!on_lattice)
  list(
    are_even = all(box_doubts(boxes) == 0) && !any(unseen > 0, na.rm = TRUE),
    hidden = max(0, of_lattice, of_data, na.rm = TRUE)
  )
}

split_uneven <- function(patches, probe) {
  boxes <- probed_cells(patches$breaks, cell_intervals(patches$breaks, patches$leaves), probe)
  boxes <- c(list(number = patches$leaves), boxes)
  total <- sum(rowMeans(boxes$corners, na.rm = TRUE) * boxes$width * boxes$height, na.rm = TRUE)
  repeat {
    doubts <- box_doubts(boxes)
    splits <- length(patches$parents)
    tolerance <- doubt_tolerance * max(1, splits / many_splits)^2 * total
    chosen <- worst_boxes(doubts, tolerance, min(many_splits, most_splits - splits))
    if (length(chosen) == 0) {
      return(c(with_leaves(patches, boxes), list(doubt = sum(doubts) / total)))
    }
    parents <- some_boxes(boxes, chosen)
    boxes <- join_boxes(some_boxes(boxes, -chosen), child_boxes(parents, patches$count, probe))
    patches$parents <- c(patches$parents, parents$number)
    patches$count <- patches$count + 4 * length(chosen)
  }
}

# `intervals` has the interval of each cell along each axis.
probed_cells <- function(breaks, intervals, probe) {
  sides <- stats::setNames(Map(`[`, lapply(breaks, diff), intervals), c("x", "y"))
  starts <- stats::setNames(Map(`[`, breaks, intervals), c("x", "y"))
  boxes <- list(x = starts$x + sides$x / 2, y = starts$y + sides$y / 2, width = sides$x, height = sides$y)
  c(boxes, list(corners = probe_boxes(boxes, corner_signs, probe)))
}

# A column for each of the `signs`. The probes stay just inside, since an image jumps at the very edge.
probe_boxes <- function(boxes, signs, probe) {
  if (length(boxes$x) == 0) {
    return(matrix(0, 0, length(signs$x)))
  }
  points <- list(
    x = c(boxes$x + outer(boxes$width, 0.499 * signs$x)), y = c(boxes$y + outer(boxes$height, 0.499 * signs$y))
  )
  matrix(probe(points), length(boxes$x))
}

corner_extreme <- function(boxes, extreme) {
  corners <- boxes$corners
  extreme(corners[, 1], corners[, 2], corners[, 3], corners[, 4], na.rm = TRUE)
}

# How much of the integral each box may put in the wrong place.
box_doubts <- function(boxes) {
  highest <- corner_extreme(boxes, pmax)
  spread <- highest - corner_extreme(boxes, pmin)
  ifelse(is.finite(spread) & spread > even_spread * highest, spread * boxes$width * boxes$height, 0)
}

# The boxes to split next: at most `room` of them, and none once the doubt is within the `tolerance`.
worst_boxes <- function(doubts, tolerance, room) {
  if (sum(doubts) <= tolerance) {
    return(integer(0))
  }
  large <- which(doubts >= mean(doubts[doubts > 0]) / 2)
  utils::head(large[order(-doubts[large])], room)
}

some_boxes <- function(boxes, rows) {
  lapply(boxes, rows_of, rows)
}

join_boxes <- function(first, second) {
  Map(function(one, other) if (is.matrix(one)) rbind(one, other) else c(one, other), first, second)
}

# The children's corners make a lattice of three by three, of which the parent has four.
child_boxes <- function(parents, count, probe) {
  lattice <- matrix(0, length(parents$x), 9)
  lattice[, c(1, 3, 7, 9)] <- parents$corners
  lattice[, c(2, 4, 5, 6, 8)] <- probe_boxes(parents, list(x = c(-1, 0, 0, 0, 1), y = c(0, -1, 0, 1, 0)), probe)
  first_corners <- c(1, 2, 4, 5)
  corner <- function(step) c(t(lattice[, first_corners + step, drop = FALSE]))
  width <- rep(parents$width / 2, each = 4)
  height <- rep(parents$height / 2, each = 4)
  list(
    number = count + seq_along(width), x = rep(parents$x, each = 4) + corner_signs$x * width / 2,
    y = rep(parents$y, each = 4) + corner_signs$y * height / 2, width = width, height = height,
    corners = vapply(first_corners - 1, corner, width)
  )
}

with_leaves <- function(patches, boxes) {
  boxes <- some_boxes(boxes, order(boxes$number))
  patches$leaves <- boxes$number
  patches$centres <- boxes[c("x", "y")]
  patches$volumes <- boxes$width * boxes$height
  patches$sizes <- patches$volumes * patch_shares(patches)[boxes$number]
  patches$straddle <- which(corner_extreme(boxes, pmin) == 0 & corner_extreme(boxes, pmax) > 0)
  patches
}

# The `values` of the leaves, without what little of them might put a point where the function is zero.
without_overhang <- function(patches, values) {
  masses <- values * patches$sizes
  is_little <- sum(masses[patches$straddle], na.rm = TRUE) <= doubt_tolerance * sum(masses, na.rm = TRUE)
  if (is_little) replace(values, patches$straddle, 0 * values[patches$straddle]) else values
}

warn_if_unresolved <- function(patches, name) {
  blurred <- misplaced_share * patches$doubt
  if (isTRUE(blurred > 0.02)) {
    warn_argument(
      name, "changes over distances too short to follow, which blurs about ", round(100 * min(blurred, 1)),
      "% of the intensity. Give fine detail as a pixel image, which is followed exactly", class = "stipple_caution"
    )
  }
}
