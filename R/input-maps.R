# Points, polygons and rasters from the sf, terra and stars packages.

is_terra <- function(x) {
  inherits(x, c("SpatVector", "SpatRaster", "SpatExtent"))
}

is_map_layer <- function(x) {
  inherits(x, c("sf", "sfc", "SpatVector"))
}

is_map_region <- function(x) {
  is_map_layer(x) || inherits(x, c("sfg", "bbox", "SpatExtent"))
}

is_map_raster <- function(x) {
  inherits(x, c("SpatRaster", "stars"))
}

check_map_packages <- function(x, name) {
  for (package in if (is_terra(x)) "terra" else c("sf", if (inherits(x, "stars")) "stars")) {
    if (!requireNamespace(package, quietly = TRUE)) {
      abort_argument(name, "needs the package ", package, ", which is not installed")
    }
  }
}

# Returns the `axes` and the `other` columns. A row with several points gives each of them its values.
map_points <- function(x, dimension, name) {
  crs <- planar_crs(x, name)
  found <- if (is_terra(x)) terra_points(x) else sf_points(x)
  if (is.null(found)) {
    abort_argument(name, "must hold points only. For outlines, take `sf::st_centroid()` or `terra::centroids()`")
  }
  axes <- without_idle_height(lapply(found$axes, as.double), dimension)
  check_dimension(axes, dimension)
  other <- lapply(found$table, rows_of, if (anyDuplicated(found$rows) > 0) found$rows)
  structure(list(axes = axes, other = other), crs = crs)
}

terra_points <- function(x) {
  if (terra::geomtype(x) %in% c("points", "none")) {
    places <- terra::geom(x)
    list(axes = list(x = places[, "x"], y = places[, "y"]), rows = places[, "geom"], table = terra::values(x))
  }
}

sf_points <- function(x) {
  geometry <- sf::st_geometry(x)
  table <- if (is.data.frame(x)) sf::st_drop_geometry(x)
  rows <- NULL
  if (inherits(geometry, "sfc_POINT") && length(geometry) > 0) {
    places <- sf::st_coordinates(geometry)
  } else if (all(sf::st_is(geometry, c("POINT", "MULTIPOINT")) | sf::st_is_empty(geometry))) {
    axes <- if (is.null(sf::st_z_range(geometry))) 1:2 else 1:3
    of_row <- function(shape) if (is.numeric(shape) && length(shape) > 0) rbind(unclass(shape))[, axes] else NA * axes
    parts <- lapply(lapply(geometry, of_row), matrix, ncol = length(axes))
    places <- do.call(rbind, c(list(cbind(X = 0, Y = 0, Z = 0)[0, axes]), parts))
    rows <- rep(seq_along(parts), vapply(parts, nrow, 0))
  } else {
    return(NULL)
  }
  labels <- intersect(c("X", "Y", "Z"), colnames(places))
  axes <- stats::setNames(lapply(labels, function(axis) places[, axis]), tolower(labels))
  list(axes = axes, rows = rows, table = table)
}

# The union of the polygons.
map_window <- function(x, name) {
  crs <- planar_crs(x, name)
  if (inherits(x, c("bbox", "SpatExtent"))) {
    ends <- unname(if (is_terra(x)) as.vector(x) else unclass(x)[c("xmin", "xmax", "ymin", "ymax")])
    return(structure(check_window(ends, name), crs = crs))
  }
  rings <- if (is_terra(x)) terra_rings(x) else sf_rings(x)
  if (length(rings) == 0) {
    abort_argument(
      name, "must hold valid polygons only, and no lines or points. `sf::st_make_valid()` or `terra::makeValid()` ",
      "mends a polygon, and `sf::st_polygonize()` closes an outline"
    )
  }
  corners <- function(axis) range(unlist(lapply(rings, `[[`, axis)))
  # spatstat's own repair of polygons would round the vertices.
  window <- owin(corners("x"), corners("y"), poly = unname(rings), check = FALSE, fix = FALSE)
  structure(spatstat.geom::rescue.rectangle(window), crs = crs)
}

# spatstat wants an open ring that runs anticlockwise, or the other way round a hole.
oriented_ring <- function(places, is_hole) {
  places <- places[c(rowSums(abs(diff(places[, 1:2]))) > 0, FALSE), 1:2]
  moved <- sweep(places, 2, places[1, ])
  following <- moved[c(2:nrow(moved), 1), ]
  is_clockwise <- sum(moved[, 1] * following[, 2] - moved[, 2] * following[, 1]) < 0
  order <- if (is_clockwise == is_hole) seq_len(nrow(places)) else rev(seq_len(nrow(places)))
  list(x = unname(places[order, 1]), y = unname(places[order, 2]))
}

sf_rings <- function(x) {
  # An outline in pixels may claim to be in degrees, and sf would then join its parts on the sphere.
  geometry <- sf::st_set_crs(sf::st_geometry(x), NA)
  geometry <- geometry[!sf::st_is_empty(geometry)]
  is_sound <- sf::st_is(geometry, c("POLYGON", "MULTIPOLYGON")) & sf::st_is_valid(geometry) %in% TRUE
  if (length(geometry) > 0 && all(is_sound)) {
    polygons <- sf::st_cast(sf::st_union(geometry), "POLYGON")
    do.call(c, lapply(polygons, function(rings) Map(oriented_ring, unclass(rings), seq_along(rings) > 1)))
  }
}

terra_rings <- function(x) {
  if (terra::geomtype(x) == "polygons" && all(terra::is.valid(x))) {
    places <- as.data.frame(terra::geom(terra::aggregate(x)))
    rings <- split(places, places[c("hole", "part", "geom")], drop = TRUE)
    lapply(rings, function(ring) oriented_ring(cbind(ring$x, ring$y), ring$hole[1] > 0))
  }
}

# A named list with an image for each layer.
raster_layers <- function(x, name) {
  crs <- planar_crs(x, name)
  grid <- if (is_terra(x)) terra_grid(x, name) else stars_grid(x, name)
  as_image <- function(values) {
    values <- if (is.factor(values) || is.logical(values)) values[grid$order] else as.double(values)[grid$order]
    values <- structure(replace(values, is.na(values), NA), dim = dim(grid$order))
    structure(spatstat.geom::im(values, xrange = grid$xrange, yrange = grid$yrange), crs = crs)
  }
  lapply(grid$layers, as_image)
}

# Where each pixel of an image is among values that run along the rows, perhaps `reversed` on either axis.
pixel_order <- function(size, reversed, name) {
  check_size(prod(size), name, "pixels")
  along <- function(axis) if (reversed[axis]) rev(seq_len(size[axis])) else seq_len(size[axis])
  outer((along(2) - 1) * size[1], along(1), `+`)
}

terra_grid <- function(x, name) {
  if (!terra::hasValues(x)) {
    abort_argument(name, "is a raster without values")
  }
  ends <- unname(as.vector(terra::ext(x)))
  list(
    order = pixel_order(c(terra::ncol(x), terra::nrow(x)), c(FALSE, TRUE), name), xrange = ends[1:2],
    yrange = ends[3:4], layers = as.list(terra::values(x, dataframe = TRUE))
  )
}

stars_grid <- function(x, name) {
  axes <- attr(stars::st_dimensions(x), "raster")$dimensions
  if (!identical(stars::st_raster_type(x), "regular") || any(dim(x)[!names(dim(x)) %in% axes] > 1)) {
    abort_argument(name, "must be a regular grid with one band. `stars::st_warp()` and `split()` can make it one")
  }
  steps <- vapply(stars::st_dimensions(x)[axes], `[[`, 0, "delta")
  order <- pixel_order(dim(x)[axes], steps < 0, name)
  x <- aperm(stars::st_as_stars(x), union(axes, names(dim(x))))
  ends <- unname(unclass(sf::st_bbox(x)))
  list(order = order, xrange = ends[c(1, 3)], yrange = ends[c(2, 4)], layers = lapply(unclass(x), `dim<-`, NULL))
}

# A raster as an image. Anything else keeps its class, and has the integers of its geometry made double.
image_from <- function(x, name) {
  if (!is_map_raster(x)) {
    return(with_doubles(x))
  }
  layers <- raster_layers(x, name)
  if (length(layers) != 1) {
    abort_argument(name, "has the layers ", quote_words(names(layers)), ", and must have one")
  }
  layers[[1]]
}
