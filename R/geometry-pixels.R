# Grids of pixels that fill a window's frame, and images read at points.

# An image's values at a list of coordinates, of its own type. They are NA off the image. Where a pixel has
# no value, an adjoining one serves if `near` is `TRUE`.
pixel_values <- function(image, points, near = TRUE) {
  labels <- if (image$type == "character") unique(image$v[!is.na(image$v)])
  codes <- as.double(if (is.null(labels)) unclass(image$v) else match(image$v, labels))
  request <- list(image = image_spec(image, codes), points = points[c("x", "y")], near = near)
  values <- run_job(start_pixel_values, request)
  switch(image$type,
    factor = structure(as.integer(values), levels = levels(image), class = "factor"),
    logical = as.logical(values),
    character = labels[values],
    values
  )
}

pixel_centres <- function(mask) {
  inside <- which(mask$m) - 1
  list(x = mask$xcol[inside %/% mask$dim[1] + 1], y = mask$yrow[inside %% mask$dim[1] + 1])
}

# The pixels of a mask that have their centres in `window`.
clip_mask <- function(mask, window) {
  mask$m[mask$m] <- is_inside(pixel_centres(mask), window)
  mask
}

# An image with `values` in the pixels of the mask, and NA elsewhere.
mask_image <- function(mask, values, unit) {
  pixels <- replace(array(NA_real_, mask$dim), mask$m, values)
  spatstat.geom::im(pixels, mask$xcol, mask$yrow, mask$xrange, mask$yrange, unit)
}

# An image made for a polygon lacks the pixels that reach into it from a centre outside. They take the value
# of a neighbour. Gaps inside the window stay.
with_edge_pixels <- function(image, window) {
  gaps <- list(m = is.na(image$v), dim = image$dim, xcol = image$xcol, yrow = image$yrow)
  if (any(gaps$m)) {
    centres <- pixel_centres(gaps)
    image$v[gaps$m] <- replace(pixel_values(image, centres), is_inside(centres, window), NA)
  }
  image
}

# The number of pixels along each axis, `x` first, that `eps` or `dimyx` asks for.
grid_size <- function(region, eps, dimyx, usual = usual_grid_size(region)) {
  sides <- region_sides(region)
  each_axis <- function(value, name) {
    if (!is.numeric(value) || !length(value) %in% c(1, length(sides)) || !all(is.finite(value) & value > 0)) {
      refuse_value(value, name, "one positive number, or one for each axis")
    }
    rep_len(value, length(sides))
  }
  size <- if (!is.null(dimyx)) {
    rev(ceiling(each_axis(dimyx, "dimyx")))
  } else if (!is.null(eps)) {
    ceiling(sides / each_axis(eps, "eps") * (1 - 1e-12))
  } else {
    usual
  }
  check_size(prod(size), if (is.null(eps)) "dimyx" else "eps", "pixels", cost = 2^length(sides))
  size
}

usual_grid_size <- function(window) {
  if (is.mask(window)) rev(window$dim) else rep_len(spatstat.options("npixel"), 2)
}

# The `size` pixels over a region's frame, with the last axis running fastest as in an image. `shares` says
# how much of each is in the region, and `touched` numbers those with any part in it.
new_raster <- function(region, size) {
  raster <- list(region = region, size = size, cell = prod(region_sides(region) / size))
  if (is_box(region) || is.rectangle(region)) {
    return(c(raster, list(shares = 1, touched = seq_len(prod(size)))))
  }
  shares <- patch_shares(list(region = region, breaks = pixel_edges(region, size), parents = numeric(0)))
  c(raster, list(shares = shares, touched = which(shares > 0)))
}

# The coordinates of the touched pixels.
raster_centres <- function(raster) {
  ranges <- region_ranges(raster$region)
  along <- function(axis) {
    centres <- ranges[1, axis] + (seq_len(raster$size[axis]) - 0.5) * diff(ranges[, axis]) / raster$size[axis]
    rep_len(rep(centres, each = prod(raster$size[-seq_len(axis)])), prod(raster$size))[raster$touched]
  }
  stats::setNames(lapply(seq_along(raster$size), along), axes_of(raster$region))
}

# Values for all the pixels, from those of the touched ones.
fill_raster <- function(raster, values) {
  replace(rep(NA_real_, prod(raster$size)), raster$touched, values)
}

# The share of the region that lies in pixels whose value is missing.
missing_share <- function(raster, values) {
  sum(is.na(values) * raster$shares) * raster$cell / region_size(raster$region)
}

# An image, or in a box an array whose first index is `x`.
raster_image <- function(raster, values) {
  region <- raster$region
  dim(values) <- rev(raster$size)
  if (is_box(region)) {
    return(aperm(values))
  }
  image <- spatstat.geom::im(values, xrange = region$xrange, yrange = region$yrange, unitname = unitname(region))
  with_projection(image, projection_of(region))
}
