# Quadrature schemes: the points and weights that stand in for the integral of the intensity.

tiling_arguments <- c("nd", "eps", "ntile", "npix")

# An object of spatstat's class "quad". `settings` holds arguments of `quadscheme()`.
make_scheme <- function(X, settings) {
  if (!is.ppp(X)) {
    return(box_scheme(X, dummy_counts(X, settings), shares_cells = TRUE))
  }
  if (!all(names(settings) %in% tiling_arguments)) {
    return(do.call(function(...) spatstat.geom::quadscheme(X, ...), settings))
  }
  grid_scheme(X, settings, shares_cells = TRUE)
}

# A scheme whose data have next to no weight. They are no fair sample of the window, so any that they have biases
# the integral of a conditional intensity. spatstat's diagnostics divide by it, so it cannot be zero.
fine_scheme <- function(X, settings) {
  nd <- dummy_counts(X, settings, least = 256^(2 / dimension_of(X)) / sqrt(max(1, nlevels(X$marks))))
  scheme <- if (is.ppp(X)) grid_scheme(X, list(nd = nd, ntile = nd), FALSE) else box_scheme(X, nd, FALSE)
  scheme$w <- pmax(scheme$w, 1e-8 * max(scheme$w))
  scheme
}

# A dummy point at each centre of the `patches` that is in the window. The data have next to no weight.
patch_scheme <- function(X, patches) {
  inside <- is_inside(patches$centres, Window(X)) & patches$sizes > 0
  weights <- patches$sizes[inside] * sum(patches$sizes) / sum(patches$sizes[inside])
  dummy <- as_patterns(list(lapply(patches$centres, `[`, inside)), Window(X))[[1]]
  scheme <- new_scheme(X, dummy, c(rep(1e-8 * mean(weights), npoints(X)), weights), NULL)
  if (is.null(X$marks)) scheme else for_every_type(scheme)
}

# The dummy points along each axis: by default at least four in all for each point, and `least` along each.
dummy_counts <- function(X, settings, least = if (is.ppp(X)) spatstat.options("ndummy.min") else 32) {
  extra <- setdiff(names(settings), c("nd", "eps"))
  if (length(extra) > 0) {
    abort_argument("quad.args", "has `", extra[1], "`, and with this method or in a box may have only `nd` and `eps`")
  }
  dimension <- dimension_of(X)
  usual <- pmax(rep_len(ceiling(least), dimension), 10 * ceiling((4 * npoints(X))^(1 / dimension) / 10))
  nd <- if (!is.null(settings$nd)) rev(vapply(settings$nd, check_positive, 0, "nd"))
  grid_size(region_of(X), settings$eps, nd, usual)
}

# The centres of `nd` cells. The data may share the volume of these.
box_scheme <- function(X, nd, shares_cells) {
  raster <- new_raster(X$domain, nd)
  cells <- pixel_of(points_spec(X), X$domain, nd)
  weights <- raster$cell / (1 + shares_cells * tabulate(cells, prod(nd)))
  scheme <- new_scheme(
    X, typed_pattern(raster_centres(raster), X$domain), c(shares_cells * weights[cells], weights), NULL
  )
  if (is.null(X$marks)) scheme else for_every_type(scheme)
}

# A pattern with the `marks` among its coordinates, if any. In a box they are kept in a field of that name too,
# where the fits look for them.
typed_pattern <- function(sites, region) {
  with_marks_field(with_marks(as_patterns(list(sites), region)[[1]], sites$marks, NULL))
}

with_marks_field <- function(X) {
  if (is.ppp(X)) X else `[[<-`(X, "marks", marks_of_pattern(X))
}

grid_scheme <- function(X, settings, shares_cells) {
  tiling <- settle_tiling(X, settings)
  points <- if (shares_cells) points_spec(X) else no_coordinates(Window(X))
  found <- run_job(start_quadrature, c(tiling, list(points = points, window = window_spec(Window(X)))))
  found$weights <- if (shares_cells) found$weights else c(numeric(npoints(X)), found$weights)
  covered <- sum(found$weights) / area(Window(X))
  if (abs(covered - 1) > 0.05) {
    warn_argument(
      "nd", "gives a quadrature scheme that covers ", round(100 * covered), "% of the window. Use a larger one",
      class = "stipple_caution"
    )
  }
  parameters <- list(
    weight = list(method = "grid", ntile = tiling$ntile, npix = if (!is.rectangle(Window(X))) tiling$npix),
    dummy = list(nd = tiling$nd, random = FALSE, quasi = FALSE, verbose = FALSE, orig = settings)
  )
  scheme <- new_scheme(X, as_patterns(list(found$dummies), Window(X))[[1]], found$weights, parameters)
  if (is.null(X$marks)) scheme else for_every_type(scheme)
}

new_scheme <- function(data, dummy, weights, parameters) {
  structure(list(data = data, dummy = dummy, w = weights, param = parameters), class = "quad")
}

# Every place stands for every type: the dummy points first, and then the data with the types they lack.
for_every_type <- function(scheme) {
  X <- scheme$data
  types <- seq_len(nlevels(X$marks))
  dummies <- npoints(scheme$dummy)
  check_size(length(scheme$w) * length(types), "Q", "quadrature points", cost = 2)
  n <- npoints(X)
  lacking <- rep(types, each = n) != as.integer(X$marks)
  rows <- c(rep(n + seq_len(dummies), length(types)), rep(seq_len(n), length(types))[lacking])
  codes <- c(rep(types, each = dummies), rep(types, each = n)[lacking])
  sites <- lapply(scheme_points(scheme)[axes_of(region_of(X))], `[`, rows)
  dummy <- typed_pattern(
    c(sites, list(marks = structure(codes, levels = levels(X$marks), class = "factor"))), region_of(X)
  )
  new_scheme(X, dummy, scheme$w[c(seq_len(n), rows)], scheme$param)
}

# The coordinates and any marks of the data, and then of the dummy points.
scheme_points <- function(scheme) {
  points <- Map(c, points_spec(scheme$data), points_spec(scheme$dummy))
  points$marks <- if (!is.null(scheme$dummy$marks)) c(scheme$data$marks, scheme$dummy$marks)
  structure(points, is_scheme = TRUE)
}

# Only these rows, in their order.
scheme_part <- function(scheme, rows) {
  is_data <- seq_along(rows) <= npoints(scheme$data)
  new_scheme(scheme$data[rows[is_data]], scheme$dummy[rows[!is_data]], scheme$w[rows], NULL)
}

check_scheme <- function(scheme) {
  size <- npoints(check_pattern(scheme$data, "Q")) + npoints(check_pattern(scheme$dummy, "Q"))
  if (!is.numeric(scheme$w) || length(scheme$w) != size || !all(is.finite(scheme$w) & scheme$w >= 0)) {
    abort_argument("Q", "must have a finite, non-negative weight for each of its ", size, " points")
  }
  scheme
}

# How many dummy points, tiles and pixels there are along `x` and `y`, by spatstat's rules.
settle_tiling <- function(X, settings) {
  window <- Window(X)
  given <- Map(per_axis, settings, names(settings))
  given[names(given) != "eps"] <- lapply(given[names(given) != "eps"], ceiling)
  fewest <- pmax(rep_len(spatstat.options("ndummy.min"), 2), 10 * ceiling(sqrt(npoints(X)) / 5))
  fewest <- pmax(fewest, ceiling(region_sides(window) / (given$eps %||% Inf)))
  check_size(prod(given$nd %||% fewest), c(names(given), "Q")[1], "dummy points", cost = 2)
  pixels <- if (is.null(given$npix)) pixel_limits(window) else list(least = given$npix, most = given$npix)
  nd <- given$nd %||% default_dummy_counts(fewest, given$ntile, pixels, is.rectangle(window))
  ntile <- given$ntile %||% if (is.null(given$nd)) nd else mapply(least_divisor, nd, fewest, nd)
  # A cell without a pixel would have no dummy point.
  npix <- given$npix %||% pmax(nd, pmin(nd * ceiling(pixels$least / nd), pixels$most))
  check_size(max(prod(npix), prod(ntile), prod(nd)), c(names(given), "Q")[1], "cells", cost = 2)
  list(nd = nd, ntile = ntile, npix = npix)
}

pixel_limits <- function(window) {
  usual <- rev(rep_len(spatstat.options("npixel"), 2))
  if (is.mask(window)) {
    list(least = rev(window$dim), most = pmax(2 * rev(window$dim), 4 * usual))
  } else {
    list(least = usual, most = 4 * usual)
  }
}

default_dummy_counts <- function(fewest, ntile, pixels, in_rectangle) {
  counts <- if (!is.null(ntile)) {
    ntile * ceiling(fewest / ntile)
  } else if (!in_rectangle) {
    mapply(least_divisor, pixels$least, fewest, pixels$most)
  }
  if (is.null(counts) || (!in_rectangle && any(counts >= pixels$least))) ntile %||% fewest else counts
}

# The least divisor of `number` that is at least `least`, or `otherwise` if there is none.
least_divisor <- function(number, least, otherwise) {
  candidates <- seq_len(number)
  c(candidates[number %% candidates == 0 & candidates >= least], otherwise)[1]
}
