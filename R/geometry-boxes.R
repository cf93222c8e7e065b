# Patterns in boxes of one to four dimensions (classes "pp3" and "ppx"), beside those in the plane.

axis_names <- c("x", "y", "z", "w")

is_box <- function(window) {
  inherits(window, c("box3", "boxx"))
}

is_box_pattern <- function(X) {
  inherits(X, "ppx") && is_box(X$domain)
}

is_pattern <- function(X) {
  is.ppp(X) || is_box_pattern(X)
}

# The window or the box.
region_of <- function(X) {
  if (is.ppp(X)) X$window else X$domain
}

# A matrix with the two ends of each axis in a column.
box_ranges <- function(box) {
  ranges <- if (inherits(box, "box3")) box[c("xrange", "yrange", "zrange")] else box$ranges
  vapply(unname(as.list(ranges)), as.double, numeric(2))
}

region_size <- function(region) {
  if (is_box(region)) prod(region_sides(region)) else area(with_doubles(region))
}

axes_of <- function(region) {
  axis_names[seq_len(ncol(region_ranges(region)))]
}

region_ranges <- function(region) {
  if (is_box(region)) box_ranges(region) else cbind(as.double(region$xrange), as.double(region$yrange))
}

region_sides <- function(region) {
  drop(diff(region_ranges(region)))
}

# No two points of the region are further apart, even with rounding.
longest_distance <- function(region) {
  sqrt(sum(region_sides(region)^2)) * (1 + 1e-9)
}

# The size of the part that is at least `border` from the boundary.
eroded_size <- function(region, border) {
  if (border == 0) {
    region_size(region)
  } else if (is_box(region)) {
    prod(pmax(region_sides(region) - 2 * border, 0))
  } else {
    spatstat.geom::eroded.areas(region, border)
  }
}

# The frame of a window or box, with `margin` added on every side. There may be one for each axis.
grown_frame <- function(region, margin) {
  ranges <- asplit(region_ranges(region) + c(rbind(-margin, margin)), 2)
  if (is_box(region)) do.call(spatstat.geom::boxx, lapply(ranges, c)) else owin(c(ranges[[1]]), c(ranges[[2]]))
}

# A window, or a box of any dimension that the engine has.
check_region <- function(region, name) {
  if (inherits(region, "ppx")) {
    region <- region$domain
  }
  if (is_box(region)) check_box(region, name) else check_window(region, name)
}

dimension_of <- function(X) {
  if (is.ppp(X)) 2 else ncol(box_ranges(X$domain))
}

unit_ball_volume <- function(dimension) {
  c(2, pi, 4 / 3 * pi, pi^2 / 2)[dimension]
}

box_coordinates <- function(X) {
  axes <- lapply(spatstat.geom::coords(X, temporal = FALSE, local = FALSE), as.double)
  stats::setNames(axes, axis_names[seq_along(axes)])
}

check_box <- function(box, name) {
  ranges <- box_ranges(box)
  if (!ncol(ranges) %in% 1:4) {
    abort_argument(name, "has ", ncol(ranges), " dimensions, and only 1 to 4 are possible")
  }
  if (!isTRUE(all(abs(ranges) < largest_length^0.5 & region_sides(box) > largest_length^-0.5))) {
    abort_argument(name, "has a box with a side of no length, or of a missing or absurd one")
  }
  with_doubles(box)
}

# Points measured in thick sections often lie a little outside their box, and spatstat lets them.
check_box_pattern <- function(X, name = "X") {
  ranges <- box_ranges(check_box(X$domain, name))
  axes <- box_coordinates(X)
  if (length(axes) != ncol(ranges)) {
    abort_argument(name, "has ", length(axes), " spatial coordinates, but a box of dimension ", ncol(ranges))
  }
  check_finite_points(is.finite(Reduce(`+`, axes)), name)
  overshoot <- function(axis) {
    pmax(ranges[1, axis] - axes[[axis]], axes[[axis]] - ranges[2, axis]) / diff(ranges[, axis])
  }
  overshoots <- do.call(pmax, lapply(seq_along(axes), overshoot))
  far_out <- sum(overshoots > 0.25)
  if (far_out > 0) {
    abort_argument(name, "has ", far_out, " point(s) far outside its box. Enlarge the box")
  }
  strays <- sum(overshoots > 1e-7)
  if (strays > 0) {
    cause <- " point(s) just outside its box, which count as on its boundary"
    warn_argument(name, "has ", strays, cause, class = "stipple_strays")
  }
  with_doubles(X)
}

check_any_pattern <- function(X, name = "X") {
  if (is_box_pattern(X)) check_box_pattern(X, name) else check_pattern(X, name)
}

check_pp3 <- function(X, name = "X") {
  if (!inherits(X, "pp3")) {
    refuse_value(X, name, "a three-dimensional point pattern of class \"pp3\"")
  }
  check_box_pattern(X, name)
}

box_spec <- function(box) {
  ranges <- box_ranges(box)
  list(low = ranges[1, ], high = ranges[2, ], rings = list(), admits_strays = TRUE)
}

as_box_pattern <- function(points, box) {
  if (inherits(box, "box3")) {
    return(spatstat.geom::pp3(points$x, points$y, points$z, box))
  }
  spatstat.geom::ppx(list2DF(stats::setNames(points[seq_along(box$ranges)], names(box$ranges))), box)
}
