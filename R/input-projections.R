# The projections of maps. A window or an image keeps its own, as well-known text, in the attribute `crs`.

# That of a pattern, window or image, or `NULL`.
projection_of <- function(x) {
  attr(if (is_pattern(x)) region_of(x) else x, "crs")
}

# Sets the projection of a window, an image, or the images in a list. Anything else is returned as it is.
with_projection <- function(x, crs) {
  if (is.null(crs)) {
    x
  } else if (inherits(x, c("im", "owin"))) {
    `attr<-`(x, "crs", crs)
  } else if (is_plain_list(x)) {
    `attributes<-`(lapply(unclass(x), with_projection, crs), attributes(x))
  } else {
    x
  }
}

# The projection that an object of sf, terra or stars states, or `NULL`.
stated_crs <- function(x, name) {
  check_map_packages(x, name)
  if (inherits(x, c("SpatExtent", "sfg"))) {
    return(NULL)
  }
  crs <- if (is_terra(x)) terra::crs(x) else sf::st_crs(x)$wkt
  if (!is.na(crs) && nzchar(crs)) crs
}

# As `stated_crs()`, for a map whose coordinates must be distances.
planar_crs <- function(x, name) {
  crs <- stated_crs(x, name)
  if (is.null(crs) || !states_degrees(x)) {
    return(crs)
  }
  if (!has_false_degrees(x)) {
    remedy <- if (is_terra(x)) "`terra::crs(x) <- \"\"`" else "`sf::st_set_crs(x, NA)`"
    refuse_degrees(name, paste(". If they are really pixels or lengths, remove the projection with", remedy))
  }
  NULL
}

states_degrees <- function(x) {
  # terra warns of coordinates that are too large for degrees, which `has_false_degrees()` deals with.
  isTRUE(if (is_terra(x)) suppressWarnings(terra::is.lonlat(x)) else sf::st_is_longlat(sf::st_crs(x)))
}

# GeoJSON has no way to say that it is in pixels, so every such file is read as degrees.
has_false_degrees <- function(x) {
  if (!(is_map_layer(x) || inherits(x, "bbox")) || !states_degrees(x)) {
    return(FALSE)
  }
  ends <- if (is_terra(x)) as.vector(terra::ext(x)) else unclass(sf::st_bbox(x))
  any(abs(ends) > 360, na.rm = TRUE)
}

# QuPath writes its outlines in pixels and its centroids in micrometres. `sources` names the columns of coordinates.
warn_of_pixel_outline <- function(windows, sources) {
  labels <- unique(as.character(unlist(sources)))
  # The micro sign is no part of a word, so only the "m" is left of it.
  metric <- labels[grepl(" (m|um|microns?|micromet(er|re)s?) $", spaced_words(labels))]
  if (length(metric) > 0 && any(vapply(windows, has_false_degrees, NA))) {
    warn_argument(
      "window", "has no true projection and may be in pixels, as GeoJSON from a slide is, but the coordinate ",
      quote_words(metric[1]), " is a length. Multiply `sf::st_geometry(window)` by the side of a pixel, or by 1 if ",
      "the units agree", class = "stipple_units"
    )
  }
}

is_same_projection <- function(one, other) {
  if (one == other) {
    TRUE
  } else if (isNamespaceLoaded("sf")) {
    sf::st_crs(one) == sf::st_crs(other)
  } else {
    identical(terra::crs(one, proj = TRUE), terra::crs(other, proj = TRUE))
  }
}

# Well-known text starts with the projection's name, in quotes.
projection_title <- function(crs) {
  sub("(?s)^[^\"]*(\"[^\"]*\").*", "\\1", crs, perl = TRUE)
}

check_same_projection <- function(points, other, name) {
  ours <- projection_of(points)
  theirs <- attr(other, "crs")
  if (!is.null(ours) && !is.null(theirs) && !is_same_projection(ours, theirs)) {
    abort_argument(
      name, "has the projection ", projection_title(theirs), ", and the points have ", projection_title(ours),
      ". Give them the same one, with `sf::st_transform()` or `terra::project()`"
    )
  }
}
