# spatstat's patterns, windows and images, checked and described for the engine.

check_pattern <- function(X, name = "X") {
  if (inherits(X, "ppx") && is.null(X$domain)) {
    abort_argument(name, "has no box. Give `ppx()` a `domain`")
  }
  if (!is.ppp(X)) {
    refuse_value(X, name, "a point pattern of class \"ppp\", or a table of planar points")
  }
  if (!is.numeric(X$x) || !is.numeric(X$y) || any(c(length(X$x), length(X$y)) != X$n)) {
    abort_argument(name, "is damaged: it must have one numeric `x` and `y` for each of its `n` points")
  }
  # Summing is the quickest way to clear a million sound points.
  if (!is.finite(sum(as.double(X$x), X$y))) {
    check_finite_points(is.finite(X$x) & is.finite(X$y), name)
  }
  X <- with_doubles(X)
  check_window(Window(X), name)
  X
}

check_finite_points <- function(is_finite, name) {
  if (!all(is_finite)) {
    first <- which.min(is_finite)
    abort_argument(name, "has a missing or infinite coordinate at point ", first, ". Remove or repair that point")
  }
}

# Takes polygons from sf and terra, and anything that `as.owin()` does.
check_window <- function(window, name, allow_empty = FALSE) {
  if (is_map_region(window)) {
    window <- map_window(window, name)
  } else if (!inherits(window, "owin")) {
    made <- tryCatch(as.owin(with_doubles(window)), error = function(e) refuse_value(window, name, "a window"))
    window <- with_projection(made, attr(made, "crs") %||% attr(window, "crs"))
  }
  window <- with_doubles(window)
  corners <- c(window$xrange, window$yrange, unlist(lapply(window$bdry, `[`, c("x", "y")), use.names = FALSE))
  if (!isTRUE(all(abs(corners) < largest_length))) {
    abort_argument(name, "has a window with missing, infinite or absurdly large coordinates")
  }
  if (!allow_empty && !isTRUE(area(window) > largest_length^-2)) {
    abort_argument(name, "has a window of no area")
  }
  window
}

check_domain <- function(domain, window) {
  if (is.null(domain)) {
    return(NULL)
  }
  domain <- check_window(domain, "domain")
  if (!spatstat.geom::is.subset.owin(domain, window)) {
    abort_argument("domain", "must lie inside the window of `X`")
  }
  domain
}

check_image <- function(image, name) {
  if (!image$type %in% c("real", "integer", "logical")) {
    abort_argument(name, "must be an image of numbers, not of ", image$type, " values")
  }
  with_doubles(image)
}

points_spec <- function(X) {
  if (is_box_pattern(X)) {
    return(box_coordinates(X))
  }
  list(x = as.double(X$x), y = as.double(X$y))
}

window_spec <- function(window) {
  if (is.null(window)) {
    return(NULL)
  }
  if (is_box(window)) {
    return(box_spec(window))
  }
  list(
    low = c(window$xrange[1], window$yrange[1]),
    high = c(window$xrange[2], window$yrange[2]),
    rings = lapply(window$bdry, points_spec),
    mask = if (is.mask(window)) mask_spec(window)
  )
}

# `grid` is an image or a mask, and `values` is a matrix on its pixels.
image_spec <- function(grid, values = as.double(grid$v)) {
  list(
    first = c(grid$xcol[1], grid$yrow[1]), step = c(grid$xstep, grid$ystep), size = rev(grid$dim),
    values = values
  )
}

mask_spec <- function(mask) {
  image_spec(mask, mask$m)
}

pixel_arguments <- c("eps", "dimyx", "xy", "rule.eps", "rule.pix")

# The window as a mask with the same projection, on the pixels that the user's `settings` ask for.
pixel_grid <- function(window, settings) {
  settings <- Filter(Negate(is.null), settings[names(settings) %in% pixel_arguments])
  for (name in intersect(c("eps", "dimyx"), names(settings))) {
    sides <- per_axis(settings[[name]], name)
    check_size(if (name == "eps") area(Frame(window)) / prod(sides) else prod(sides), name, "pixels", cost = 4)
  }
  convert <- if (is.null(settings[["rule.pix"]])) spatstat.geom::as.mask else spatstat.geom::owin2mask
  grid <- if (length(settings) == 0) {
    convert(window)
  } else {
    tryCatch(do.call(convert, c(list(window), settings)), error = function(e) {
      abort_argument(names(settings)[1], "gives no grid of pixels: ", conditionMessage(e))
    })
  }
  with_projection(with_doubles(grid), attr(window, "crs"))
}

# Points are moved to pixels for a convolution, so there must be pixels wherever points can be.
check_coverage <- function(grid, window) {
  gaps <- function(pixels, frame, step) c(pixels[1] - frame[1], frame[2] - pixels[2]) / step
  if (any(c(gaps(grid$xrange, window$xrange, grid$xstep), gaps(grid$yrange, window$yrange, grid$ystep)) > 1)) {
    abort_argument("xy", "must cover the whole window for this kernel")
  }
}

# The `index` and `distance` of the nearest point of `X` to each of `places`, or else to each point.
nearest_points <- function(X, places = NULL) {
  run_job(start_nearest, list(points = points_spec(X), places = places))
}

is_inside <- function(points, region) {
  run_job(start_containment, list(points = points, window = window_spec(region))) > 0
}

# `coordinates` is a list of lists with `x` and `y`, all known to be inside `window`.
as_patterns <- function(coordinates, window) {
  if (is_box(window)) {
    return(lapply(coordinates, as_box_pattern, window))
  }
  empty <- spatstat.geom::ppp(numeric(0), numeric(0), window = window, check = FALSE)
  lapply(coordinates, function(points) {
    fields <- replace(unclass(empty), c("n", "x", "y"), list(length(points$x), points$x, points$y))
    `class<-`(fields, class(empty))
  })
}

# The longer of the window's own width and height. Its frame may be larger.
longest_extent <- function(window) {
  if (is.mask(window)) {
    xs <- window$xcol[colSums(window$m) > 0]
    ys <- window$yrow[rowSums(window$m) > 0]
  } else {
    xs <- unlist(lapply(window$bdry, `[[`, "x")) %||% window$xrange
    ys <- unlist(lapply(window$bdry, `[[`, "y")) %||% window$yrange
  }
  max(diff(range(xs)), diff(range(ys)))
}
